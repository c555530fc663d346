import type { Amounts } from '../../policy/limits/worst-case.ts';
import type { Demand } from '../../policy/plan/types.ts';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import { promptTokens } from '../../policy/usage.ts';
import type { Attempt } from './attempt.ts';

/** What a model makes while its output and our cancelling cross on the wire. A token a byte adds more as a stream goes on. */
const TOKENS_IN_FLIGHT = 16;

/** Whether a provider may have made much more than the gateway saw. */
const hidesOutput = ({ streamed, abandoned, progress, step }: Attempt, reasons: boolean) =>
  !streamed ||
  reasons ||
  (abandoned && (progress.fellBehind || PROVIDER_TYPES[step.provider.type].ignoresCancelling === true));

/**
 * What an attempt counts against budgets. That is its cost, unless it broke off before the provider reported: an
 * estimate could then be low, so a hard budget is charged the most that it can have been. Where output could not be
 * seen, as when the model `reasons` out of sight, that is the whole hold.
 */
export function chargeFor(
  attempt: Attempt,
  { inputBound, choices }: Demand,
  hold: Amounts | undefined,
  reasons: boolean,
): Amounts {
  const { failure, usageEstimated, progress, abandoned } = attempt;
  const atMost = hold && failure && usageEstimated;
  if (atMost && choices > 0 && hidesOutput(attempt, reasons)) return hold;

  const usage = atMost ? progress.upperBound(inputBound, abandoned ? TOKENS_IN_FLIGHT * choices : 0) : attempt.usage;
  const amounts = { usd: Number(attempt.costOf(usage) ?? 0), tokens: promptTokens(usage) + usage.output };
  return atMost ? { usd: Math.min(amounts.usd, hold.usd), tokens: Math.min(amounts.tokens, hold.tokens) } : amounts;
}
