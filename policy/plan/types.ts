import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { Capability, ModelFacts } from '../../crds/schema/model-provider.ts';
import type { Params } from '../../crds/schema/params.ts';
import type { DialectName } from '../provider-types.ts';
import type { Alias, ModelRef, Provider, RetryPolicy, Tenant } from '../snapshot.ts';

/** What the planner knows of a call. */
export interface CallFacts {
  readonly alias: Alias;
  readonly tenant: Tenant;
  /** The tenant's classes and the call's own. */
  readonly dataClasses: readonly string[];
  readonly needs: readonly Capability[];
  /** An estimate. */
  readonly inputTokens: number;
  /** Says which field of the request, if any, a dialect has no way to carry. */
  readonly inexpressibleIn: (dialect: DialectName) => Inexpressible | undefined;
}

export interface Inexpressible {
  readonly field: string;
  readonly why: string;
}

/** What the planner knows of the world. */
export interface Signals {
  /** Uniform in [0, 1). */
  readonly random: () => number;
}

export interface Plan {
  /** In the order to try them. */
  readonly steps: readonly Step[];
  readonly dropped: readonly Dropped[];
  readonly maxAttempts: number;
  readonly retry: RetryPolicy;
}

export interface Step {
  readonly provider: Provider;
  readonly model: string;
  readonly facts: ModelFacts | undefined;
  readonly dialect: DialectName;
  /** Why it is in the plan. */
  readonly reason: 'weighted' | 'standby' | 'chain';
  /** The failures that may lead to it. */
  readonly triggers: readonly Trigger[];
  /** True when nothing but one of its triggers may lead to it, so it cannot open a call. */
  readonly onlyOnTrigger: boolean;
  readonly degraded: boolean;
  readonly timeoutMs: number;
  readonly params: Params;
}

export type DropReason =
  | 'residency'
  | 'dataClass'
  | 'capability'
  | 'inexpressible'
  | 'contextWindow'
  | 'suspended'
  | 'noCredential'
  | 'notFound'
  | 'degradeNotAllowed'
  | 'duplicate';

export interface Objection {
  readonly reason: DropReason;
  readonly detail: string;
  /** The field of the request that caused it. */
  readonly field?: string;
}

export type Dropped = Objection & (ModelRef | { readonly alias: string });
