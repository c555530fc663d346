import type { BreakerRules } from '../policy/breaker-rules.ts';

/** In the order of their numbers in the store. `held` is open by an administrator's order, until it is reset. */
export const PHASES = ['closed', 'open', 'halfOpen', 'held'] as const;
export type Phase = (typeof PHASES)[number];

/** Leave to call a model. It takes a probe's lease when the breaker is not closed. */
export interface BreakerClaim {
  readonly kind: 'breaker';
  readonly key: string;
  readonly hold: string;
  readonly ttlMs: number;
  /** How many probes may be under way, with this one. With 0, only a closed breaker lets it through. */
  readonly probes: number;
  /** It has nowhere else to go, so it may probe early. Until a probe has failed, it needs no turn at all. */
  readonly lastResort?: boolean | undefined;
  /** It has waited out the model's rest. */
  readonly rested?: boolean | undefined;
}

export interface BreakerView {
  readonly phase: Phase;
  /** Changes each time that it opens or closes. */
  readonly epoch: number;
  readonly cooldownLeftMs: number;
  readonly restLeftMs: number;
}

export type BreakerEvent =
  /** Ignored unless `epoch` is still the breaker's, so that a late result never closes or opens it. */
  | { readonly event: 'success' | 'failure'; readonly epoch: number }
  | { readonly event: 'rest'; readonly restMs: number }
  | { readonly event: 'open' | 'probe' | 'reset' };

export type BreakerChange = BreakerEvent & {
  readonly kind: 'breaker';
  readonly key: string;
  readonly ttlMs: number;
  readonly rules: BreakerRules;
};

/** One model's breaker. breaker-script.ts is the same logic in Lua, and a test holds the two together. */
export class Breaker {
  #epoch = 0;
  /** How often it has opened since it was last closed. */
  #trips = 0;
  #held = false;
  #until = 0;
  #restUntil = 0;
  /** Failures in a row while it is closed, and successes in a row while it is not. */
  #streak = 0;
  /** This window and the last. The last counts for as much of it as is still within reach. */
  #tally = { window: 0, calls: 0, failures: 0, lastCalls: 0, lastFailures: 0 };

  view(now: number): BreakerView {
    return {
      phase: this.#phase(now),
      epoch: this.#epoch,
      cooldownLeftMs: Math.max(0, this.#until - now),
      restLeftMs: Math.max(0, this.#restUntil - now),
    };
  }

  admits({ probes, lastResort, rested }: BreakerClaim, probing: number, now: number): boolean {
    if (this.#held || (this.#restUntil > now && !rested)) return false;
    if (this.#trips === 0 || (lastResort && this.#trips === 1)) return true;
    return (lastResort || this.#until <= now) && probing < probes;
  }

  /** Returns the phases before and after, which are equal unless it has made a transition. */
  apply(change: BreakerChange, now: number): { from: number; to: number } {
    const from = PHASES.indexOf(this.#phase(now));
    const { event, rules } = change;
    if (event === 'rest') this.#restUntil = Math.max(this.#restUntil, now + change.restMs);
    else if (event === 'success' || event === 'failure') {
      if (change.epoch === this.#epoch) this.#observe(event === 'failure', rules, now);
    } else if (event === 'open') {
      this.#turn(Math.max(1, this.#trips), 0);
      this.#held = true;
    } else {
      if (this.#trips > 0 || event === 'reset') this.#turn(event === 'reset' ? 0 : this.#trips, 0);
      this.#held = false;
      this.#restUntil = 0;
    }
    return { from, to: PHASES.indexOf(this.#phase(now)) };
  }

  #phase(now: number): Phase {
    if (this.#held) return 'held';
    if (this.#trips === 0) return 'closed';
    return this.#until > now ? 'open' : 'halfOpen';
  }

  #observe(failed: boolean, rules: BreakerRules, now: number): void {
    const trip = () =>
      this.#turn(this.#trips + 1, now + Math.min(rules.cooldownMs * 2 ** this.#trips, rules.maxCooldownMs));
    if (this.#trips === 0) {
      this.#streak = failed ? this.#streak + 1 : 0;
      const tooMany = this.#count(failed, rules, now);
      if (failed && (tooMany || this.#streak >= rules.consecutiveFailures)) trip();
      return;
    }
    this.#streak = failed ? 0 : this.#streak + 1;
    if (this.#streak >= rules.successesToClose) this.#turn(0, 0);
    else if (failed && this.#until <= now) trip();
  }

  #count(failed: boolean, { windowMs, minimumRequests, failureRatio }: BreakerRules, now: number): boolean {
    const window = Math.floor(now / windowMs);
    if (window !== this.#tally.window) {
      const last = window === this.#tally.window + 1 ? this.#tally : { calls: 0, failures: 0 };
      this.#tally = { window, calls: 0, failures: 0, lastCalls: last.calls, lastFailures: last.failures };
    }
    const tally = this.#tally;
    tally.calls++;
    if (failed) tally.failures++;
    const reach = 1 - (now % windowMs) / windowMs;
    const calls = tally.calls + tally.lastCalls * reach;
    return Math.round(calls) >= minimumRequests && tally.failures + tally.lastFailures * reach >= calls * failureRatio;
  }

  #turn(trips: number, until: number): void {
    this.#epoch++;
    this.#trips = trips;
    this.#until = until;
    this.#streak = 0;
    this.#tally = { window: 0, calls: 0, failures: 0, lastCalls: 0, lastFailures: 0 };
  }
}
