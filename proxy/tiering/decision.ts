/** What one route, or the classifier, made of a call. It goes into the audit record as it is. */
export interface TierDecision {
  /** The alias that has the rule. */
  readonly alias: string;
  /** `route:NAME` or `classifier`. */
  readonly rule: string;
  readonly outcome: 'taken' | 'shadow' | 'noMatch' | 'lowConfidence' | 'kept' | 'noRoute' | 'undecided';
  /** The alias that it chose. */
  readonly to?: string | undefined;
  /** The similarity, or the classifier's confidence. */
  readonly score?: number | undefined;
}
