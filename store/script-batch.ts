import { type Change, type Claim, leasesKey } from './backend.ts';

export type Mode = 'take' | 'read' | 'apply';

/** The time, and for each operation a row of numbers for each of its items. */
export type Reply = [now: number, results: number[][][]];

/** Operations that go to Redis as one run of the script. It carries them out in order, and an error fails them all. */
export class ScriptBatch {
  readonly keys: string[] = [];
  size = 0;
  readonly #prefix: string;
  readonly #places = new Map<string, number>();
  readonly #operations: unknown[] = [];

  constructor(prefix: string) {
    this.#prefix = prefix;
  }

  get text(): string {
    return JSON.stringify(this.#operations);
  }

  /** Gives the operation's place in the reply. */
  add(mode: Mode, scope: string, items: readonly (Claim | Change)[], leaseMs: number): number {
    const places: number[] = [];
    for (const item of items) {
      const share = 'share' in item && item.share;
      places.push(this.#declare(scope, item.key, 'ttlMs' in item), share ? this.#declare(scope, share.key, false) : 0);
    }
    this.size += items.length;
    return this.#operations.push([mode, leaseMs, items, places]) - 1;
  }

  /** The script finds a key's leases at the place after it. */
  #declare(scope: string, key: string, hasLeases: boolean): number {
    const name = `{${scope}}:${key}`;
    let place = this.#places.get(name);
    if (place === undefined) {
      place = this.keys.push(this.#prefix + name);
      if (hasLeases) this.keys.push(this.#prefix + leasesKey(name));
      this.#places.set(name, place);
    }
    return place;
  }
}
