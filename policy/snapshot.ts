import type { CacheSpec } from '../crds/schema/cache.ts';
import type { Trigger } from '../crds/schema/fallback-chain.ts';
import type { SecretRef } from '../crds/schema/fields.ts';
import { SETTINGS_NAME } from '../crds/schema/gateway-settings.ts';
import type { ContentRule, GuardrailPolicySpec } from '../crds/schema/guardrail-policy.ts';
import type { Capacity, Workload } from '../crds/schema/limits.ts';
import type { Strategy } from '../crds/schema/model-alias.ts';
import type { ModelFacts } from '../crds/schema/model-facts.ts';
import type { Params } from '../crds/schema/params.ts';
import type { ProviderType } from '../crds/schema/provider-type.ts';
import type { RolloutStatus } from '../crds/schema/rollout.ts';
import type { ConversationsSpec } from '../crds/schema/stored-work.ts';
import type { TenantQuotaSpec } from '../crds/schema/tenant-quota.ts';
import type { ClassifierSpec, RouteSpec } from '../crds/schema/tiering.ts';
import type { BreakerRules } from './breaker-rules.ts';
import type { Quota, Settings } from './limits/types.ts';

/**
 * Compiled policy: immutable, free of secrets, and a stored format. Every table is keyed by object name
 * unless it says otherwise, and every row is plain JSON. Times are epoch milliseconds.
 */
export interface Snapshot extends Tables {
  /** A digest of the tables, so equal policy has an equal revision. */
  readonly revision: string;
}

export interface Tables {
  readonly providers: ReadonlyMap<string, Provider>;
  /** Keyed by `modelId`. */
  readonly models: ReadonlyMap<string, ModelFacts>;
  readonly aliases: ReadonlyMap<string, Alias>;
  /** From each spelling that a caller may put in `model` to the alias's name. */
  readonly spellings: ReadonlyMap<string, string>;
  readonly chains: ReadonlyMap<string, Chain>;
  readonly tenants: ReadonlyMap<string, Tenant>;
  /** Keyed by the hex SHA-256 of the key, or by a ServiceAccount's user name. */
  readonly keys: ReadonlyMap<string, Key>;
  /** The keys that a token can prove, by its issuer. */
  readonly jwtKeys: ReadonlyMap<string, readonly Key[]>;
  readonly guardrails: ReadonlyMap<string, Guardrail>;
  readonly settings: ReadonlyMap<string, Settings>;
  readonly priceBooks: ReadonlyMap<string, PriceBook>;
  /** Keyed by the priced model's name. The first entry that applies wins. */
  readonly prices: ReadonlyMap<string, readonly Price[]>;
}

/** Provider keys by credential id. They travel beside a snapshot, never in it. */
export type Credentials = ReadonlyMap<string, string>;

/** All that a proxy needs in order to serve. */
export interface Policy {
  readonly snapshot: Snapshot;
  readonly credentials: Credentials;
}

export interface Provider {
  readonly name: string;
  readonly type: ProviderType;
  /** Without a trailing slash. */
  readonly baseURL: string;
  readonly region?: string;
  readonly dataClasses: readonly string[];
  readonly suspended: boolean;
  /** Absent when the endpoint takes no key. Empty when it does and none could be read. */
  readonly credentials?: readonly CredentialRef[];
  /** The certificates to trust, likewise absent or empty, and otherwise one entry. */
  readonly trust?: readonly CredentialRef[];
  readonly headers?: Readonly<Record<string, string>>;
  readonly apiVersion?: string;
  readonly project?: string;
  readonly roleArn?: string;
  readonly limits?: Readonly<Capacity> & { readonly interactiveReserve?: number };
  readonly breaker?: BreakerRules;
}

export interface CredentialRef {
  /** Changes with the key and with the endpoint, so a key is only ever paired with the URL it was meant for. */
  readonly id: string;
  readonly secretRef: SecretRef;
  readonly standby: boolean;
}

export interface ModelRef {
  readonly provider: string;
  readonly model: string;
}

export interface Candidate extends ModelRef {
  readonly weight: number;
  /** Its weight is a rollout's share, which holds under every strategy. */
  readonly canary?: boolean;
}

export interface Alias {
  readonly name: string;
  readonly names: readonly string[];
  readonly candidates: readonly Candidate[];
  readonly chain?: string;
  readonly timeouts: Timeouts;
  readonly params: Params;
  readonly cachePrompts?: boolean;
  readonly strategy?: Strategy;
  readonly sticky?: boolean;
  readonly buffered?: boolean;
  readonly cache?: CacheSpec;
  readonly conversations?: ConversationsSpec;
  readonly guardrails?: readonly string[];
  readonly routes?: readonly RouteSpec[];
  readonly classifier?: ClassifierSpec;
  /** A canary that failed. It serves none of this alias's calls, not even as a step of its chain. */
  readonly rolledBack?: ModelRef;
  readonly mirror?: ModelRef & { readonly percent: number };
  readonly rollout?: Rollout;
}

