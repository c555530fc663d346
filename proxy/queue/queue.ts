import { setTimeout as sleep } from 'node:timers/promises';
import type { Policy } from '../../policy/snapshot.ts';
import { queueSettingsOf } from '../../policy/stored-work.ts';
import type { RedisSettings } from '../../store/redis-client.ts';
import type { Gateway } from '../call/gateway.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { Job } from './job.ts';
import { JobStore } from './job-store.ts';
import { Runner } from './runner.ts';
import type { Scheduler } from './scheduler.ts';

const SURVEY_MS = 1000;
const BACKGROUND_RANK = 1_000_000;
const MAX_UNSURE = 100_000;
const SAVING_MS = 3000;

export interface QueueParts {
  readonly gateway: Gateway;
  readonly redis: RedisSettings;
  readonly policy: () => Policy | undefined;
  /** False for a proxy that takes jobs, and leaves them for others to run. */
  readonly runsJobs: boolean;
}

/** Calls that are answered later. BullMQ is loaded only once there has been one. */
export class JobQueue {
  readonly store: JobStore;
  readonly #parts: QueueParts;
  readonly #runner: Runner;
  readonly #timer = setInterval(() => void this.#survey().catch(() => {}), SURVEY_MS).unref();
  readonly #unsure = new Map<string, 'schedule' | 'remove'>();
  #scheduler: Promise<Scheduler> | undefined;
  #stopped: Promise<unknown> | undefined;

  static async open(parts: QueueParts): Promise<JobQueue> {
    const { redisDocuments } = await import('../../store/redis-documents.ts');
    return new JobQueue(parts, new JobStore(await redisDocuments(parts.redis, 'jobs')));
  }

  constructor(parts: QueueParts, store: JobStore) {
    this.#parts = parts;
    this.store = store;
    this.#runner = new Runner(parts.gateway, store, parts.policy);
  }

  /** A job ranks by how many its tenant has waiting, so that one tenant's backlog does not hold up another's first job. */
  async schedule({ id, generation, tenant, alias, headers }: Job): Promise<void> {
    const [scheduler, { open }] = await Promise.all([this.#open(), this.store.documents.used(tenant)]);
    const rank = open + (headers['x-sluice-workload'] === 'background' ? BACKGROUND_RANK : 0);
    await scheduler.add({ id, generation, lane: `${tenant} ${alias}` }, rank);
  }

  /** For a job that the store may have taken without its wake-up. It is seen to once the store answers. */
  mendLater({ id }: Job, remedy: 'schedule' | 'remove'): void {
    if (this.#unsure.size < MAX_UNSURE) this.#unsure.set(id, remedy);
  }

  /** Begins no more runs. */
  stop(): void {
    clearInterval(this.#timer);
    this.#runner.stopping = true;
    this.#stopped ??= this.#scheduler?.then((scheduler) => scheduler.stop()).catch(() => {});
  }

  /** For after the calls under way have ended. */
  async close(): Promise<void> {
    await Promise.race([this.#stopped, sleep(SAVING_MS, undefined, { ref: false })]);
    await (await this.#scheduler)?.close();
    this.store.documents.close();
  }

  #open(): Promise<Scheduler> {
    const { redis, runsJobs } = this.#parts;
    this.#scheduler ??= import('./scheduler.ts')
      .then(({ openScheduler }) => openScheduler(redis, runsJobs ? this.#runner.handle : undefined))
      .then((scheduler) => this.#tune(scheduler));
    return this.#scheduler;
  }

  #tune(scheduler: Scheduler): Scheduler {
    const snapshot = this.#parts.policy()?.snapshot;
    if (snapshot) scheduler.setConcurrency(queueSettingsOf(snapshot).concurrency);
    return scheduler;
  }

  async #survey(): Promise<void> {
    for (const [id, remedy] of this.#unsure) {
      const { job } = (await this.store.load(id)) ?? {};
      if (job) await (remedy === 'remove' ? this.store.documents.remove(id) : this.schedule(job));
      this.#unsure.delete(id);
    }
    if (!this.#parts.runsJobs) return;
    const hasJobs = this.#scheduler || (await this.store.documents.used('')).totalBytes > 0;
    if (hasJobs && !this.#runner.stopping) this.#tune(await this.#open());
  }
}

/** Does work on the queue for a caller or an administrator, and says so plainly when there is none or it is down. */
export async function withQueue<Result>(
  queue: JobQueue | undefined,
  work: (queue: JobQueue) => Promise<Result>,
): Promise<Result> {
  if (!queue)
    throw new GatewayError('INVALID_REQUEST', 'Jobs need Redis, and this gateway runs without --redis.', {
      param: 'prefer',
    });
  return work(queue).catch((cause) => {
    throw cause instanceof GatewayError
      ? cause
      : new GatewayError('STORE_UNAVAILABLE', 'The store that holds jobs is down.', { retryAfterMs: 1000 });
  });
}
