import { bucketStart, type Count, MAX_NAMES, OTHER, type Series } from '../../store/activity.ts';

/** Sums amounts between two flushes. Its names are bounded as a bucket's are, and no amount is lost to that. */
export class Tally {
  readonly #series: readonly Series[];
  readonly #groups = new Map<string, Map<string, number>>();
  #names = 0;

  /** Each sum goes to all of these. */
  constructor(...series: Series[]) {
    this.#series = series;
  }

  add(group: string, detail: string, amount: number): void {
    const details = this.#groups.get(group);
    const before = details?.get(detail);
    if (details && before !== undefined) details.set(detail, before + amount);
    else if (this.#names >= MAX_NAMES && detail !== OTHER) this.add(group, OTHER, amount);
    else if (this.#names >= 2 * MAX_NAMES && group !== OTHER) this.add(OTHER, OTHER, amount);
    else {
      this.#groups.set(group, (details ?? new Map()).set(detail, amount));
      this.#names++;
    }
  }

  /** Gives the sums, in the buckets that hold `now`, and starts again. */
  drain(now: number): Count[] {
    const amounts = [...this.#groups].flatMap(([group, details]) =>
      [...details].map(([detail, amount]) => ({ group, detail, amount })),
    );
    this.#groups.clear();
    this.#names = 0;
    return this.#series.flatMap((series) =>
      amounts.map((amount) => ({ series, start: bucketStart(series, now), ...amount })),
    );
  }
}
