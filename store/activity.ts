// What the console shows of past calls: counts over time, and the latest calls. These are stored formats.

import type { Outcome, RecentCall } from './recent-call.ts';

const [MINUTE_MS, HOUR_MS, DAY_MS] = [60_000, 3_600_000, 86_400_000];
const LIVE = { stepMs: 10_000, steps: 30 };

/** Each is a run of buckets, `steps` long. A bucket holds amounts, each under a group and a detail. */
export const SERIES = {
  /** Calls, by outcome. */
  outcomes: LIVE,
  /** Calls, by alias and by the model that answered, or else `cache` or the outcome. */
  served: LIVE,
  /** Attempts, by model and by `ok` or the class of failure. */
  attempts: LIVE,
  /** The milliseconds that good attempts took to answer, or to begin a stream, by model. */
  waits: LIVE,
  /** Nano-dollars, by tenant and feature. */
  spendByMinute: { stepMs: MINUTE_MS, steps: 60 },
  spendByHour: { stepMs: HOUR_MS, steps: 24 },
  spendByDay: { stepMs: DAY_MS, steps: 31 },
} as const;

export type Series = keyof typeof SERIES;

/** Past this many names, a bucket counts a new detail as `OTHER`. Past twice as many, a new group too. */
export const MAX_NAMES = 500;
export const OTHER = '*';

/** Each outcome has a list of its own, so that no amount of success pushes a failure out. */
export const CALLS_KEPT: Record<Outcome, number> = {
  failed: 100,
  recovered: 100,
  refused: 50,
  cancelled: 25,
  answered: 50,
};
export const OUTCOMES = Object.keys(CALLS_KEPT) as Outcome[];
export const CALLS_KEPT_MS = DAY_MS;

export interface Amount {
  readonly group: string;
  readonly detail: string;
  readonly amount: number;
}

export interface Count extends Amount {
  readonly series: Series;
  /** When its bucket begins. */
  readonly start: number;
}

export interface Batch {
  readonly counts: readonly Count[];
  readonly calls: readonly RecentCall[];
}

export interface Bucket {
  readonly start: number;
  readonly amounts: readonly Amount[];
}

export interface Activity {
  /** Every bucket up to the one that holds `now`, oldest first. */
  buckets(series: Series, now: number): Promise<Bucket[]>;
  /** Newest first. */
  calls(now: number): Promise<RecentCall[]>;
}

export const bucketStart = (series: Series, time: number): number => time - (time % SERIES[series].stepMs);

export function bucketStarts(series: Series, now: number): number[] {
  const { stepMs, steps } = SERIES[series];
  return Array.from({ length: steps }, (_, index) => bucketStart(series, now) - (steps - 1 - index) * stepMs);
}

/** No name of a tenant, feature, alias or model has a space in it. */
export const fieldOf = (group: string, detail: string): string => `${group} ${detail}`;

export function amountOf(field: string, amount: number): Amount {
  const [group = '', detail = ''] = field.split(' ');
  return { group, detail, amount };
}

export const newestFirst = (a: RecentCall, b: RecentCall): number => b.at - a.at || (a.id < b.id ? 1 : -1);
