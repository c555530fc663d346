import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { DropReason, Plan, Skip, Step } from './types.ts';

export type FailureClass = Trigger | 'request' | 'safety' | 'cancelled' | 'deadline' | 'unclassified';

export interface FailureFacts {
  readonly class: FailureClass;
  readonly retryAfterMs?: number;
}

export interface Circumstances {
  readonly timeLeftMs: number;
  /** Whether the failed step's provider has a key that this call has not seen rejected. */
  readonly hasSpareCredential: boolean;
  readonly random: () => number;
}

export type FallbackReason = FailureClass | 'breakerOpen' | 'hedge';

export interface Move {
  readonly step: Step;
  readonly waitMs: number;
  /** A `repeat` has another key or a mended request. A `lastResort` goes back to a step that was passed over. */
  readonly kind: 'first' | 'retry' | 'repeat' | 'hedge' | 'lastResort';
  /** Why the call is not with its first choice. */
  readonly reason?: FallbackReason | undefined;
  /** Set once the model's Retry-After has been waited out. */
  readonly rested?: boolean;
}

/** The longest Retry-After that a call waits out when it has nowhere else to go. */
const LAST_RESORT_WAIT_MS = 2000;

/** The failure that each of these would have been, had the model been called. */
const FORESEEN: Partial<Record<DropReason, Trigger>> = {
  contextWindow: 'contextLength',
  suspended: 'providerError',
  retired: 'providerError',
  breakerOpen: 'providerError',
  noCredential: 'providerAuth',
  atCapacity: 'rateLimit',
  resting: 'rateLimit',
  tooSlow: 'timeout',
};

/** An answer that we cannot make sense of is the provider's fault as far as the caller is concerned. */
const leadsTo = ({ triggers }: Pick<Step, 'triggers'>, failure: FallbackReason | undefined) =>
  triggers.some((trigger) => trigger === (failure === 'unclassified' ? 'providerError' : failure));

