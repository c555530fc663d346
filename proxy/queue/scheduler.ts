import { setTimeout as sleep } from 'node:timers/promises';
import { DelayedError, Queue, Worker } from 'bullmq';
import { connect, keyPrefix, type RedisSettings } from '../../store/redis-client.ts';

/** A stored format. */
export interface WakeUp {
  readonly id: string;
  readonly generation: number;
  readonly lane: string;
}

export interface Scheduler {
  /** A lower rank goes first. To add one again changes nothing. */
  add(wakeUp: WakeUp, rank: number): Promise<void>;
  setConcurrency(concurrency: number): void;
  /** Takes no more, and resolves once those under way have ended. */
  stop(): Promise<void>;
  close(): Promise<void>;
}

/** A killed proxy's jobs are woken again after about twice this. */
const LOCK_MS = 8000;
const CLOSE_MS = 1000;
const MAX_RANK = 2_000_000;
const NAME = 'wake-ups';

/** `handle` gives the time at which to be woken again, if any. With no `handle`, this replica only adds. */
export async function openScheduler(
  redis: RedisSettings,
  handle?: (wakeUp: WakeUp) => Promise<number | undefined>,
): Promise<Scheduler> {
  const [adding, working] = [connect(redis), connect(redis, {}, true)];
  // BullMQ makes a connection of its own, and leaves it retrying if it is closed while Redis is down.
  const connections = [adding, working];
  working.duplicate = (() => connections[connections.push(connect(redis, {}, true)) - 1]) as typeof working.duplicate;
  const prefix = `${keyPrefix(redis)}{jobs}`;
  await adding.firstContact;
  const queue = new Queue<WakeUp>(NAME, {
    connection: adding,
    prefix,
    skipVersionCheck: true,
    skipWaitingForReady: true,
    streams: { events: { maxLen: 100 } },
    defaultJobOptions: { removeOnComplete: true, removeOnFail: true },
  }).on('error', () => {});
  const worker =
    handle &&
    new Worker<WakeUp>(
      NAME,
      async (entry, token) => {
        const again = await handle(entry.data);
        if (again === undefined) return;
        await entry.moveToDelayed(again, token);
        throw new DelayedError();
      },
      {
        connection: working,
        prefix,
        skipVersionCheck: true,
        lockDuration: LOCK_MS,
        stalledInterval: LOCK_MS,
        maxStalledCount: MAX_RANK,
        runRetryDelay: 1000,
      },
    ).on('error', () => {});

  return {
    async add(wakeUp, rank) {
      await queue.add('job', wakeUp, {
        jobId: `${wakeUp.id}-${wakeUp.generation}`,
        priority: Math.min(1 + rank, MAX_RANK),
      });
    },
    setConcurrency(concurrency) {
      if (worker && worker.concurrency !== concurrency) worker.concurrency = concurrency;
    },
    stop: async () => worker?.pause(),
    async close() {
      const closed = Promise.allSettled([worker?.close(true), queue.close()]);
      await Promise.race([closed, sleep(CLOSE_MS, undefined, { ref: false })]);
      for (const connection of connections) connection.disconnect();
    },
  };
}
