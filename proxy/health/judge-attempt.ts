import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import type { FailureClass } from '../../policy/plan/walk.ts';
import type { BreakerEvent } from '../../store/breaker.ts';
import type { Attempt } from '../call/attempt.ts';
import type { ModelHealth } from './model-health.ts';

const PROVIDERS_FAULT: readonly FailureClass[] = ['providerError', 'timeout', 'unclassified'];
/** Writing this many tokens takes about as long as the wait for the first. */
const TOKENS_IN_A_FIRST_WAIT = 50;

/** Half of a caller's own deadline is still the caller's choice. */
const isProvidersFault = ({ failure }: Attempt, callersDeadline: boolean) =>
  failure !== undefined &&
  PROVIDERS_FAULT.includes(failure.class) &&
  !(callersDeadline && failure.code === 'fair_share_timeout');

/** What an attempt that has ended tells its model's breaker, if anything, and why. */
export function breakerNews(
  attempt: Attempt,
  epoch: number,
  callersDeadline: boolean,
): { event: BreakerEvent; cause: string } | undefined {
  const { failure, step, usage, latencyMs = 0, heldUpMs } = attempt;
  const { slowCall, maxCooldownMs } = breakerRulesOf(step.provider);
  if (failure?.class === 'rateLimit' && failure.retryAfterMs)
    return { event: { event: 'rest', restMs: Math.ceil(Math.min(failure.retryAfterMs, maxCooldownMs)) }, cause: '' };
  if (failure) {
    const cause = `${failure.class}: ${failure.code}`;
    // Otherwise hedges would hide a model that hangs, until the retry budget ran out.
    return isProvidersFault(attempt, callersDeadline) || failure.code === 'outrun'
      ? { event: { event: 'failure', epoch }, cause }
      : undefined;
  }
  return slowCall && latencyMs - heldUpMs > slowCall.firstTokenMs + slowCall.perTokenMs * usage.output
    ? { event: { event: 'failure', epoch }, cause: 'slow call' }
    : { event: { event: 'success', epoch }, cause: 'probes succeeded' };
}

export function noteOutcome(health: ModelHealth, attempt: Attempt, callersDeadline: boolean, now: number): void {
  const { failure } = attempt;
  const failed = failure?.class === 'invalidOutput' || isProvidersFault(attempt, callersDeadline);
  if (failed || !failure) health.count(failed, now);
}

/** Times an attempt that has its answer or first content, or that we gave up on. */
export function noteWait(health: ModelHealth, attempt: Attempt, now: number): void {
  const { failure, streamed, firstContentMs, latencyMs = 0, usage } = attempt;
  // To leave out the attempts that were too slow to finish would make a model look quicker than it is.
  const outwaited =
    (failure?.class === 'timeout' || ['hedge_lost', 'outrun'].includes(failure?.code ?? '')) &&
    latencyMs > (health.typicalMs(streamed, now) ?? Infinity);
  if (failure && !outwaited && firstContentMs === undefined) return;
  const length = streamed ? 1 : 1 + usage.output / TOKENS_IN_A_FIRST_WAIT;
  health.timings(streamed).add(firstContentMs ?? latencyMs, length, now);
}
