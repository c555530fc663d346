import type { Health } from '../../policy/plan/types.ts';
import type { FleetSignal } from '../../store/fleet.ts';
import { freshness, paceScore, Timings } from './timings.ts';

/** The least score, so that a model always gets the few calls by which it can be seen to recover. */
const TRICKLE = 0.05;
const ERROR_WEIGHT = 0.1;
/** Above the weight of one failure, so that one alone moves no traffic. */
const TOLERATED_ERRORS = 0.15;
/** A provider with less than this share of its rate left is about to refuse. */
const LOW_HEADROOM = 0.1;
const CALLS_FOR_MEDIAN = 3;
const CALLS_FOR_P95 = 20;

const reliabilityOf = (errorRatio: number) => Math.min(1, (1 - errorRatio) / (1 - TOLERATED_ERRORS)) ** 4;

/** A share that fades to nothing as it ages. */
class Signal {
  #share = 0;
  #at = 0;

  get(now: number): number {
    return this.#share * freshness(now - this.#at);
  }

  set(share: number, now: number): void {
    this.#share = share;
    this.#at = now;
  }
}

/** What this replica has seen of one model lately. */
export class ModelHealth {
  inFlight = 0;
  /** The share of its rate that the provider says is used. */
  readonly providerUse = new Signal();
  /** The share of the limits that policy gives it. They never count against its score. */
  readonly limitUse = new Signal();
  /** What all replicas have seen. It stands in for as much as this one has not seen for itself. */
  fleet: FleetSignal | undefined;
  readonly #evidence = new Signal();
  readonly #errors = new Signal();
  readonly #whole = new Timings();
  readonly #streamed = new Timings();

  timings(stream: boolean): Timings {
    return stream ? this.#streamed : this.#whole;
  }

  count(failed: boolean, now: number): void {
    this.#evidence.set(Math.min(1, this.#evidence.get(now) + ERROR_WEIGHT), now);
    const before = this.#errors.get(now);
    this.#errors.set(before + (Number(failed) - before) * ERROR_WEIGHT, now);
  }

  forgive(): void {
    this.#errors.set(0, 0);
  }

  score(now: number): number {
    const reliability = reliabilityOf(this.#errors.get(now));
    const pace = Math.min(this.#whole.score(now), this.#streamed.score(now));
    const room = Math.min(1, (1 - this.providerUse.get(now)) / LOW_HEADROOM);
    const fleet = this.fleet ? reliabilityOf(this.fleet.errorRatio) * paceScore(this.fleet.slowdown) : 1;
    const hearsay = 1 - (1 - fleet) * (1 - this.#evidence.get(now));
    return Math.max(TRICKLE, Math.min(reliability * pace, hearsay) * room);
  }

  typicalMs(stream: boolean, now: number): number | undefined {
    return this.timings(stream).quantile(0.5, CALLS_FOR_MEDIAN, now);
  }

  p95Ms(stream: boolean, now: number): number | undefined {
    return this.timings(stream).quantile(0.95, CALLS_FOR_P95, now);
  }

  summary(stream: boolean, now: number): Health {
    return {
      score: this.score(now),
      inFlight: this.inFlight,
      headroom: 1 - Math.max(this.providerUse.get(now), this.limitUse.get(now)),
      typicalMs: this.typicalMs(stream, now),
    };
  }
}
