// A stored format: fields may be added, but none is removed or changes meaning. It holds no prompt and no answer.

/** `recovered` is an answer that took a retry, a fallback or a second best. */
export type Outcome = 'answered' | 'recovered' | 'failed' | 'refused' | 'cancelled';

export interface RecentCall {
  readonly id: string;
  /** When it arrived, in epoch milliseconds. */
  readonly at: number;
  readonly outcome: Outcome;
  readonly status: number;
  readonly error: string | null;
  readonly replica: string;
  readonly revision: string;
  readonly endpoint: string;
  readonly stream: boolean;
  readonly tenant: string | null;
  readonly key: string | null;
  readonly feature: string | null;
  readonly user: string | null;
  readonly dataClasses: readonly string[];
  readonly alias: string | null;
  /** The alias that the caller named, when a tier or a spent budget sent the call to another. */
  readonly askedAlias: string | null;
  /** As `provider/model`. */
  readonly model: string | null;
  readonly fallbackReason: string | null;
  readonly degraded: boolean;
  readonly replayed: boolean;
  readonly cache: {
    readonly status: string;
    readonly similarity: number | null;
    readonly savedUsd: string | null;
  } | null;
  readonly inputTokens: number;
  readonly outputTokens: number;
  readonly costUsd: string | null;
  readonly latencyMs: number;
  readonly attempts: readonly RecentAttempt[];
  readonly dropped: readonly DroppedRoute[];
  readonly decisions: readonly TierChoice[];
  readonly guardrails: readonly GuardrailCheck[];
  readonly tools: readonly ToolCheck[];
  /** How many entries of those five lists did not fit. */
  readonly omitted: number;
}

export interface RecentAttempt {
  readonly model: string;
  readonly kind: string;
  /** `ok`, or the class of its failure. */
  readonly class: string;
  readonly status: number | null;
  readonly code: string | null;
  readonly providerRequestId: string | null;
  /** From the start of the call. The other two times are from its own start. */
  readonly startMs: number;
  readonly firstContentMs: number | null;
  readonly latencyMs: number;
  readonly costUsd: string | null;
}

export interface DroppedRoute {
  readonly route: string;
  readonly reason: string;
  readonly detail: string | null;
}

export interface TierChoice {
  readonly alias: string;
  readonly rule: string;
  readonly outcome: string;
  readonly to?: string | undefined;
}

export interface GuardrailCheck {
  readonly policy: string;
  readonly direction: string;
  readonly rule: number;
  readonly check: string;
  readonly action: string;
  readonly outcome: string;
  readonly matches: number;
  readonly enforced: boolean;
}

export interface ToolCheck {
  readonly tool: string;
  readonly verdict: string;
  readonly policy: string | null;
  readonly enforced: boolean;
  readonly round: number;
}
