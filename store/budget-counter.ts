import { createHash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { periodAt } from '../policy/limits/period.ts';
import type { Budget, Selector } from '../policy/limits/types.ts';
import type { CounterClaim } from './backend.ts';

/** A call may settle after its period has ended, as may what was spent during an outage. */
const KEEP_AFTER_PERIOD_MS = 2 * 86_400_000;

/** An end user's name is the caller's own text, so only a digest of it enters a key. */
export const userPart = ({ per }: Selector, user: string | undefined): string =>
  per ? `:u:${user === undefined ? '' : createHash('sha256').update(user).digest('base64url').slice(0, 22)}` : '';

const hours = new LRUCache<number, string>({
  max: 16,
  memoMethod: (start) => new Date(start).toISOString().slice(0, 13),
});
const hourOf = (start: number) => hours.memo(start);

/** A claim to none of a budget. The period is part of the key, so nothing ever needs resetting. */
export function budgetCounter(
  budget: Pick<Budget, 'id' | 'per' | 'period' | 'amount'>,
  user: string | undefined,
  now: number,
): CounterClaim {
  const { start, end } = periodAt(budget.period, now);
  const key = `budget:${budget.id}:${hourOf(start)}${userPart(budget, user)}`;
  return { kind: 'counter', key, limit: budget.amount, amount: 0, hold: '', ttlMs: end - now + KEEP_AFTER_PERIOD_MS };
}
