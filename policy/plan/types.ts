import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { Capability, ModelFacts } from '../../crds/schema/model-facts.ts';
import type { Params } from '../../crds/schema/params.ts';
import type { CallerDialectName, DialectName } from '../provider-types.ts';
import type { Alias, ModelRef, Price, Provider, RetryPolicy, Tenant } from '../snapshot.ts';

/** How much a call could use. */
export interface Demand {
  /** A realistic estimate. */
  readonly inputTokens: number;
  /** Never less than the provider will count. */
  readonly inputBound: number;
  readonly outputCap: number | undefined;
  /** How many answers it asks for, which is none for an embedding. */
  readonly choices: number;
  readonly serviceTier?: string | undefined;
}

/** What the planner knows of a call. */
export interface CallFacts extends Demand {
  readonly alias: Alias;
  readonly tenant: Tenant;
  /** The tenant's classes and the call's own. */
  readonly dataClasses: readonly string[];
  readonly dialect: CallerDialectName;
  readonly needs: readonly Capability[];
  /** The most that the model must hold at once. Default: `inputTokens`. */
  readonly windowTokens?: number | undefined;
  /** Whether a budget in dollars applies. */
  readonly budgeted?: boolean;
  /** Nano-dollars. */
  readonly costCeiling?: number | undefined;
  readonly maxAttempts?: number | undefined;
  /** Every answer is second best, because a budget sent the call to this alias. */
  readonly degraded?: boolean;
  /** Says which field of the request, if any, a step's API has no way to carry. */
  readonly inexpressibleBy: (step: Step) => Inexpressible | undefined;
  readonly pin?: Pin | undefined;
}

/** The deployment that made state which the call carries. */
export interface Pin extends ModelRef {
  /** Whether the call makes no sense anywhere else. Encrypted reasoning can be left behind; a stored response cannot. */
  readonly required: boolean;
}

export interface Inexpressible {
  readonly field: string;
  readonly why: string;
}

/** What the planner knows of the world. */
export interface Signals {
  /** Uniform in [0, 1). */
  readonly random: () => number;
  readonly now: number;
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
  readonly price: Price | undefined;
  /** Why it is in the plan. */
  readonly reason: 'weighted' | 'standby' | 'chain' | 'pinned';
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
  | 'pinned'
  | 'capability'
  | 'inexpressible'
  | 'contextWindow'
  | 'noPrice'
  | 'costCeiling'
  | 'atCapacity'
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
