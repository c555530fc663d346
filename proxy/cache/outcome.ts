import type { ModelRef } from '../../policy/snapshot.ts';

/** What the cache made of a call. */
export interface CacheOutcome {
  readonly status: 'miss' | 'exact' | 'semantic' | 'stale' | 'bypass';
  /** Set for a hit. `saved` is what the answer cost when it was made, in dollars. */
  readonly served?: ModelRef & {
    readonly region: string | undefined;
    readonly ageMs: number;
    readonly saved: string | undefined;
    readonly similarity?: number | undefined;
  };
  /** Set when the first answer had to be repaired, and so is not worth keeping. */
  readonly repaired?: boolean;
}

export const BYPASS: CacheOutcome = { status: 'bypass' };
