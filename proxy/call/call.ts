import { randomUUID } from 'node:crypto';
import type { Workload } from '../../crds/schema/limits.ts';
import type { Dropped, Plan } from '../../policy/plan/types.ts';
import type { Alias, Key, Policy, Tenant } from '../../policy/snapshot.ts';
import type { CallerDialect, CallRequest } from '../dialects/dialect.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { Failure } from '../providers/failure.ts';
import type { Attempt } from './attempt.ts';
import type { Channel, HeaderSet } from './channel.ts';
import { after } from './timer.ts';

export interface Endpoint {
  readonly path: string;
  readonly dialect: CallerDialect;
}

/** The terms on which a call runs: the tenant's, then the key's, then what the request adds. */
export interface Terms {
  readonly alias: Alias;
  readonly tenant: Tenant;
  readonly key: Key;
  readonly workload: Workload;
  /** Nano-dollars. */
  readonly costCeiling: number | undefined;
  readonly feature: string | undefined;
  readonly user: string | undefined;
  readonly dataClasses: readonly string[];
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
  readonly attempts: Attempt[] = [];
  /** Steps of the plan that admission passed over. */
  readonly skipped: (Dropped & { readonly retryAfterMs?: number })[] = [];

  /** Set for a key that is known, even when it is then refused. */
  key: Key | undefined;
  body: JsonBody | undefined;
  request: CallRequest | undefined;
  terms: Terms | undefined;
  plan: Plan | undefined;
  /** The alias that was asked for, when a spent budget sent the call to another. */
  degradedFrom: string | undefined;
  borrowed = false;
  rateHeaders: HeaderSet = {};
  /** The provenance of the earlier answer that it repeats. */
  replayed: HeaderSet | undefined;
  error: GatewayError | undefined;
  interruption: Interruption | undefined;

  readonly #started = performance.now();
  readonly #controller = new AbortController();
  readonly #closers: (() => void)[] = [];
  #deadlineMs = Infinity;
  #expire = () => {};
  #deadlineTimer: NodeJS.Timeout | undefined;

  constructor(endpoint: Endpoint, channel: Channel, policy: Policy) {
    this.endpoint = endpoint;
    this.channel = channel;
    this.policy = policy;
    channel.onHangUp(() => this.interrupt({ failure: new Failure('cancelled', 'caller_hung_up') }));
  }

  /** Aborts when the call is interrupted. */
  get signal(): AbortSignal {
    return this.#controller.signal;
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
    this.attempts.at(-1)?.abandon(interruption.failure);
    this.#controller.abort();
  }

  onClose(action: () => void): void {
    this.#closers.push(action);
  }

  /** Settles and releases all that the call still holds. */
  close(): void {
    clearTimeout(this.#deadlineTimer);
    this.attempts.at(-1)?.abandon(new Failure('cancelled', 'call_ended'));
    for (const action of this.#closers) action();
  }
}
