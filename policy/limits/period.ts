import type { Budget } from './types.ts';

export interface Period {
  readonly start: number;
  readonly end: number;
}

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const LENGTHS = { hour: HOUR_MS, day: DAY_MS, week: 7 * DAY_MS };
/** The first Monday after the epoch. */
const MONDAY = 4 * DAY_MS;

/** The calendar period in UTC that holds `now`. */
export function periodAt(period: Budget['period'], now: number): Period {
  if (period === 'month') {
    const date = new Date(now);
    const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
    return { start: Date.UTC(year, month), end: Date.UTC(year, month + 1) };
  }
  const start = now - ((now - MONDAY) % LENGTHS[period]);
  return { start, end: start + LENGTHS[period] };
}
