import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { DropReason, Plan, Step } from './types.ts';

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

export interface Move {
  readonly step: Step;
  readonly waitMs: number;
}

/** The longest Retry-After that a call waits out when it has nowhere else to go. */
const LAST_RESORT_WAIT_MS = 2000;

/** The failure that each of these would have been, had the model been called. */
const FORESEEN: Partial<Record<DropReason, Trigger>> = {
  contextWindow: 'contextLength',
  suspended: 'providerError',
  noCredential: 'providerAuth',
};

/** One call's way through its plan. This is the failure table. */
export class Walk {
  readonly #plan: Plan;
  readonly #untried: Set<Step>;
  #attemptsLeft: number;
  #retriesOfStep = 0;
  /** The largest window that the prompt has overflowed. */
  #overflowedWindow = 0;

  constructor(plan: Plan) {
    this.#plan = plan;
    this.#untried = new Set(plan.steps);
    this.#attemptsLeft = plan.maxAttempts;
  }

  /** The first move, or nothing when no step may open the call. */
  start(): Move | undefined {
    const foreseen = (trigger: Trigger) => this.#plan.dropped.some(({ reason }) => FORESEEN[reason] === trigger);
    return this.#advance(this.#plan.steps.find((step) => !step.onlyOnTrigger || step.triggers.some(foreseen)));
  }

  /** Whether another model would be tried if the attempt under way failed like this. */
  hasFallbackFor(failure: FailureClass): boolean {
    return this.#attemptsLeft > 0 && this.#stepsFor(failure).length > 0;
  }

  /** The move after `step` failed, or nothing when the call has failed. */
  after(step: Step, failure: FailureFacts, circumstances: Circumstances): Move | undefined {
    if (this.#attemptsLeft === 0 || circumstances.timeLeftMs <= 0) return undefined;
    if (failure.class === 'contextLength') {
      this.#overflowedWindow = Math.max(this.#overflowedWindow, step.facts?.contextWindow ?? 0);
    }
    const later = this.#stepsFor(failure.class);
    const waitMs =
      this.#attemptsLeft > later.length ? this.#retryWait(failure, later.length > 0, circumstances) : undefined;
    if (waitMs === undefined) return this.#advance(later[0]);
    this.#attemptsLeft--;
    return { step, waitMs };
  }

  /** The next step in place of one that was not called after all, which used no attempt. */
  skip(): Move | undefined {
    this.#attemptsLeft++;
    const fits = ({ facts }: Step) => (facts?.contextWindow ?? Infinity) >= this.#overflowedWindow;
    return this.#advance(
      [...this.#untried].find((step) => fits(step) && (!step.onlyOnTrigger || step.triggers.includes('rateLimit'))),
    );
  }

  /** The same step again at once, for a request that has been mended. */
  repeat(step: Step): Move | undefined {
    if (this.#attemptsLeft === 0) return undefined;
    this.#attemptsLeft--;
    return { step, waitMs: 0 };
  }

  #stepsFor(failure: FailureClass): Step[] {
    // An answer that we cannot make sense of is the provider's fault as far as the caller is concerned.
    const trigger = failure === 'unclassified' ? 'providerError' : failure;
    return [...this.#untried].filter(
      ({ triggers, facts }) =>
        triggers.some((accepted) => accepted === trigger) &&
        (facts?.contextWindow ?? Infinity) >= this.#overflowedWindow,
    );
  }

  #advance(step: Step | undefined): Move | undefined {
    if (!step) return undefined;
    this.#untried.delete(step);
    this.#attemptsLeft--;
    this.#retriesOfStep = 0;
    return { step, waitMs: 0 };
  }

  /** How long to wait before calling the same model again, or nothing when it should not be. */
  #retryWait(failure: FailureFacts, hasFallback: boolean, circumstances: Circumstances): number | undefined {
    if (failure.class === 'providerAuth' || failure.class === 'providerQuota') {
      return circumstances.hasSpareCredential ? 0 : undefined;
    }
    const { attempts, backoffMs, waitForRetryAfterMs } = this.#plan.retry;
    if (this.#retriesOfStep >= attempts) return undefined;

    const patienceMs = hasFallback ? waitForRetryAfterMs : Math.max(waitForRetryAfterMs, LAST_RESORT_WAIT_MS);
    let waitMs: number;
    if (failure.retryAfterMs !== undefined && (failure.class === 'rateLimit' || failure.class === 'providerError')) {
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
