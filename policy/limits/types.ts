import type { BudgetSpec, Capacity, Workload } from '../../crds/schema/limits.ts';
import type { ConversationSettings, QueueSettings } from '../../crds/schema/stored-work.ts';

/** Which calls a limit or a budget applies to, and where it is counted. */
export interface Selector {
  /** Names its state in the store. It depends on what is counted and not on the amount, so an edit keeps the count. */
  readonly id: string;
  /** The GatewayKey that declares it. Absent for a tenant's own. */
  readonly key?: string;
  readonly aliases?: readonly string[];
  readonly keys?: readonly string[];
  readonly feature?: string;
  readonly per?: 'user';
}

export interface Limit extends Selector, Readonly<Capacity> {
  readonly burst?: number;
  readonly reserved?: Readonly<Record<string, number>>;
}

export interface Budget extends Selector {
  readonly period: BudgetSpec['period'];
  readonly unit: 'usd' | 'tokens';
  /** Nano-dollars or tokens. */
  readonly amount: number;
  readonly onBreach: BudgetSpec['onBreach'];
  readonly degradeTo?: string;
  readonly alertAt: readonly number[];
  readonly from?: number;
  readonly until?: number;
}

/** What a tenant or a key may use. */
export interface Quota {
  readonly limits?: readonly Limit[];
  readonly budgets?: readonly Budget[];
}

export interface Settings {
  readonly workloads: Partial<Record<Workload, { readonly deadlineMs?: number; readonly maxAttempts?: number }>>;
  readonly overflow?: { readonly rpm?: number; readonly tpm?: number; readonly maxTenantShare: number };
  /** Nano-dollars. */
  readonly spendPerHour?: number;
  readonly retryBudget?: { readonly ratio: number; readonly minPerSecond: number };
  readonly queue?: QueueSettings;
  readonly conversations?: ConversationSettings;
  readonly issuers: readonly Issuer[];
}

export interface Issuer {
  readonly issuer: string;
  readonly audience: string;
  readonly jwksURL?: string;
}
