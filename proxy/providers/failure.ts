import type { FailureClass, FailureFacts } from '../../policy/plan/walk.ts';
import type { Usage } from '../../policy/usage.ts';

/** A change to a request that a model refused, after which it is worth sending again. */
export type Remedy =
  'omitReasoningHistory' | 'otherReasoningStyle' | 'commonEffort' | 'omitReasoning' | 'omitCacheMarkers';

interface Details {
  readonly remedy?: Remedy | undefined;
  readonly retryAfterMs?: number | undefined;
  /** The provider's own words. They may quote the prompt, so they go to the caller and nowhere else. */
  readonly explanation?: string;
  readonly param?: string | undefined;
}

/** Why one provider call failed. */
export class Failure extends Error implements FailureFacts {
  readonly class: FailureClass;
  /** The provider's code or ours: one short word, safe to record. */
  readonly code: string;
  readonly retryAfterMs: number | undefined;
  readonly explanation: string | undefined;
  readonly param: string | undefined;
  readonly remedy: Remedy | undefined;
  /** What the provider says that it used before it failed. */
  usage: Usage | undefined;

  constructor(failureClass: FailureClass, code: string, { retryAfterMs, explanation, param, remedy }: Details = {}) {
    super(`${failureClass}: ${code}`);
    this.class = failureClass;
    this.code = code;
    this.retryAfterMs = retryAfterMs;
    this.explanation = explanation;
    this.param = param;
    this.remedy = remedy;
  }

  /** Whether the provider itself said that the call failed. */
  get reported(): boolean {
    return this.explanation !== undefined;
  }
}
