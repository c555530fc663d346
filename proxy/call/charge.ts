import type { Amounts } from '../../policy/limits/worst-case.ts';
import type { Demand } from '../../policy/plan/types.ts';
import { promptTokens } from '../../policy/usage.ts';
import type { Attempt } from './attempt.ts';

/**
 * What an attempt counts against budgets. That is its cost, unless it broke off before the provider reported: an
 * estimate could then be low, so a hard budget is charged the most that it can have been. Where output could not be
 * seen, because it was not streamed or the model `reasons` out of sight, that is the whole hold.
 */
export function chargeFor(
  attempt: Attempt,
  { inputBound, choices }: Demand,
  hold: Amounts | undefined,
  reasons: boolean,
): Amounts {
  const { failure, usageEstimated, progress } = attempt;
  const atMost = hold && failure && usageEstimated;
  if (atMost && (!attempt.streamed || reasons) && choices > 0) return hold;

  const usage = atMost ? progress.upperBound(inputBound) : attempt.usage;
  const amounts = { usd: Number(attempt.costOf(usage) ?? 0), tokens: promptTokens(usage) + usage.output };
  return atMost ? { usd: Math.min(amounts.usd, hold.usd), tokens: Math.min(amounts.tokens, hold.tokens) } : amounts;
}
