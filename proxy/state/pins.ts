import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { ModelRef } from '../../policy/snapshot.ts';

/** Where a piece of state came from, and the classes of the data that went into it. */
export interface Origin extends ModelRef {
  readonly credential?: string | undefined;
  readonly dataClasses: readonly string[];
}

export interface PinStore {
  find(keys: readonly string[]): Promise<(Origin | undefined)[]>;
  /** Returns at once. */
  save(keys: readonly string[], origin: Origin): void;
}

/** As long as OpenAI stores a response. */
export const PIN_TTL_MS = 30 * 86_400_000;
const MAX_PINS = 200_000;

/** The tenant is part of the key, so that one tenant's state is unknown to every other. */
export const pinKey = (tenant: string, stateId: string): string =>
  createHash('sha256').update(`${tenant}\n${stateId}`).digest('base64url').slice(0, 27);

export function memoryPins(): PinStore {
  const origins = new LRUCache<string, Origin>({ maxSize: MAX_PINS, sizeCalculation: () => 1, ttl: PIN_TTL_MS });
  return {
    find: async (keys) => keys.map((key) => origins.get(key)),
    save(keys, origin) {
      for (const key of keys) origins.set(key, origin);
    },
  };
}
