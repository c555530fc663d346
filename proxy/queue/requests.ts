// What a caller may ask of the queue.

import { createHash, randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { durationMs } from '../../crds/schema/duration.ts';
import type { Caller } from '../../policy/access.ts';
import { queueSettingsOf, roomIn } from '../../policy/stored-work.ts';
import { applyPolicy, workloadOf } from '../call/apply-policy.ts';
import type { Call } from '../call/call.ts';
import type { Gateway } from '../call/gateway.ts';
import { idempotencyKeyOf, keyReused } from '../call/idempotency.ts';
import type { Reply } from '../call/life.ts';
import { readRequest } from '../call/read-request.ts';
import { shedLoad } from '../call/shed.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { describeJob, isUnfinished, type Job } from './job.ts';
import { type JobQueue, withQueue } from './queue.ts';
import { noteEnd } from './runner.ts';

/** Those that shape a call. A key is never among them. */
const KEPT_HEADERS = /^(x-sluice-[a-z-]+|anthropic-(beta|version)|cache-control|traceparent)$/;

const OVERDUE_MS = 60_000;

const digest = (...parts: unknown[]) => createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);

export const prefersAsync = ({ prefer }: IncomingHttpHeaders): boolean =>
  prefer !== undefined && /(^|,)\s*respond-async\s*($|[,;])/i.test(String(prefer));

/** Checks a call as far as can be done without running it, and stores it. */
export const submitJob = (gateway: Gateway, jobs: JobQueue | undefined, call: Call, caller: Caller): Promise<Reply> =>
  withQueue(jobs, async (queue) => {
    const job = await draftJob(gateway, call, caller);
    const settings = queueSettingsOf(call.policy.snapshot);
    const bounds = { open: settings.maxJobsPerTenant, ...roomIn(settings) };
    // A caller that is told of a failure has no way to find the job, unless by its idempotency key.
    const undo = (cause: unknown) => {
      queue.mendLater(job, idempotencyKeyOf(call) ? 'schedule' : 'remove');
      throw cause;
    };
    const outcome = await queue.store.create(job, (call.body as JsonBody).raw.text, bounds).catch(undo);
    if (outcome === 'full') {
      const message = `The queue is full. A tenant may have ${settings.maxJobsPerTenant} unfinished jobs and ${settings.maxMebibytesPerTenant} MiB, answers included, and all tenants ${settings.maxMebibytes} MiB. DELETE a finished job to free its room.`;
      throw new GatewayError('RATE_LIMIT_EXCEEDED', message, { retryAfterMs: 10_000, fields: { limit: 'queue' } });
    }
    const stored = outcome === 'saved' ? job : ((await queue.store.load(job.id))?.job ?? job);
    if (stored.fingerprint !== job.fingerprint) throw keyReused();
    if (stored.status === 'queued') await queue.schedule(stored).catch(() => queue.mendLater(stored, 'schedule'));
    call.jobId = job.id;
    return {
      status: 202,
      headers: { location: `/v1/jobs/${job.id}`, 'preference-applied': 'respond-async' },
      body: describeJob(stored),
    };
  });

async function draftJob(gateway: Gateway, call: Call, caller: Caller): Promise<Job> {
  const { key, tenant, subject } = caller;
  shedLoad(gateway, call, caller);
  const request = await readRequest(call, caller);
  if (request.stream) throw invalidField('stream', 'cannot go with prefer: respond-async');
  const { alias, dataClasses, workload: asked } = applyPolicy(call, caller, request);
  const fallback = key.workloads?.includes('background') && !key.workloads.includes('batch') ? 'background' : 'batch';
  const workload = workloadOf(key, asked === 'interactive' ? fallback : asked);

  const given = idempotencyKeyOf(call);
  const id = `job_${digest(tenant.name, key.name, subject, given ?? randomUUID())}`;
  const headers = {
    ...Object.fromEntries(
      Object.entries(call.channel.headers).flatMap(([name, value]) =>
        KEPT_HEADERS.test(name) ? [[name, String(value)]] : [],
      ),
    ),
    'x-sluice-workload': workload,
    // The classes that it has now stay with it, whatever becomes of its tenant's.
    'x-sluice-data-class': [...new Set(dataClasses)].join(),
    // A run that is repeated must not add its turn again.
    ...(call.body?.value.conversation ? { 'idempotency-key': id } : {}),
  };
  const keepMs = durationMs(queueSettingsOf(call.policy.snapshot).maxAge);
  return {
    version: 1,
    id,
    tenant: tenant.name,
    key: key.name,
    subject,
    alias: alias.name,
    path: call.endpoint.path,
    headers,
    fingerprint: digest(call.endpoint.path, call.body?.raw.text),
    createdAt: call.receivedAt,
    expiresAt: call.receivedAt + keepMs,
    keepMs,
    status: 'queued',
    attempts: 0,
    evidence: [],
    replays: [],
    generation: call.receivedAt,
  };
}

/** Another tenant's job is as unknown as one that never was. */
async function ownJob({ store }: JobQueue, { tenant }: Caller, id: string) {
  const found = await store.load(id, 'response');
  if (found?.job.tenant !== tenant.name)
    throw new GatewayError('NOT_FOUND', 'There is no such job, or it is no longer kept.');
  return found;
}

export const showJob = (jobs: JobQueue | undefined, caller: Caller, id: string): Promise<Reply> =>
  withQueue(jobs, async (queue) => {
    const { job, text } = await ownJob(queue, caller, id);
    // Its proxy may have been killed before it added the wake-up.
    if (job.status === 'queued' && !job.releaseAt && Date.now() - job.createdAt > OVERDUE_MS)
      queue.mendLater(job, 'schedule');
    return { body: describeJob(job, text) };
  });

/** Cancels a job that has yet to end, and forgets one that has. */
export const deleteJob = (gateway: Gateway, jobs: JobQueue | undefined, caller: Caller, id: string): Promise<Reply> =>
  withQueue(jobs, async (queue) => {
    const { job } = await ownJob(queue, caller, id);
    if (!isUnfinished(job) && job.status !== 'needs_review') {
      await queue.store.documents.remove(id);
      return { body: { ...describeJob(job), deleted: true } };
    }
    const stillOpen = (found: Job) => isUnfinished(found) || found.status === 'needs_review';
    const cancelled = await queue.store.update(
      id,
      (found) => (stillOpen(found) ? { status: 'cancelled' } : undefined),
      { request: '' },
    );
    if (cancelled) noteEnd(gateway, cancelled);
    return showJob(queue, caller, id);
  });
