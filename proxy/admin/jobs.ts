import { z } from 'zod';
import { GatewayError } from '../errors/gateway-error.ts';
import { describeJob, JOB_STATUSES, type Job, statusOf } from '../queue/job.ts';
import { withQueue } from '../queue/queue.ts';
import { type AdminContext, type AdminRoutes, readOrder } from './order.ts';

const MAX_LISTED = 1000;
const MAX_REPLAYS_KEPT = 10;

const id = z.string().max(64);
const listing = z.strictObject({ tenant: z.string().max(253).optional(), status: z.enum(JOB_STATUSES).optional() });
const replay = z.strictObject({
  id,
  by: z.string().trim().min(1).max(256),
  reason: z.string().trim().min(1).max(1024),
});

/** An administrator sees what happened to a job, and neither its request nor its answer. */
const forAdmin = (job: Job) => {
  const { response: _, ...shown } = describeJob(job);
  // A provider's explanation of a refusal may quote the prompt.
  const evidence = job.evidence.map((entry) =>
    /^(INVALID_REQUEST|CONTENT_BLOCKED|context_length_exceeded)$/.test(entry.code)
      ? { ...entry, message: 'The request was refused.' }
      : entry,
  );
  return {
    ...shown,
    tenant: job.tenant,
    caller: job.key,
    evidence,
    error: shown.error && (evidence.at(-1) ?? null),
    replays: job.replays,
  };
};

export type AdminJob = ReturnType<typeof forAdmin>;

const noSuchJob = () => new GatewayError('NOT_FOUND', 'There is no such job, or it is no longer kept.');

export const jobRoutes = ({ jobs, recordAction }: AdminContext): AdminRoutes => ({
  'GET /jobs': (query) =>
    withQueue(jobs, async ({ store }) => {
      const { tenant, status } = readOrder(listing, query);
      const found = new Map<string, Job>();
      let total = 0;
      for await (const job of store.all()) {
        if (
          job.tenant !== (tenant ?? job.tenant) ||
          (status && statusOf(job, Date.now()) !== status) ||
          found.has(job.id)
        )
          continue;
        if (++total <= MAX_LISTED) found.set(job.id, job);
      }
      return { total, jobs: [...found.values()].sort((a, b) => a.createdAt - b.createdAt).map(forAdmin) };
    }),

  'GET /jobs/:id': (params) =>
    withQueue(jobs, async ({ store }) => {
      const found = await store.load(readOrder(z.object({ id }), params).id);
      if (!found) throw noSuchJob();
      return forAdmin(found.job);
    }),

  'POST /jobs/replay': (body) =>
    withQueue(jobs, async (queue) => {
      const { id, by, reason } = readOrder(replay, body);
      const now = Date.now();
      const job = await queue.store.update(id, ({ status, keepMs, generation, replays }) => {
        if (['running', 'completed', 'cancelled'].includes(status))
          throw new GatewayError('INVALID_REQUEST', `The job is ${status}, so it cannot be replayed.`);
        return {
          status: 'queued',
          attempts: 0,
          releaseAt: undefined,
          throttledSince: undefined,
          expiresAt: now + keepMs,
          generation: generation + 1,
          replays: [...replays, { at: new Date(now).toISOString(), by, reason }].slice(-MAX_REPLAYS_KEPT),
        };
      });
      if (!job) throw noSuchJob();
      recordAction('job.replay', { job_id: id, tenant: job.tenant, by, reason });
      await queue.schedule(job).catch(() => queue.mendLater(job, 'schedule'));
      return forAdmin(job);
    }),
});
