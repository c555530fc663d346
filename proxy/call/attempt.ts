import type { Step } from '../../policy/plan/types.ts';
import type { Move } from '../../policy/plan/walk.ts';
import { costOf, multiplierOf } from '../../policy/pricing.ts';
import { NO_USAGE, type Usage } from '../../policy/usage.ts';
import type { FinishReason } from '../dialects/answer.ts';
import type { RequestFacts } from '../dialects/dialect.ts';
import { Failure, type Remedy } from '../providers/failure.ts';
import { Progress } from './progress.ts';
import { after } from './timer.ts';

export type TimeLimit = 'attempt' | 'fair_share' | 'first_token' | 'idle';

/** What an attempt needs to know of its call. */
interface Owner {
  readonly elapsedMs: number;
  readonly timeLeftMs: number;
  readonly request: RequestFacts | undefined;
}

/** One provider call: its time limits while it runs, and its outcome and bill once it has ended. */
export class Attempt {
  readonly move: Move;
  readonly step: Step;
  readonly credentialId: string | undefined;
  readonly progress = new Progress();

  /** These two are from the start of the call. */
  readonly startedAtMs: number;
  sentAtMs: number | undefined;

  status: number | undefined;
  providerRequestId: string | undefined;
  /** From its own start to a stream's first content. */
  firstContentMs: number | undefined;
  /** How long it has waited for a caller that reads slowly. */
  heldUpMs = 0;
  /** Set when its answer was let through because a check could not be run. */
  unchecked = false;
  /** From the start of the call. Set once output has gone to the caller, after which there is no fallback. */
  committedAtMs: number | undefined;

  finish: FinishReason | undefined;
  failure: Failure | undefined;
  /** Set when it was the gateway that gave up, so the provider may have gone on. */
  abandoned = false;
  /** What was changed in the request because of that failure. */
  remedy: Remedy | undefined;
  /** Set when the attempt ends. */
  latencyMs: number | undefined;
  usage: Usage = NO_USAGE;
  usageEstimated = false;
  /** Nano-dollars. Unknown when tokens were used and the model has no price. */
  cost: bigint | undefined = 0n;
  /** Nano-dollars counted against budgets. */
  charged = 0;

  readonly #call: Owner;
  readonly #stoppers: ((failure: Failure) => void)[] = [];
  readonly #timers = new Map<TimeLimit, NodeJS.Timeout>();

  constructor(call: Owner, move: Move, credentialId: string | undefined) {
    this.#call = call;
    this.startedAtMs = call.elapsedMs;
    this.move = move;
    this.step = move.step;
    this.credentialId = credentialId;
  }

  /** Runs once it has failed or been abandoned, and at once if it has. */
  onStop(stop: (failure: Failure) => void): void {
    if (this.failure) stop(this.failure);
    else this.#stoppers.push(stop);
  }

  /** Whether it has yet to show anything, good or bad. */
  get isWaiting(): boolean {
    return this.latencyMs === undefined && this.firstContentMs === undefined;
  }

  get streamed(): boolean {
    return this.#call.request?.stream === true;
  }

  /** At the service tier that the provider reports, or else the one that it was asked for. */
  costOf(usage: Usage): bigint | undefined {
    const { price, dialect } = this.step;
    const { request } = this.#call;
    const tier = this.progress.serviceTier ?? (dialect === request?.dialect ? request.serviceTier : undefined);
    return price && costOf(usage, price, multiplierOf(price, tier));
  }

  /** Abandons the attempt after this long. A limit past the call's deadline is left to the deadline. */
  limit(name: TimeLimit, delayMs: number): void {
    this.lift(name);
    if (this.latencyMs !== undefined || delayMs >= this.#call.timeLeftMs) return;
    this.#timers.set(
      name,
      after(delayMs, () => this.abandon(new Failure('timeout', `${name}_timeout`))),
    );
  }

  lift(name: TimeLimit): void {
    clearTimeout(this.#timers.get(name));
  }

  markSent(): void {
    this.sentAtMs ??= this.#call.elapsedMs;
  }

  markContent(): void {
    this.firstContentMs ??= this.#call.elapsedMs - this.startedAtMs;
    this.lift('first_token');
  }

  commit(): void {
    this.committedAtMs = this.#call.elapsedMs;
    this.lift('fair_share');
  }

  succeed(finish: FinishReason): void {
    if (this.#end(true)) this.finish = finish;
  }

  /** The provider failed. That is free unless it had begun to work. Returns the failure that came first. */
  fail(failure: Failure): Failure {
    if (failure.usage) this.progress.observe([{ type: 'usage', usage: failure.usage, final: true }]);
    this.#stop(failure, this.progress.started);
    return this.failure ?? failure;
  }

  /** We gave up, and a provider that had the request, and had not refused it, may bill for it all the same. */
  abandon(failure: Failure): void {
    this.abandoned ||= this.latencyMs === undefined;
    this.#stop(failure, this.progress.started || (this.sentAtMs !== undefined && (this.status ?? 200) < 300));
  }

  #stop(failure: Failure, billed: boolean): void {
    if (!this.#end(billed)) return;
    this.failure = failure;
    for (const stop of this.#stoppers) stop(failure);
  }

  /** Only the first ending counts. */
  #end(billed: boolean): boolean {
    if (this.latencyMs !== undefined) return false;
    this.latencyMs = this.#call.elapsedMs - this.startedAtMs;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    if (billed) {
      this.usage = this.progress.usage(this.#call.request?.inputTokens ?? 0);
      this.usageEstimated = this.progress.estimated;
      this.cost = this.costOf(this.usage);
    }
    return true;
  }
}
