import type { ErrorCode } from '../errors/catalogue.ts';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { Job } from './job.ts';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 600_000;
const MAX_EVIDENCE = 10;

/** Only a person can mend these. */
const FOR_REVIEW: readonly ErrorCode[] = [
  'BUDGET_EXCEEDED',
  'FORBIDDEN',
  'MODEL_NOT_FOUND',
  'NO_ROUTE_AVAILABLE',
  'PROVIDER_AUTH_FAILED',
  'PROVIDER_QUOTA_EXHAUSTED',
  'UNAUTHENTICATED',
];
/** These say when to come back, and nothing about the job. */
const THROTTLES: readonly ErrorCode[] = [
  'RATE_LIMIT_EXCEEDED',
  'PROVIDER_RATE_LIMITED',
  'OVERLOADED',
  'STORE_UNAVAILABLE',
  'CONFLICT',
];

export interface FailedRun {
  readonly error: GatewayError;
  readonly requestId: string | null;
  /** Whether any provider was called. A run that open breakers turned away is not held against the job. */
  readonly reachedProvider: boolean;
  readonly maxAttempts: number;
  readonly now: number;
}

/** What becomes of a job after a run with no answer. */
export function afterFailure(
  job: Job,
  { error, requestId, reachedProvider, maxAttempts, now }: FailedRun,
): Partial<Job> {
  const { code, kind, message, details } = error;
  const entry = {
    at: new Date(now).toISOString(),
    request_id: requestId,
    code: error.shownCode,
    message,
    fields: details.fields,
  };
  const evidence = [...job.evidence, entry].slice(-MAX_EVIDENCE);
  const releasedAt = (releaseAt: number) => ({ status: 'queued', releaseAt, evidence }) as const;

  if (details.fields?.on_breach === 'queue') return releasedAt(Date.parse(String(details.fields.resets_at)));
  if (FOR_REVIEW.includes(code)) return { status: 'needs_review', evidence };
  if (THROTTLES.includes(code) || (code === 'MODEL_UNAVAILABLE_TRY_LATER' && !reachedProvider)) {
    const throttledSince = code === 'PROVIDER_RATE_LIMITED' ? (job.throttledSince ?? now) : job.throttledSince;
    return { ...releasedAt(now + (details.retryAfterMs ?? FIRST_RETRY_MS)), throttledSince };
  }
  if (kind.status < 500) return { status: 'failed', evidence };
  const attempts = job.attempts + 1;
  if (attempts >= maxAttempts) return { status: 'dead', attempts, evidence };
  return { ...releasedAt(now + Math.min(FIRST_RETRY_MS * 2 ** job.attempts, LONGEST_RETRY_MS)), attempts };
}
