import { randomUUID } from 'node:crypto';
import type { Workload } from '../../crds/schema/limits.ts';
import type { Strategy } from '../../crds/schema/model-alias.ts';
import type { Dropped, Plan, Skip, Step } from '../../policy/plan/types.ts';
import type { Alias, Key, Policy, Tenant } from '../../policy/snapshot.ts';
import { BYPASS } from '../cache/outcome.ts';
import type { CallerDialect, CallRequest } from '../dialects/dialect.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { GuardVerdict, ToolVerdict } from '../guardrails/verdict.ts';
import type { JsonBody } from '../json/body.ts';
import { Failure } from '../providers/failure.ts';
import type { JobRun } from '../queue/job.ts';
import type { TierDecision } from '../tiering/decision.ts';
import type { Attempt } from './attempt.ts';
import type { Channel, HeaderSet } from './channel.ts';
import { type CallOptions, readCallOptions } from './request-headers.ts';
import { after } from './timer.ts';

export interface Endpoint {
  readonly path: string;
  readonly dialect: CallerDialect;
}

/** The terms on which a call runs: the tenant's, then the key's, then what the request adds. */
export interface Terms {
  readonly alias: Alias;
  /** The aliases that routed it to this one. Their limits and budgets still apply. */
  readonly via: readonly string[];
  readonly tenant: Tenant;
  readonly key: Key;
  readonly workload: Workload;
  /** Nano-dollars. */
  readonly costCeiling?: number | undefined;
  readonly feature?: string | undefined;
  readonly user?: string | undefined;
  readonly affinity?: string | undefined;
  readonly strategy?: Strategy | undefined;
  readonly dataClasses: readonly string[];
  /** Set when a guardrail must see a whole answer before the caller sees any. */
  readonly buffered?: boolean;
}

/** Why the gateway makes a call of its own. */
export type Purpose = 'classifier' | 'embedding' | 'guardrail' | 'summary' | 'mirror' | 'probe';

export interface Side {
  readonly purpose: Purpose;
  readonly parentId: string | undefined;
}

/** What stopped a call from outside. A caller that hung up gets no error. */
export interface Interruption {
  readonly failure: Failure;
  readonly error?: GatewayError;
}

/** One call, and what its steps have learned so far. It sees one policy from start to end. */
export class Call {
  readonly id = `req_${randomUUID().replaceAll('-', '')}`;
  readonly receivedAt = Date.now();
  readonly endpoint: Endpoint;
  readonly channel: Channel;
  readonly policy: Policy;
  /** Set for a call that no caller made. */
  readonly side: Side | undefined;
  readonly attempts: Attempt[] = [];
  readonly decisions: TierDecision[] = [];
  readonly guardVerdicts: GuardVerdict[] = [];
  readonly toolVerdicts: ToolVerdict[] = [];
  /** Steps of the plan that admission passed over. */
  readonly skipped: (Dropped & { readonly retryAfterMs?: number })[] = [];

  /** Set for a key that is known, even when it is then refused. */
  key: Key | undefined;
  body: JsonBody | undefined;
  /** When the body had arrived, from the start of the call. */
  readAtMs: number | undefined;
  request: CallRequest | undefined;
  terms: Terms | undefined;
  plan: Plan | undefined;
  /** The alias that was asked for, when a spent budget sent the call to another. */
  degradedFrom: string | undefined;
  /** The attempt whose answer or failure is the call's. With a hedge, that need not be the last. */
  decisive: Attempt | undefined;
  /** Nano-dollars that its classifier and embeddings have taken from its ceiling. */
  sideCharge = 0;
  cache = BYPASS;
  /** The job that it submitted or runs. */
  jobId: string | undefined;
  run: JobRun | undefined;
  hasOwnDeadline = false;
  borrowed = false;
  rateHeaders: HeaderSet = {};
  /** The provenance of the earlier answer that it repeats. */
  replayed: HeaderSet | undefined;
  error: GatewayError | undefined;
  interruption: Interruption | undefined;

  readonly #started = performance.now();
  /** Made only when something waits on it, which most calls never do. */
  #controller: AbortController | undefined;
  readonly #closers: (() => void)[] = [];
  #options: CallOptions | undefined;
  #deadlineMs = Infinity;
  #expire = () => {};
  #deadlineTimer: NodeJS.Timeout | undefined;

  constructor(endpoint: Endpoint, channel: Channel, policy: Policy, side?: Side) {
    this.side = side;
    this.endpoint = endpoint;
    this.channel = channel;
    this.policy = policy;
    channel.onHangUp(() => this.interrupt({ failure: new Failure('cancelled', 'caller_hung_up') }));
  }

  /** Aborts when the call is interrupted. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.interruption) this.#controller.abort();
    return this.#controller.signal;
  }

  /** Throws a `GatewayError` for a header that cannot be read. */
  get options(): CallOptions {
    this.#options ??= readCallOptions(this.channel.headers);
    return this.#options;
  }

  get elapsedMs(): number {
    return performance.now() - this.#started;
  }

  get timeLeftMs(): number {
    return this.#deadlineMs - this.elapsedMs;
  }

  /** A deadline that the caller chose says nothing about a provider's health, so it has a class of its own. */
  setDeadline(deadlineMs: number, failureClass: 'deadline' | 'timeout', source: string): void {
    this.#deadlineMs = deadlineMs;
    this.hasOwnDeadline = failureClass === 'deadline';
    this.#expire = () => {
      this.interrupt({
        failure: new Failure(failureClass, 'deadline'),
        error: new GatewayError('DEADLINE_EXCEEDED', `The call outlasted the ${deadlineMs} ms that ${source} allows.`),
      });
    };
    this.#deadlineTimer = after(this.timeLeftMs, this.#expire);
  }

  /** Whether it is worth doing more. It does not wait for the deadline's timer to have its turn. */
  isLive(): boolean {
    if (this.timeLeftMs <= 0) this.#expire();
    return this.interruption === undefined;
  }

  interrupt(interruption: Interruption): void {
    if (this.interruption) return;
    this.interruption = interruption;
    for (const attempt of this.attempts) attempt.abandon(interruption.failure);
    this.#controller?.abort();
  }

  skip({ provider, model }: Step, { reason, detail, retryAfterMs }: Skip): void {
    if (
      this.skipped.some(
        (one) => 'model' in one && one.provider === provider.name && one.model === model && one.reason === reason,
      )
    )
      return;
    this.skipped.push({ provider: provider.name, model, reason, detail, retryAfterMs });
  }

  onClose(action: () => void): void {
    this.#closers.push(action);
  }

  /** Settles and releases all that the call still holds. */
  close(): void {
    clearTimeout(this.#deadlineTimer);
    for (const attempt of this.attempts)
      if (attempt.latencyMs === undefined) attempt.abandon(new Failure('cancelled', 'call_ended'));
    for (const action of this.#closers) action();
  }
}
