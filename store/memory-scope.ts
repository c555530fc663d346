import { LRUCache } from 'lru-cache';
import { type Bucket, type Change, type Claim, type ClaimState, leasesKey, type Reading } from './backend.ts';
import { Breaker } from './breaker.ts';

const MAX_ENTRIES = 100_000;

/** Hold ids by the time at which their leases end. */
type Leases = Map<string, number>;

interface Counter {
  spent: number;
  held: number;
  mark: number;
  readonly totals: Map<string, number>;
  readonly holds: Map<string, { amount: number; until: number }>;
  readonly charged: Map<string, number>;
}

/** Each scope has its own bound, so that one tenant's many end users cannot push out another tenant's budget. */
const table = <Entry extends object>() =>
  new LRUCache<string, Entry>({ maxSize: MAX_ENTRIES, sizeCalculation: () => 1 });

function entryOf<Entry extends object>(entries: LRUCache<string, Entry>, key: string, create: () => Entry): Entry {
  const entry = entries.get(key) ?? create();
  entries.set(key, entry);
  return entry;
}

const covers = ({ capacity }: Bucket, level: number, cost: number, floor = 0) =>
  level - cost >= floor || (level >= capacity && floor < capacity);

/** The state of one scope. script.ts is the same logic in Lua, and a test holds the two together. */
export class MemoryScope {
  readonly #buckets = table<{ level: number; at: number }>();
  readonly #slots = table<Leases>();
  readonly #counters = table<Counter>();
  readonly #breakers = table<Breaker>();

  inspect(claim: Claim, now: number): ClaimState {
    const state = (fits: boolean, level: number, held = 0, fromShare = false) => ({
      fits: fits || ('forced' in claim && claim.forced === true),
      level,
      held,
      fromShare,
    });
    if (claim.kind === 'breaker') {
      const breaker = this.#breaker(claim.key);
      return {
        ...state(breaker.admits(claim, this.#inUse(leasesKey(claim.key), now), now), 0),
        breaker: breaker.view(now),
      };
    }
    if (claim.kind === 'bucket') {
      const { share, cost } = claim;
      const level = this.#level(claim, now);
      const fromShare = share !== undefined && covers(share, this.#level(share, now), cost);
      return state(fromShare || covers(claim, level, cost, claim.floor), level, 0, fromShare);
    }
    if (claim.kind === 'slots') {
      const { share } = claim;
      const used = this.#inUse(claim.key, now);
      return state((share !== undefined && this.#inUse(share.key, now) < share.limit) || used < claim.limit, used);
    }
    const counter = this.#counter(claim.key);
    chargeExpired(counter, now);
    return state(counter.spent + counter.held + claim.amount <= claim.limit, counter.spent, counter.held);
  }

  take(claims: readonly Claim[], { states, now }: Reading, leaseMs: number): void {
    // Levels are read first, so that two claims on one bucket take from it once.
    const levels = claims.flatMap((claim, index) => {
      if (claim.kind !== 'bucket') return [];
      const buckets = claim.share && states[index]?.fromShare ? [claim, claim.share] : [claim];
      return buckets.map((bucket) => ({ bucket, level: this.#level(bucket, now) - claim.cost }));
    });
    for (const { bucket, level } of levels) this.#setLevel(bucket, level, now);
    for (const [index, claim] of claims.entries()) {
      if (claim.kind === 'breaker' && states[index]?.breaker?.phase !== 'closed')
        this.#leases(leasesKey(claim.key)).set(claim.hold, now + leaseMs);
      if (claim.kind === 'counter') this.apply({ ...claim, kind: 'hold' }, now, leaseMs);
      if (claim.kind !== 'slots') continue;
      for (const { key } of claim.share ? [claim, claim.share] : [claim])
        this.#leases(key).set(claim.hold, now + leaseMs);
    }
  }

  apply(change: Change, now: number, leaseMs: number): { from: number; to: number } {
    switch (change.kind) {
      case 'refill':
        this.#setLevel(change, this.#level(change, now) + change.amount, now);
        break;
      case 'lower':
        this.#setLevel(change, Math.min(this.#level(change, now), change.level), now);
        break;
      case 'lease':
        this.#leases(change.key).set(change.hold, now + leaseMs);
        break;
      case 'free':
        this.#leases(change.key).delete(change.hold);
        break;
      case 'hold':
        if (change.amount > 0) placeHold(this.#counter(change.key), change.hold, change.amount, now + leaseMs);
        break;
      case 'breaker':
        return this.#breaker(change.key).apply(change, now);
      case 'settle':
        return settle(this.#counter(change.key), change);
    }
    return { from: 0, to: 0 };
  }

  #level({ key, capacity, perMinute }: Bucket, now: number): number {
    const stored = this.#buckets.get(key);
    return stored ? Math.min(capacity, stored.level + (Math.max(0, now - stored.at) * perMinute) / 60_000) : capacity;
  }

  #setLevel({ key, capacity }: Bucket, level: number, at: number): void {
    this.#buckets.set(key, { level: Math.min(level, capacity), at });
  }

  #breaker(key: string): Breaker {
    return entryOf(this.#breakers, key, () => new Breaker());
  }

  #leases(key: string): Leases {
    return entryOf(this.#slots, key, () => new Map());
  }

  #inUse(key: string, now: number): number {
    const leases = this.#leases(key);
    for (const [hold, until] of leases) if (until <= now) leases.delete(hold);
    return leases.size;
  }

  #counter(key: string): Counter {
    return entryOf(this.#counters, key, () => ({
      spent: 0,
      held: 0,
      mark: 0,
      totals: new Map(),
      holds: new Map(),
      charged: new Map(),
    }));
  }
}

function release(counter: Counter, hold: string): void {
  counter.held -= counter.holds.get(hold)?.amount ?? 0;
  counter.spent -= counter.charged.get(hold) ?? 0;
  counter.holds.delete(hold);
  counter.charged.delete(hold);
}

function placeHold(counter: Counter, hold: string, amount: number, until: number): void {
  release(counter, hold);
  counter.holds.set(hold, { amount, until });
  counter.held += amount;
}

function chargeExpired(counter: Counter, now: number): void {
  for (const [hold, { amount, until }] of counter.holds) {
    if (until > now) continue;
    release(counter, hold);
    counter.spent += amount;
    counter.charged.set(hold, amount);
  }
}

function settle(counter: Counter, { hold, writer, total }: Change & { kind: 'settle' }) {
  release(counter, hold);
  const written = counter.totals.get(writer) ?? 0;
  if (total > written) {
    counter.totals.set(writer, total);
    counter.spent += total - written;
  }
  const from = counter.mark;
  counter.mark = Math.max(from, counter.spent);
  return { from, to: counter.spent };
}
