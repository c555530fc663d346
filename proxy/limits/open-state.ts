import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { MemoryBackend } from '../../store/memory.ts';
import type { RedisSettings } from '../../store/redis-client.ts';
import type { LinkOptions } from './link.ts';
import { SharedState } from './shared-state.ts';

const FIRST_CONTACT_MS = 2000;

/** Waits briefly for Redis, so that the first calls are not served as if in an outage. It starts without it too. */
export async function openState(
  redis: RedisSettings | undefined,
  log: Logger,
  options?: LinkOptions,
): Promise<SharedState> {
  const { RedisBackend } = redis ? await import('../../store/redis.ts') : {};
  let evictionPolicies = async (): Promise<string[]> => [];
  const state = new SharedState(
    (onFault) => {
      if (!redis || !RedisBackend) return Object.assign(new MemoryBackend(), { close() {} });
      const backend = new RedisBackend(redis, onFault);
      evictionPolicies = () => backend.evictionPolicies();
      return backend;
    },
    log,
    options,
  );

  for (const started = performance.now(); performance.now() - started < FIRST_CONTACT_MS; await sleep(10)) {
    await state.link.tend();
    if (!state.link.outage) break;
  }
  const [policy] = await evictionPolicies().catch(() => []);
  if (policy)
    log.warn({ policy }, 'Redis may evict keys, and with them budgets: set its maxmemory-policy to noeviction');
  return state;
}