/** How far a canary has come. It is for people to read: routing goes by the candidates' weights. */
export interface Rollout {
  readonly candidate: ModelRef;
  /** In percent, rising. */
  readonly steps: readonly number[];
  readonly intervalMs: number;
  readonly percent: number;
  /** Absent until an operator has taken it up, which in files is never. */
  readonly progress?: Pick<RolloutStatus, 'phase' | 'message'> & { readonly since: number };
}

export interface Timeouts {
  readonly totalMs: number;
  readonly attemptMs: number;
  readonly firstTokenMs: number;
  readonly idleMs: number;
}

export interface Chain {
  readonly steps: readonly ChainStep[];
  readonly triggers: readonly Trigger[];
  readonly allowDegrade: boolean;
  readonly maxAttempts?: number;
  readonly retry: RetryPolicy;
  /** Milliseconds, unless it is the model's own p95. */
  readonly hedgeAfter?: number | 'p95';
  readonly stale?: StaleStep;
  readonly validateOutput?: boolean;
  readonly acceptWhen?: string;
  readonly refusal?: { readonly code?: string; readonly humanHint?: string };
}

export interface ChainStep {
  readonly target: ModelRef | { readonly alias: string };
  readonly triggers?: readonly Trigger[];
  readonly timeoutMs?: number;
  readonly params?: Params;
  readonly degraded: boolean;
}

/** A chain's cache step. */
export interface StaleStep {
  /** How many steps come before it. */
  readonly position: number;
  readonly maxAgeMs: number;
  readonly triggers: readonly Trigger[];
}

export interface RetryPolicy {
  readonly attempts: number;
  readonly backoffMs: number;
  readonly waitForRetryAfterMs: number;
}

export interface Tenant extends Quota {
  readonly name: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly suspended: boolean;
  readonly aliases?: readonly string[];
  readonly regions?: readonly string[];
  readonly providers?: readonly string[];
  readonly dataClasses: readonly string[];
  readonly whenLimited?: TenantQuotaSpec['whenLimited'];
  readonly whenStoreDown?: TenantQuotaSpec['whenStoreDown'];
  /** Nano-dollars. */
  readonly maxCostPerCall?: number;
  readonly guardrails?: readonly string[];
  readonly cache?: boolean;
  readonly logContent?: boolean;
  readonly strict?: TenantQuotaSpec['strict'];
}

export interface Key extends Quota {
  readonly name: string;
  readonly tenant: string;
  readonly aliases?: readonly string[];
  readonly feature?: string;
  readonly expiresAt?: number;
  readonly workloads?: readonly Workload[];
  readonly guardrails?: readonly string[];
  readonly claims?: Readonly<Record<string, string>>;
}

export interface Guardrail extends Pick<GuardrailPolicySpec, 'tools'> {
  readonly name: string;
  /** Changes with any edit. */
  readonly digest: string;
  readonly enforced: boolean;
  readonly input: readonly ContentRule[];
  readonly output: readonly ContentRule[];
}

export interface PriceBook {
  readonly effectiveFrom: number;
}

export interface Price {
  readonly book: string;
  readonly effectiveFrom: number;
  readonly provider?: string;
  readonly rates: Rates;
  /** Highest threshold first. */
  readonly tiers: readonly { readonly aboveInputTokens: number; readonly rates: Rates }[];
  readonly serviceTiers?: readonly { readonly name: string; readonly multiplier: number }[];
}

/** Whole nano-dollars for a million tokens. */
export interface Rates {
  readonly input: number;
  readonly output: number;
  readonly cacheRead: number;
  readonly cacheWrite: number;
  readonly cacheWrite1h: number;
}

/** Unambiguous, because a provider's name has no slash. */
export const modelId = ({ provider, model }: ModelRef): string => `${provider}/${model}`;

export const isUsable = (provider: Provider | undefined): boolean =>
  provider !== undefined && provider.credentials?.length !== 0 && provider.trust?.length !== 0;

const NO_SETTINGS: Settings = { workloads: {}, issuers: [] };

export const settingsOf = ({ settings }: Pick<Tables, 'settings'>): Settings =>
  settings.get(SETTINGS_NAME) ?? NO_SETTINGS;

/** Every key, once, however many ways there are to prove it. */
export const keysOf = ({ keys, jwtKeys }: Tables): Key[] => [
  ...new Map([...keys.values(), ...[...jwtKeys.values()].flat()].map((key) => [key.name, key])).values(),
];

export const quotasOf = (tables: Tables) => [
  ...[...tables.tenants.values()].map((quota) => ({ kind: 'TenantQuota', tenant: quota.name, quota })),
  ...keysOf(tables).map((quota) => ({ kind: 'GatewayKey', tenant: quota.tenant, quota })),
];
