import { durationMs } from '../../crds/schema/duration.ts';
import { periodAt } from '../../policy/limits/period.ts';

/** In epoch milliseconds. `until` is not a part of it. */
export interface Period {
  readonly since: number;
  readonly until: number;
}

export const ALL_TIME: Period = { since: -Infinity, until: Infinity };

const TIME = /^(\d{4}-\d\d)(-\d\d)?(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?)?$/;

/** A month, a date, a time (in UTC unless it says), or how long ago. It is NaN for anything else. */
export function timeIn(text: string, now: number): number {
  if (/^(\d{1,8}[smhd])+$/.test(text)) return now - durationMs(text);
  const [, month, day = '-01', time = '00:00', zone = 'Z'] = TIME.exec(text) ?? [];
  const exists = month && new Date(`${month}${day}`).toJSON()?.startsWith(month + day);
  return exists ? Date.parse(`${month}${day}T${time}${zone}`) : Number.NaN;
}

export function readPeriod(flags: { since?: string; until?: string }, otherwise: Period, now = Date.now()): Period {
  const [since = 0, until = 0] = (['since', 'until'] as const).map((name) => {
    const text = flags[name];
    const at = text === undefined ? otherwise[name] : timeIn(text, now);
    if (Number.isNaN(at)) throw new Error(`--${name} must read like 2026-12, 2026-12-01, 2026-12-01T09:30Z or 7d`);
    return at;
  });
  if (since >= until) throw new Error('--since must be before --until');
  return { since, until };
}

/** For a period that starts with a month, the same part of the months before. For any other, as long a time just before. */
export function previousPeriod({ since, until }: Period): Period {
  if (periodAt('month', since).start !== since) return { since: 2 * since - until, until: since };
  const [first, last] = [new Date(since), new Date(until - 1)];
  const months = (last.getUTCFullYear() - first.getUTCFullYear()) * 12 + last.getUTCMonth() - first.getUTCMonth() + 1;
  const start = Date.UTC(first.getUTCFullYear(), first.getUTCMonth() - months);
  return {
    since: start,
    until: periodAt('month', until).start === until ? since : Math.min(since, start + until - since),
  };
}

export const describePeriod = ({ since, until }: Period) => ({
  since: Number.isFinite(since) ? new Date(since).toISOString() : null,
  until: Number.isFinite(until) ? new Date(until).toISOString() : null,
});
