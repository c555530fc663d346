import { LRUCache } from 'lru-cache';

const MAX_LANES = 10_000;
/** Jobs that are put off come back this far apart, so that a long queue is not read again all at once. */
const SPACING_MS = 10;
const SOON_MS = 200;
const LONGEST_PAUSE_MS = 5000;
const FURTHEST_MS = 60_000;

/** One tenant's jobs for one alias, on this replica. Trouble halves how many run at once, and each answer adds one. */
class Lane {
  #limit = Infinity;
  #running = 0;
  #pausedUntil = 0;
  #nextReturn = 0;

  /** Takes a place, or says when to come back. */
  enter(now: number): number | undefined {
    if (now >= this.#pausedUntil && this.#running < this.#limit) {
      this.#running++;
      return undefined;
    }
    this.#nextReturn = Math.min(
      Math.max(this.#nextReturn + SPACING_MS, this.#pausedUntil, now + SOON_MS),
      now + FURTHEST_MS,
    );
    return this.#nextReturn;
  }

  /** `retryAt` is set after trouble. */
  leave(now: number, retryAt: number | undefined): void {
    if (retryAt === undefined) this.#limit++;
    else {
      this.#limit = Math.max(1, Math.floor(Math.min(this.#limit, this.#running) / 2));
      this.#pausedUntil = Math.min(retryAt, now + LONGEST_PAUSE_MS);
    }
    this.#running--;
  }
}

export class Lanes {
  readonly #lanes = new LRUCache<string, Lane>({ maxSize: MAX_LANES, sizeCalculation: () => 1 });

  of(name: string): Lane {
    const lane = this.#lanes.get(name) ?? new Lane();
    this.#lanes.set(name, lane);
    return lane;
  }
}
