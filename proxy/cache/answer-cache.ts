import type { Logger } from 'pino';
import { type CacheStore, memoryCache } from '../../store/cache.ts';
import type { RedisSettings } from '../../store/redis-client.ts';
import { Patience } from '../limits/patience.ts';

const REST_MS = 1000;

export interface CacheSettings {
  readonly redis: RedisSettings | undefined;
  readonly maxBytes: number;
  readonly patienceMs?: number | undefined;
}

/** The store of answers, as calls use it: one that is down or slow only makes misses. */
export class AnswerCache {
  readonly store: CacheStore;
  readonly #log: Logger;
  readonly #patience: Patience;
  #restUntil = 0;

  static async open({ redis, maxBytes, patienceMs }: CacheSettings, log: Logger): Promise<AnswerCache> {
    const store = redis
      ? await (await import('../../store/redis-cache.ts')).redisCache(redis, maxBytes)
      : memoryCache(maxBytes);
    return new AnswerCache(store, log, patienceMs);
  }

  constructor(store: CacheStore, log: Logger, patienceMs?: number) {
    this.store = store;
    this.#log = log;
    this.#patience = new Patience(patienceMs);
  }

  /** Gives nothing when the store does not answer in about 100 ms, and for a second after. */
  async ask<Result>(question: (store: CacheStore) => Promise<Result>): Promise<Result | undefined> {
    if (performance.now() < this.#restUntil) return undefined;
    try {
      const result = await this.#patience.for(question(this.store));
      this.#restUntil = 0;
      return result;
    } catch (cause) {
      if (this.#restUntil === 0) this.#log.warn({ cause: (cause as Error).message }, 'the cache is down');
      this.#restUntil = performance.now() + REST_MS;
      return undefined;
    }
  }
}
