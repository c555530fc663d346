import type { Trigger } from '../../crds/schema/fallback-chain.ts';
import type { Strategy } from '../../crds/schema/model-alias.ts';
import type { Capability, ModelFacts } from '../../crds/schema/model-facts.ts';
import type { Params } from '../../crds/schema/params.ts';
import type { CallerDialectName, DialectName } from '../provider-types.ts';
import type { Alias, Chain, ModelRef, Price, Provider, Tenant } from '../snapshot.ts';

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
  readonly patience?: Plan['patience'];
  /** In place of the alias's own. */
  readonly strategy?: Strategy | undefined;
  /** Names the conversation or the end user, for an alias that is sticky. */
  readonly affinity?: string | undefined;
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
  readonly healthOf?: (step: Step) => Health | undefined;
}

/** How a model has been doing. */
export interface Health {
  /** Above 0, and exactly 1 when nothing is wrong. */
  readonly score: number;
  readonly inFlight: number;
  /** The share of its limits that is free. */
  readonly headroom: number;
  /** The median wait for an answer, or for a stream's first content. */
  readonly typicalMs: number | undefined;
}

export interface Plan
  extends Pick<Chain, 'retry' | 'hedgeAfter' | 'validateOutput' | 'acceptWhen' | 'refusal' | 'stale'> {
  /** Those of the other aliases that it has steps from. */
  readonly guardrails?: readonly string[] | undefined;
  /** In the order to try them. */
  readonly steps: readonly Step[];
  readonly dropped: readonly Dropped[];
  readonly maxAttempts: number;
  /** What a call that can come back later waits for: a throttled first choice, or only a model that is down. */
  readonly patience?: 'firstChoice' | 'recovery' | undefined;
}

export interface Step {
  readonly provider: Provider;
  readonly model: string;
  readonly facts: ModelFacts | undefined;
  readonly dialect: DialectName;
  readonly price: Price | undefined;
  /** Why it is in the plan. */
  readonly reason: Strategy | 'sticky' | 'standby' | 'chain' | 'pinned';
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
  | 'breakerOpen'
  | 'resting'
  | 'retryBudget'
  | 'tooSlow'
  | 'rolledBack'
  | 'retired'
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

/** An objection that is found only when a step's turn comes. */
export interface Skip extends Objection {
  readonly retryAfterMs?: number;
}

export type Dropped = Objection & (ModelRef | { readonly alias: string });
