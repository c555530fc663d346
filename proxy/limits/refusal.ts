import { periodAt } from '../../policy/limits/period.ts';
import { describeAmount, formatAmount } from '../../policy/limits/select.ts';
import type { Budget } from '../../policy/limits/types.ts';
import type { Claim, ClaimState } from '../../store/backend.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { Need } from './needs.ts';

/** A need, with what the store found for it. */
export interface Finding {
  readonly need: Need;
  /** As it was judged. */
  readonly claim: Claim;
  readonly state: ClaimState;
}

/** Nobody can say when another call will end. */
const UNTIL_A_CALL_ENDS_MS = 1000;

const MEASURE_WORDS = {
  rpm: 'requests a minute',
  tpm: 'tokens a minute',
  concurrent: 'calls at once',
  usd: '',
  tokens: '',
};

export function waitFor({ claim, state }: Finding): number {
  if (claim.kind !== 'bucket') return UNTIL_A_CALL_ENDS_MS;
  const wanted = Math.min(claim.cost + (claim.floor ?? 0), claim.capacity);
  const own = ((wanted - state.level) * 60_000) / claim.perMinute;
  const guaranteed = claim.share
    ? (Math.min(claim.cost, claim.share.capacity) * 60_000) / claim.share.perMinute
    : Infinity;
  return Math.max(1, Math.ceil(Math.min(own, guaranteed)));
}

export const slowest = (findings: readonly Finding[]): Finding | undefined =>
  findings.toSorted((a, b) => waitFor(b) - waitFor(a))[0];

export function describeLimit({ owner, measure, claim }: Need): string {
  const limit = 'perMinute' in claim ? claim.perMinute : 'limit' in claim && claim.limit;
  return `${owner} is at its limit of ${limit} ${MEASURE_WORDS[measure]}`;
}

export function rateLimited(finding: Finding): GatewayError {
  const { need } = finding;
  const message = need.budget
    ? `Calls under way hold the rest of the ${need.budget.period}'s budget for ${need.owner}. What they do not use will be free again.`
    : `The call must wait: ${describeLimit(need)}.`;
  return new GatewayError('RATE_LIMIT_EXCEEDED', message, {
    retryAfterMs: waitFor(finding),
    fields: { scope: need.owner, limit: need.budget ? 'budget' : need.measure },
  });
}

export function budgetExceeded(
  { owner, claim }: Need,
  { period, unit, amount, onBreach }: Budget,
  unspent: number,
  now: number,
): GatewayError {
  const resetsAt = new Date(periodAt(period, now).end).toISOString();
  const left = Math.max(0, unspent);
  const wanted = claim.kind === 'counter' ? claim.amount : 0;
  const message =
    `The ${period}'s budget of ${describeAmount(unit, amount)} for ${owner} has ${describeAmount(unit, left)} left, ` +
    `and this call could use ${describeAmount(unit, wanted)}. It resets at ${resetsAt}.`;
  return new GatewayError('BUDGET_EXCEEDED', message, {
    fields: {
      scope: owner,
      period,
      unit,
      limit: formatAmount(unit, amount),
      remaining: formatAmount(unit, left),
      resets_at: resetsAt,
      on_breach: onBreach,
    },
  });
}

export const spendBreakerOpen = (now: number): GatewayError =>
  new GatewayError('OVERLOADED', 'The gateway is past its spend for this hour, and takes only interactive calls.', {
    retryAfterMs: periodAt('hour', now).end - now,
  });

export const storeUnavailable = (): GatewayError =>
  new GatewayError(
    'STORE_UNAVAILABLE',
    'The store that holds limits and budgets is down, and this call cannot be admitted without it.',
    { retryAfterMs: 1000 },
  );
