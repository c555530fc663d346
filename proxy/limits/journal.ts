import { randomBytes } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { CounterClaim } from '../../store/backend.ts';
import { BusyMap } from '../../store/busy-map.ts';
import type { Scoped, Ticket } from './ticket.ts';

const MAX_COUNTERS = 200_000;
const MAX_UNSENT = 200_000;
/** A failover can lose the writes that were acknowledged just before it. */
const RECENT_MS = 30_000;
const MAX_RECENT = 25_000;

/** All that one writer has spent on one counter. The ledger stores these. */
export interface Total {
  readonly scope: string;
  readonly key: string;
  readonly writer: string;
  readonly expiresAt: number;
  total: number;
}

interface Acknowledged extends Scoped {
  /** When it first was. */
  readonly at?: number;
}

/** What this replica has spent and released, kept until the store is sure to have it. */
export class Journal {
  /** A counter that is forgotten starts again under a new writer, so nothing is lost by that. */
  readonly #totals = new LRUCache<string, Total>({
    maxSize: MAX_COUNTERS,
    sizeCalculation: () => 1,
  });
  readonly #unsent = new BusyMap<string, Scoped>();
  /** These hold only the change, and so do not keep its call in memory. */
  #recent: Acknowledged[] = [];
  #earlier: Acknowledged[] = [];
  #recentSince = 0;

  #changed: Set<Total> | undefined;

  /** The totals that have changed since it was last asked. It keeps track from the first time. */
  takeChanged(): Total[] {
    const changed = [...(this.#changed ?? this.#totals.values())].map((total) => ({ ...total }));
    this.#changed = new Set();
    return changed;
  }

  get full(): boolean {
    return this.#unsent.size >= MAX_UNSENT;
  }

  get unsent(): Scoped[] {
    return this.#unsent.values();
  }

  /** Adds to this replica's total, and returns the change that says so. */
  spend({ scope, onSpend }: Ticket, { key, hold, ttlMs }: CounterClaim, amount: number): Scoped {
    const id = `${scope} ${key}`;
    const own = this.#totals.get(id) ?? {
      scope,
      key,
      writer: randomBytes(8).toString('base64url'),
      expiresAt: Date.now() + ttlMs,
      total: 0,
    };
    own.total = Math.min(own.total + amount, Number.MAX_SAFE_INTEGER);
    this.#totals.set(id, own);
    if (amount > 0 && this.#changed && this.#changed.size < MAX_COUNTERS) this.#changed.add(own);
    return { scope, onSpend, change: { kind: 'settle', key, hold, writer: own.writer, total: own.total, ttlMs } };
  }

  /** The least that a counter can truly stand at. */
  totalOf({ scope, claim }: Ticket): number {
    return claim.kind === 'counter' ? (this.#totals.peek(`${scope} ${claim.key}`)?.total ?? 0) : 0;
  }

  note(entry: Scoped): void {
    this.#unsent.set(identityOf(entry), entry);
  }

  acknowledge(entries: readonly Acknowledged[], now: number): void {
    for (const entry of entries) {
      if (entry.change.kind !== 'settle' && entry.change.kind !== 'free') continue;
      const id = identityOf(entry);
      if (this.#unsent.get(id) !== entry) continue;
      this.#unsent.delete(id);
      const { scope, change, at = now } = entry;
      // To be sent again must not renew an entry for ever, or outages in a row would let none go.
      if (at > now - RECENT_MS) this.#recent.push({ scope, change, at });
    }
    if (now - this.#recentSince < RECENT_MS && this.#recent.length < MAX_RECENT) return;
    this.#earlier = this.#recent;
    this.#recent = [];
    this.#recentSince = now;
  }

  /** Treats what was lately acknowledged as unsent. */
  doubtRecent(): void {
    for (const entry of [...this.#earlier, ...this.#recent].reverse())
      if (!this.#unsent.get(identityOf(entry))) this.note(entry);
    this.#earlier = [];
    this.#recent = [];
  }

  /** Likewise every total, for a store that may have forgotten anything. */
  doubtTotals(now: number): void {
    for (const { scope, key, writer, total, expiresAt } of this.#totals.values()) {
      const entry: Scoped = { scope, change: { kind: 'settle', key, hold: '', writer, total, ttlMs: expiresAt - now } };
      if (total > 0 && expiresAt > now && !this.#unsent.get(identityOf(entry))) this.note(entry);
    }
  }
}

/** A settlement with no hold to release carries only a total, so it replaces the one before it. */
const identityOf = ({ scope, change }: Scoped) =>
  `${scope} ${change.key} ${'hold' in change ? change.hold : ''} ${'writer' in change ? change.writer : ''}`;
