import { setTimeout as sleep } from 'node:timers/promises';
import { durationMs } from '../../crds/schema/duration.ts';
import type { Policy } from '../../policy/snapshot.ts';
import { queueSettingsOf, roomIn } from '../../policy/stored-work.ts';
import { Call } from '../call/call.ts';
import { MODEL_ENDPOINTS } from '../call/endpoints.ts';
import type { Gateway } from '../call/gateway.ts';
import { InnerChannel } from '../call/inner-channel.ts';
import { serveCall } from '../call/life.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { JsonBody } from '../json/body.ts';
import { Failure } from '../providers/failure.ts';
import { eventRecord } from '../telemetry/audit-log.ts';
import { isUnfinished, type Job } from './job.ts';
import type { JobStore } from './job-store.ts';
import { Lanes } from './lanes.ts';
import { afterFailure } from './outcome.ts';
import type { WakeUp } from './scheduler.ts';

const CANCEL_CHECK_MS = 500;
const STORE_RETRY_MS = 1000;
const SAVE_TRIES = 600;
/** How long a run that has lost its wake-up has, once the store answers, to show that it is alive. */
const DOUBT_MS = 5000;
const EARLY_MS = 1000;

function wakeTimeOf({ status, releaseAt = 0, expiresAt }: Job): number | undefined {
  if (status === 'running') return Date.now() + DOUBT_MS;
  return status === 'queued' ? Math.min(releaseAt, expiresAt) : undefined;
}

/** Runs jobs as they are woken, each through the whole life of a call. */
export class Runner {
  stopping = false;
  readonly #gateway: Gateway;
  readonly #store: JobStore;
  readonly #policy: () => Policy | undefined;
  readonly #lanes = new Lanes();

  constructor(gateway: Gateway, store: JobStore, policy: () => Policy | undefined) {
    this.#gateway = gateway;
    this.#store = store;
    this.#policy = policy;
  }

  /** Gives the time at which to wake the job again, if any. It never throws, since that would lose the job. */
  readonly handle = async (wakeUp: WakeUp): Promise<number | undefined> => {
    const policy = this.#policy();
    if (!policy || this.stopping) return Date.now() + STORE_RETRY_MS;
    const lane = this.#lanes.of(wakeUp.lane);
    const later = lane.enter(Date.now());
    if (later !== undefined) return later;
    const job = await this.#advance(wakeUp, policy).catch(() => 'unknown' as const);
    const again = job === 'unknown' ? Date.now() + STORE_RETRY_MS : job && wakeTimeOf(job);
    // A budget that is waited out may be one end user's, and a run elsewhere is no trouble: neither is the route's.
    const isCalm = job !== 'unknown' && (job?.status === 'running' || job?.evidence.at(-1)?.code === 'BUDGET_EXCEEDED');
    lane.leave(Date.now(), isCalm ? undefined : again);
    return again;
  };

  async #advance({ id, generation }: WakeUp, policy: Policy): Promise<Job | undefined> {
    const settings = queueSettingsOf(policy.snapshot);
    const { job: seen } = (await this.#store.load(id)) ?? {};
    if (!seen) return undefined;
    const [used, room] = [await this.#store.documents.used(seen.tenant), roomIn(settings)];
    const now = Date.now();
    const fail = (found: Job, error: GatewayError) =>
      afterFailure(found, { error, requestId: null, reachedProvider: true, maxAttempts: settings.maxAttempts, now });

    const job = await this.#store.update(id, (found) => {
      if (found.generation !== generation || !isUnfinished(found)) return undefined;
      if (found.status === 'running') {
        const { doubtedAt = now } = found;
        return now - doubtedAt < DOUBT_MS
          ? { doubtedAt }
          : fail(found, new GatewayError('INTERNAL_ERROR', 'The proxy that was running the job stopped.'));
      }
      if (found.expiresAt <= now) return { status: 'expired' };
      if ((found.releaseAt ?? 0) > now + EARLY_MS) return {};
      if (used.bytes <= room.bytes && used.totalBytes <= room.totalBytes)
        return { status: 'running', doubtedAt: undefined };
      return fail(
        found,
        new GatewayError('RATE_LIMIT_EXCEEDED', 'There is no room for its answer. DELETE finished jobs.', {
          retryAfterMs: DOUBT_MS,
        }),
      );
    });
    const next = job?.status === 'running' && !job.doubtedAt ? await this.#run(job, policy) : job;
    if (next && !isUnfinished(next)) noteEnd(this.#gateway, next);
    return next;
  }

  async #run(job: Job, policy: Policy): Promise<Job | undefined> {
    const { maxAttempts, firstChoicePatience } = queueSettingsOf(policy.snapshot);
    const { text } = (await this.#store.load(job.id, 'request')) ?? {};
    const endpoint = MODEL_ENDPOINTS.find(({ path }) => path === job.path);
    if (!text || !endpoint) return undefined;

    const channel = new InnerChannel(job.headers, new JsonBody(Buffer.from(text), Infinity));
    const call = new Call(endpoint, channel, policy);
    const throttledMs = Date.now() - (job.throttledSince ?? Date.now());
    call.jobId = job.id;
    call.run = { job, waitsForFirstChoice: throttledMs < durationMs(firstChoicePatience) };
    const watch = setInterval(async () => {
      const found = await this.#store.load(job.id).catch(() => ({ job }));
      if (found?.job.status !== 'running' || found.job.generation !== job.generation)
        call.interrupt({ failure: new Failure('cancelled', 'job_cancelled') });
      else if (found.job.doubtedAt) await this.#store.update(job.id, () => ({ doubtedAt: undefined })).catch(() => {});
    }, CANCEL_CHECK_MS);
    await this.#gateway.calls.track(call, serveCall(this.#gateway, call));
    clearInterval(watch);

    const { body: response, sent } = channel;
    const error = call.error ?? new GatewayError('OVERLOADED', 'The run was cut off.');
    const failed = {
      error,
      requestId: call.id,
      reachedProvider: call.attempts.length > 0,
      maxAttempts,
      now: Date.now(),
    };
    const provenance = Object.fromEntries(
      Object.entries(sent).filter(([name]) => /^x-(sluice-|request-id)/.test(name)),
    );
    const change = (found: Job): Partial<Job> | undefined => {
      if (found.generation !== job.generation || !isUnfinished(found)) return undefined;
      return response === undefined ? afterFailure(found, failed) : { status: 'completed', provenance };
    };
    // An answer has been paid for, so it waits for the store, and is not asked for again.
    for (let tries = 1; ; tries++) {
      try {
        return await this.#store.update(job.id, change, response === undefined ? {} : { response, request: '' });
      } catch (cause) {
        if (tries >= SAVE_TRIES || this.stopping) throw cause;
        await sleep(STORE_RETRY_MS);
      }
    }
  }
}

export function noteEnd(
  { audit, metrics }: Gateway,
  { id, tenant, key, alias, status, attempts, evidence }: Job,
): void {
  metrics.jobEnded({ tenant, status });
  const error_code = status === 'completed' ? null : (evidence.at(-1)?.code ?? null);
  audit.write(
    eventRecord('job', {
      job_id: id,
      tenant,
      caller: key,
      alias,
      job_status: status,
      failed_runs: attempts,
      error_code,
    }),
  );
}
