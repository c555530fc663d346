import { LRUCache } from 'lru-cache';
import type { Backend, Change, Claim, Reading } from './backend.ts';
import { MemoryScope } from './memory-scope.ts';

const MAX_SCOPES = 100_000;
const MAX_RECORD_BYTES = 128 * 1024 * 1024;
const RECORD_OVERHEAD = 200;

/** State that one process keeps for itself: the default on a laptop, and a replica's stand-in while Redis is down. */
export class MemoryBackend implements Backend {
  readonly #now: () => number;
  readonly #scopes = new LRUCache<string, MemoryScope>({ maxSize: MAX_SCOPES, sizeCalculation: () => 1 });
  readonly #records = new LRUCache<string, string>({
    maxSize: MAX_RECORD_BYTES,
    sizeCalculation: (value) => value.length + RECORD_OVERHEAD,
  });

  constructor(now = Date.now) {
    this.#now = now;
  }

  async take(scope: string, claims: readonly Claim[], leaseMs: number): Promise<Reading> {
    const reading = this.#inspect(scope, claims);
    if (reading.granted) this.#scope(scope).take(claims, reading, leaseMs);
    return reading;
  }

  async read(scope: string, claims: readonly Claim[]): Promise<Reading> {
    return this.#inspect(scope, claims);
  }

  async apply(scope: string, changes: readonly Change[], leaseMs: number) {
    const now = this.#now();
    return { now, shifts: changes.map((change) => this.#scope(scope).apply(change, now, leaseMs)) };
  }

  async get(keys: readonly string[]): Promise<(string | undefined)[]> {
    return keys.map((key) => this.#records.get(key));
  }

  async put(key: string, value: string, ttl: number): Promise<void> {
    this.#records.set(key, value, { ttl });
  }

  async putIfAbsent(key: string, value: string, ttl: number): Promise<string | undefined> {
    const existing = this.#records.get(key);
    if (existing === undefined) this.#records.set(key, value, { ttl });
    return existing;
  }

  async remove(key: string): Promise<void> {
    this.#records.delete(key);
  }

  #inspect(scope: string, claims: readonly Claim[]): Reading {
    const now = this.#now();
    const states = claims.map((claim) => this.#scope(scope).inspect(claim, now));
    return { granted: states.every(({ fits }) => fits), now, states };
  }

  #scope(name: string): MemoryScope {
    const scope = this.#scopes.get(name) ?? new MemoryScope();
    this.#scopes.set(name, scope);
    return scope;
  }
}
