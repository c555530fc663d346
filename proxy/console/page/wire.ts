// What the admin API sends the page. Times are epoch milliseconds, and money is in dollars.

import type { DroppedRoute, GuardrailCheck, Outcome, RecentCall, TierChoice } from '../../../store/recent-call.ts';

/** Whose calls a view shows: the fleet's, or for one of two reasons only this replica's. */
export type Reach = 'fleet' | 'noRedis' | 'redisDown';

export interface Standing {
  readonly now: number;
  readonly reach: Reach;
  readonly replica: string;
  /** Null until a policy is loaded. */
  readonly revision: string | null;
  /** How many replicas are live, and how many of them serve that revision. */
  readonly replicas: { readonly live: number; readonly current: number } | null;
}

export interface View {
  readonly standing: Standing;
}

/** The first rows of a list, and how long all of it is. */
export interface Rows<Row> {
  readonly rows: readonly Row[];
  readonly total: number;
}

export interface Timeline {
  readonly start: number;
  readonly stepMs: number;
  readonly steps: number;
}

export interface TrafficView extends View {
  readonly timeline: Timeline;
  readonly outcomes: Readonly<Record<Outcome, readonly number[]>>;
  readonly aliases: Rows<AliasRow>;
  readonly models: Rows<ModelRow>;
  /** Whether there were more names than could be counted apart. */
  readonly crowded: boolean;
}

export interface AliasRow {
  readonly name: string;
  readonly strategy: string;
  readonly calls: number;
  readonly failed: number;
  readonly refused: number;
  readonly cached: number;
  readonly split: readonly {
    readonly model: string;
    /** `fallback` is a model that answered without being a candidate. */
    readonly role: 'candidate' | 'canary' | 'standby' | 'fallback';
    /** Its share of the weights. */
    readonly configured: number;
    readonly answers: number;
  }[];
  readonly rollout: {
    readonly model: string;
    readonly steps: readonly number[];
    readonly intervalMs: number;
    readonly percent: number;
    readonly progress?: { readonly phase: string; readonly message: string; readonly since: number };
  } | null;
}

export interface ModelRow {
  readonly model: string;
  readonly region: string | null;
  /** Why policy sends it no calls. */
  readonly unusable: 'suspended' | 'noCredential' | null;
  /** Null while the store is down. */
  readonly breaker: {
    readonly phase: 'closed' | 'open' | 'halfOpen' | 'held';
    readonly cooldownLeftMs: number;
    readonly restLeftMs: number;
  } | null;
  /** This replica's score, from 0 to 1. Null before it has had a call for the model, and while a breaker decides. */
  readonly health: number | null;
  readonly attempts: number;
  /** By class, commonest first. */
  readonly failures: readonly (readonly [string, number])[];
  readonly meanWaitMs: number | null;
}

export type SpendRange = 'hour' | 'day' | 'month';

export interface SpendView extends View {
  readonly timeline: Timeline;
  readonly totalUsd: number;
  readonly tenants: Rows<TenantRow>;
  readonly crowded: boolean;
}

export interface TenantRow {
  readonly name: string;
  readonly totalUsd: number;
  /** The dearest, in order of name. The name is empty for calls with no feature, and null for all the rest together. */
  readonly features: readonly { readonly name: string | null; readonly usd: readonly number[] }[];
  /** The spend in each step that would just use up the tightest budget on all of the tenant's calls. */
  readonly paceUsd: number | null;
  readonly budgets: Rows<BudgetRow>;
}

export interface BudgetRow {
  readonly scope: string;
  readonly period: string;
  readonly start: number;
  readonly end: number;
  readonly unit: 'usd' | 'tokens';
  readonly limit: number;
  readonly perUser: boolean;
  /** Null while the store is down, and for a budget that each end user has one of. */
  readonly spent: number | null;
  readonly onBreach: string;
}

export interface CallsView extends View {
  readonly calls: readonly RecentCall[];
}

/** Names to suggest in the form. */
export interface ChoicesView extends View {
  readonly keys: readonly string[];
  readonly aliases: readonly string[];
  readonly providers: readonly string[];
}

export interface Question {
  readonly key: string;
  readonly model?: string | undefined;
  readonly dialect?: string | undefined;
  /** A request's JSON, as text. */
  readonly request?: string | undefined;
  readonly headers?: Readonly<Record<string, string>>;
  readonly down?: readonly string[];
}

export type Verdict =
  | { readonly refusal: { readonly status: number; readonly code: string; readonly message: string } }
  | { readonly plan: ExplainedPlan };

/** What `sluice explain --json` prints, with dropped routes as a recent call has them. */
export interface ExplainedPlan {
  readonly revision: string;
  readonly tenant: string;
  readonly caller: string;
  readonly alias: string;
  readonly data_classes: readonly string[];
  readonly input_tokens: number;
  readonly guardrails: readonly GuardrailCheck[];
  readonly decisions: readonly TierChoice[];
  readonly first: { readonly provider: string; readonly model: string } | null;
  readonly steps: readonly {
    readonly provider: string;
    readonly model: string;
    readonly region: string | null;
    readonly reason: string;
    readonly only_on: readonly string[] | null;
    readonly degraded: boolean;
    readonly worst_case_usd: string | null;
  }[];
  readonly dropped: readonly DroppedRoute[];
  readonly max_attempts: number;
  readonly worst_case_usd: string | null;
}
