import type { FailureClass, FailureFacts } from '../../policy/plan/walk.ts';

interface Details {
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

  constructor(failureClass: FailureClass, code: string, { retryAfterMs, explanation, param }: Details = {}) {
    super(`${failureClass}: ${code}`);
    this.class = failureClass;
    this.code = code;
    this.retryAfterMs = retryAfterMs;
    this.explanation = explanation;
    this.param = param;
  }
}
