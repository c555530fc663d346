import { type Bucket, bucketStarts, OTHER, SERIES, type Series } from '../../store/activity.ts';
import type { Timeline } from './page/wire.ts';

export type Totals = ReadonlyMap<string, ReadonlyMap<string, number>>;

/** The sum over all buckets, by group and detail. */
export function totalsOf(buckets: readonly Bucket[]): Totals {
  const totals = new Map<string, Map<string, number>>();
  for (const { group, detail, amount } of buckets.flatMap(({ amounts }) => amounts)) {
    const details = totals.get(group) ?? new Map<string, number>();
    totals.set(group, details.set(detail, (details.get(detail) ?? 0) + amount));
  }
  return totals;
}

export const sum = (amounts: Iterable<number> = []): number => [...amounts].reduce((a, b) => a + b, 0);

export const isCrowded = (totals: Totals): boolean => [...totals.values()].some((details) => details.has(OTHER));

export const largestFirst = (details: Iterable<[string, number]> = []): [string, number][] =>
  [...details].sort(([, a], [, b]) => b - a);

export const timelineOf = (series: Series, now: number): Timeline => ({
  start: bucketStarts(series, now)[0] ?? now,
  ...SERIES[series],
});

/** The names that contain `filter`: those with the most activity first, and the idle ones in their own order. */
export function rank(names: Iterable<string>, totals: Totals, filter: string): string[] {
  const wanted = filter.toLowerCase();
  const matching = [...names].filter((name) => name.toLowerCase().includes(wanted));
  const active = matching.filter((name) => totals.has(name));
  return [
    ...largestFirst(active.map((name) => [name, sum(totals.get(name)?.values())])).map(([name]) => name),
    ...matching.filter((name) => !totals.has(name)),
  ];
}