/** One call's way through its plan. This is the failure table. */
export class Walk {
  readonly #plan: Plan;
  readonly #untried: Set<Step>;
  /** Steps whose breaker or rest was in the way. */
  readonly #passedOver: { readonly move: Move; readonly restMs: number | undefined }[] = [];
  #attemptsLeft: number;
  #retriesOfStep = 0;
  #lastFailure: FailureClass | undefined;
  #lastSkip: DropReason | undefined;
  /** The largest window that the prompt has overflowed. */
  #overflowedWindow = 0;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#untried = new Set(plan.steps);
    this.#attemptsLeft = plan.maxAttempts;
  }

  /** The first move, or nothing when no step may open the call. */
  start(): Move | undefined {
    const { steps, dropped } = this.#plan;
    return this.#advance(
      steps.find((step) => !step.onlyOnTrigger || dropped.some(({ reason }) => leadsTo(step, FORESEEN[reason]))),
    );
  }

  /** Whether another model would be tried if the attempt under way failed like this. */
  hasFallbackFor(failure: FailureClass): boolean {
    return this.#attemptsLeft > 0 && this.#stepsFor(failure).length > 0;
  }

  /** Whether what has gone wrong so far is among a step's triggers. */
  leadsTo(step: Pick<Step, 'triggers'>): boolean {
    if (this.#waitsOut(this.#lastFailure ?? (this.#lastSkip && FORESEEN[this.#lastSkip]))) return false;
    if (this.#lastFailure) return leadsTo(step, this.#lastFailure);
    const reasons = this.#lastSkip ? [this.#lastSkip] : this.#plan.dropped.map(({ reason }) => reason);
    return reasons.some((reason) => leadsTo(step, FORESEEN[reason]));
  }

  /** The move after one that failed, or nothing when the call has failed. */
  after(move: Move, failure: FailureFacts, circumstances: Circumstances): Move | undefined {
    this.#lastFailure = failure.class;
    if (this.#attemptsLeft === 0 || circumstances.timeLeftMs <= 0 || this.#waitsOut(failure.class)) return undefined;
    if (failure.class === 'contextLength') {
      this.#overflowedWindow = Math.max(this.#overflowedWindow, move.step.facts?.contextWindow ?? 0);
    }
    const later = this.#stepsFor(failure.class);
    if (this.#attemptsLeft > later.length) {
      const keyWasRefused = failure.class === 'providerAuth' || failure.class === 'providerQuota';
      if (keyWasRefused && circumstances.hasSpareCredential) return this.repeat(move);
      const waitMs = this.#retryWait(failure, later.length > 0, circumstances);
      if (waitMs !== undefined)
        return this.take({ ...move, kind: 'retry', waitMs, rested: failure.retryAfterMs !== undefined });
    }
    return this.#advance(later[0], failure.class) ?? this.#lastResort(circumstances.timeLeftMs);
  }

  /** The move in place of one that was not made after all, and so used no attempt. */
  skip(move: Move, { reason, retryAfterMs }: Skip, timeLeftMs: number): Move | undefined {
    this.#attemptsLeft++;
    this.#lastSkip = reason;
    const failure = this.#lastFailure;
    const foreseen = FORESEEN[reason];
    if (this.#waitsOut(foreseen)) return undefined;
    const again = move.kind === 'retry' || move.kind === 'repeat';
    if (!this.#plan.patience && move.kind === 'first' && (reason === 'breakerOpen' || reason === 'resting'))
      this.#passedOver.push({ move, restMs: reason === 'resting' ? retryAfterMs : undefined });

    const next = again
      ? failure && this.#stepsFor(failure)[0]
      : this.#fitting().find((step) => !step.onlyOnTrigger || leadsTo(step, foreseen) || leadsTo(step, failure));
    const why = failure ?? move.reason ?? (reason === 'breakerOpen' ? reason : foreseen);
    return this.#advance(next, why) ?? this.#lastResort(timeLeftMs);
  }

  /** The same step again at once. */
  repeat(move: Move): Move | undefined {
    return this.#attemptsLeft > 0 ? this.take({ ...move, kind: 'repeat', waitMs: 0 }) : undefined;
  }

  /** What could run beside a slow move, best first: the models that are as good, then the same one. `take` makes it so. */
  hedgesFor(move: Move): Move[] {
    const others = this.#fitting().filter((step) => !step.onlyOnTrigger && (move.step.degraded || !step.degraded));
    const rivals =
      this.#attemptsLeft > 0 ? others.map((step): Move => ({ step, kind: 'hedge', waitMs: 0, reason: 'hedge' })) : [];
    const again: Move = { step: move.step, kind: 'hedge', waitMs: 0, reason: move.reason };
    return this.#attemptsLeft > this.#untried.size - others.length ? [...rivals, again] : rivals;
  }

  take(move: Move): Move {
    if (this.#untried.delete(move.step)) this.#retriesOfStep = 0;
    this.#attemptsLeft--;
    return move;
  }

  #waitsOut(failure: FailureClass | undefined): boolean {
    return (
      this.#plan.patience === 'firstChoice' &&
      failure === 'rateLimit' &&
      this.#untried.size === this.#plan.steps.length - 1
    );
  }

  #fitting(): Step[] {
    return [...this.#untried].filter(({ facts }) => (facts?.contextWindow ?? Infinity) >= this.#overflowedWindow);
  }

  #stepsFor(failure: FailureClass): Step[] {
    return this.#fitting().filter((step) => leadsTo(step, failure));
  }

  #advance(step: Step | undefined, reason?: FallbackReason): Move | undefined {
    return step && this.take({ step, kind: 'first', waitMs: 0, reason });
  }

  /** With nothing else left, a model that may have recovered is better than an error. */
  #lastResort(timeLeftMs: number): Move | undefined {
    const patienceMs = Math.min(this.#patienceMs(false), timeLeftMs / 2);
    const place = this.#passedOver.findIndex(
      ({ move, restMs = 0 }) => restMs <= patienceMs && (!this.#lastFailure || leadsTo(move.step, this.#lastFailure)),
    );
    const [found] = place < 0 ? [] : this.#passedOver.splice(place, 1);
    return found && this.take({ ...found.move, kind: 'lastResort', waitMs: found.restMs ?? 0, rested: !!found.restMs });
  }

  #patienceMs(hasFallback: boolean): number {
    return Math.max(this.#plan.retry.waitForRetryAfterMs, hasFallback ? 0 : LAST_RESORT_WAIT_MS);
  }

  /** How long to wait before calling the same model again, or nothing when it should not be. */
  #retryWait(failure: FailureFacts, hasFallback: boolean, circumstances: Circumstances): number | undefined {
    const { attempts, backoffMs } = this.#plan.retry;
    if (this.#retriesOfStep >= attempts) return undefined;

    let waitMs: number;
    if (failure.retryAfterMs !== undefined && (failure.class === 'rateLimit' || failure.class === 'providerError')) {
      const patienceMs = this.#patienceMs(hasFallback);
      if (patienceMs === 0 || failure.retryAfterMs > patienceMs) return undefined;
      waitMs = failure.retryAfterMs;
    } else if (failure.class === 'providerError') {
      waitMs = circumstances.random() * backoffMs * 2 ** this.#retriesOfStep;
    } else return undefined;

    if (waitMs >= circumstances.timeLeftMs / (hasFallback ? 2 : 1)) return undefined;
    this.#retriesOfStep++;
    return waitMs;
  }
}
