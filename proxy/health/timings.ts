/** How long a signal takes to fade to nothing. */
const FADE_MS = 30_000;
/** The weight of one call in the recent level. One outlier stays within the tolerance, and two do not. */
const RECENT_WEIGHT = 0.2;
const GREATEST_DEVIATION = Math.log(10);
/** A model may be this many times slower than usual, and it says nothing. */
const TOLERANCE = 2;
/** Added to every time, so that jitter in a very quick model is not taken for a slowdown. */
const NOISE_MS = 50;
const WARM_UP = 5;
const BASELINE_CALLS = 100;
/** How long a model must stay slow for that to become its baseline. */
const ACCEPTANCE_MS = 600_000;

const KEPT = 256;
const KEPT_MS = 300_000;
const RESORT_EVERY = 16;

/** From 1 for news to 0 for what is stale. */
export const freshness = (ageMs: number): number => Math.max(0, 1 - ageMs / FADE_MS);

/** 1 for a model that takes up to the tolerance times its usual wait, and less the further it is past that. */
export const paceScore = (slowdown: number): number => Math.min(1, (TOLERANCE / slowdown) ** 3);

/** One model's waits, for whole answers or for first content. Levels are logarithms, so they average ratios. */
export class Timings {
  #count = 0;
  #baseline = 0;
  #deviation = 0;
  #at = 0;
  #waits: number[] = [];
  #sorted: readonly number[] = [];
  #unsorted = 0;

  /** `length` is how many times longer than the shortest answer this one should have taken. */
  add(waitMs: number, length: number, now: number): void {
    const level = Math.log(waitMs / length + NOISE_MS);
    if (++this.#count <= WARM_UP) this.#baseline += (level - this.#baseline) / this.#count;
    else {
      const deviation = Math.max(-GREATEST_DEVIATION, Math.min(GREATEST_DEVIATION, level - this.#baseline));
      const before = this.#deviation * freshness(now - this.#at);
      this.#deviation = before + (deviation - before) * RECENT_WEIGHT;
      const usual = 1 / Math.min(this.#count, BASELINE_CALLS);
      const slow = deviation > Math.log(TOLERANCE);
      this.#baseline += deviation * (slow ? Math.min(usual, (now - this.#at) / ACCEPTANCE_MS) : usual);
    }
    if (now - this.#at > KEPT_MS) this.#waits = [];
    if (this.#waits.push(waitMs) > KEPT) this.#waits.shift();
    this.#unsorted++;
    this.#at = now;
  }

  score(now: number): number {
    return paceScore(Math.exp(this.#deviation * freshness(now - this.#at)));
  }

  /** Nothing with fewer than `least` recent waits to go on. */
  quantile(share: number, least: number, now: number): number | undefined {
    const { length } = this.#waits;
    if (length < least || now - this.#at > KEPT_MS) return undefined;
    if (this.#unsorted >= Math.min(RESORT_EVERY, length / RESORT_EVERY)) {
      this.#sorted = this.#waits.toSorted((a, b) => a - b);
      this.#unsorted = 0;
    }
    return this.#sorted[Math.floor(this.#sorted.length * share)];
  }
}
