import {
  type Activity,
  amountOf,
  type Batch,
  type Bucket,
  bucketStarts,
  CALLS_KEPT,
  CALLS_KEPT_MS,
  fieldOf,
  MAX_NAMES,
  newestFirst,
  OTHER,
  OUTCOMES,
  SERIES,
  type Series,
} from './activity.ts';
import type { RecentCall } from './recent-call.ts';

type Fields = Map<string, number>;

function fieldIn(fields: Fields, group: string, detail: string): string {
  const [own, ofGroup] = [fieldOf(group, detail), fieldOf(group, OTHER)];
  if (fields.size < MAX_NAMES || fields.has(own)) return own;
  return fields.size < 2 * MAX_NAMES || fields.has(ofGroup) ? ofGroup : fieldOf(OTHER, OTHER);
}

const amountsIn = (fields: Fields | undefined) => [...(fields ?? [])].map(([field, sum]) => amountOf(field, sum));

export class MemoryActivity implements Activity {
  readonly #series = new Map<Series, Map<number, Fields>>();
  #calls: RecentCall[] = [];

  add({ counts, calls }: Batch, now: number): void {
    for (const { series, start, group, detail, amount } of counts) {
      const fields = this.#bucket(series, start);
      const field = fieldIn(fields, group, detail);
      fields.set(field, (fields.get(field) ?? 0) + amount);
    }
    for (const [series, buckets] of this.#series) {
      const { stepMs, steps } = SERIES[series];
      for (const start of buckets.keys()) if (start + stepMs * steps <= now) buckets.delete(start);
    }
    const all = [...calls, ...this.#calls].filter(({ at }) => at > now - CALLS_KEPT_MS).sort(newestFirst);
    this.#calls = OUTCOMES.flatMap((kind) => all.filter(({ outcome }) => outcome === kind).slice(0, CALLS_KEPT[kind]));
  }

  /** Gives all that it holds, and forgets it. */
  drain(): Batch {
    const counts = [...this.#series].flatMap(([series, buckets]) =>
      [...buckets].flatMap(([start, fields]) => amountsIn(fields).map((amount) => ({ series, start, ...amount }))),
    );
    this.#series.clear();
    return { counts, calls: this.#calls.splice(0) };
  }

  async buckets(series: Series, now: number): Promise<Bucket[]> {
    const buckets = this.#series.get(series);
    return bucketStarts(series, now).map((start) => ({ start, amounts: amountsIn(buckets?.get(start)) }));
  }

  async calls(now: number): Promise<RecentCall[]> {
    return this.#calls.filter(({ at }) => at > now - CALLS_KEPT_MS).sort(newestFirst);
  }

  #bucket(series: Series, start: number): Fields {
    const buckets = this.#series.get(series) ?? new Map<number, Fields>();
    const fields = buckets.get(start) ?? new Map();
    this.#series.set(series, buckets.set(start, fields));
    return fields;
  }
}
