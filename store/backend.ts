import type { BreakerChange, BreakerClaim, BreakerView } from './breaker.ts';

/**
 * Shared state, in Redis or in memory. All the keys of one scope are on one node, so an operation on a scope is
 * atomic. Amounts are whole numbers below 2^53, and times are the backend's own.
 */
export interface Backend extends Records {
  /** Takes all the claims or none. */
  take(scope: string, claims: readonly Claim[], leaseMs: number): Promise<Reading>;
  /** What `take` would find, with nothing taken. */
  read(scope: string, claims: readonly Claim[]): Promise<Reading>;
  apply(scope: string, changes: readonly Change[], leaseMs: number): Promise<Applied>;
}

export interface Records {
  get(keys: readonly string[]): Promise<(string | undefined)[]>;
  put(key: string, value: string, ttlMs: number): Promise<void>;
  /** Returns the value that was there already, if any. */
  putIfAbsent(key: string, value: string, ttlMs: number): Promise<string | undefined>;
  remove(key: string): Promise<void>;
}

export interface Bucket {
  readonly key: string;
  readonly capacity: number;
  readonly perMinute: number;
}

export type Claim = BucketClaim | SlotClaim | CounterClaim | BreakerClaim;

interface Claimed {
  /** Taken whether or not it fits. */
  readonly forced?: boolean | undefined;
}

/** A full bucket lets any cost through, and then owes the rest. */
export interface BucketClaim extends Bucket, Claimed {
  readonly kind: 'bucket';
  readonly cost: number;
  /** How much must be left afterwards. */
  readonly floor?: number | undefined;
  /** The caller's guaranteed part. While that covers the cost, the claim passes even if the bucket goes into debt. */
  readonly share?: Bucket | undefined;
}

export interface SlotClaim extends Claimed {
  readonly kind: 'slots';
  readonly key: string;
  readonly limit: number;
  readonly hold: string;
  readonly share?: { readonly key: string; readonly limit: number } | undefined;
}

/** A hold on a budget. If its lease expires it is charged, since the provider may have billed it. */
export interface CounterClaim extends Claimed {
  readonly kind: 'counter';
  readonly key: string;
  readonly limit: number;
  readonly amount: number;
  readonly hold: string;
  readonly ttlMs: number;
}

export interface Reading {
  readonly granted: boolean;
  readonly now: number;
  /** For each claim, as it was before anything was taken. */
  readonly states: readonly ClaimState[];
}

export interface ClaimState {
  readonly fits: boolean;
  /** A bucket's level, the slots in use, or a counter's spend. */
  readonly level: number;
  readonly held: number;
  /** Whether a bucket's guaranteed part covers it. */
  readonly fromShare: boolean;
  readonly breaker?: BreakerView | undefined;
}

/** All but `refill` and `breaker` can be applied again, with no further effect. */
export type Change =
  | BreakerChange
  | ({ readonly kind: 'refill'; readonly amount: number } & Bucket)
  | ({ readonly kind: 'lower'; readonly level: number } & Bucket)
  /** Renews a slot's lease, or takes it again if it was lost. */
  | { readonly kind: 'lease' | 'free'; readonly key: string; readonly hold: string }
  /** Likewise for a budget's hold. One that was charged on expiry becomes a hold again. */
  | {
      readonly kind: 'hold';
      readonly key: string;
      readonly hold: string;
      readonly amount: number;
      readonly ttlMs: number;
    }
  /**
   * Replaces a hold with what was spent. `total` is all that this writer has ever spent on the counter, so a repeat
   * adds nothing, and a write that was lost is made good by the next.
   */
  | {
      readonly kind: 'settle';
      readonly key: string;
      readonly hold: string;
      readonly writer: string;
      readonly total: number;
      readonly ttlMs: number;
    };

export interface Applied {
  readonly now: number;
  /** For each change: a breaker's phases, or a stretch of a counter's spend. Across all writers, each is reported once. */
  readonly shifts: readonly { readonly from: number; readonly to: number }[];
}

/** Where the leases of a counter's holds, or of a breaker's probes, are kept. */
export const leasesKey = (key: string): string => `${key}:leases`;

export const GLOBAL_SCOPE = 'g';
export const tenantScope = (name: string): string => `t:${name}`;
export const providerScope = (name: string): string => `p:${name}`;
