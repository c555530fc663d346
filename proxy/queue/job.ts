import { RawJson } from '../json/raw.ts';

export const JOB_STATUSES = [
  'queued',
  'running',
  'completed',
  'failed',
  'cancelled',
  'expired',
  'needs_review',
  'dead',
] as const;
export type JobStatus = (typeof JOB_STATUSES)[number];

/** Why one run ended without an answer. */
export interface Evidence {
  readonly at: string;
  readonly request_id: string | null;
  readonly code: string;
  readonly message: string;
  readonly fields?: unknown;
}

/** A stored format. Its request and its answer are stored beside it. Times are epoch milliseconds. */
export interface Job {
  readonly version: 1;
  readonly id: string;
  readonly tenant: string;
  /** The GatewayKey's name, and the end user that its token named. */
  readonly key: string;
  readonly subject?: string | undefined;
  readonly alias: string;
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly fingerprint: string;
  readonly createdAt: number;
  readonly expiresAt: number;
  /** How long it is kept once it has ended. */
  readonly keepMs: number;
  readonly status: JobStatus;
  /** Runs that failed. To be throttled is not to fail. */
  readonly attempts: number;
  readonly releaseAt?: number | undefined;
  readonly throttledSince?: number | undefined;
  /** The latest few, oldest first. */
  readonly evidence: readonly Evidence[];
  readonly replays: readonly { readonly at: string; readonly by: string; readonly reason: string }[];
  /** Set by a proxy that finds it running, and cleared by the one that runs it, if that is alive. */
  readonly doubtedAt?: number | undefined;
  /** Differs for each submission and replay under one id, so that a run or a wake-up from an earlier one is ignored. */
  readonly generation: number;
  /** The `x-sluice-*` headers and the request id of the run that answered. */
  readonly provenance?: Readonly<Record<string, string>>;
}

/** What a call knows of the job that it runs. */
export interface JobRun {
  readonly job: Job;
  readonly waitsForFirstChoice: boolean;
}

export const isUnfinished = ({ status }: Job): boolean => status === 'queued' || status === 'running';

export const statusOf = (job: Job, now: number): JobStatus =>
  job.status === 'queued' && job.expiresAt <= now ? 'expired' : job.status;

const time = (at: number | undefined) => (at === undefined ? null : new Date(at).toISOString());

export function describeJob(job: Job, response = '') {
  const status = statusOf(job, Date.now());
  return {
    id: job.id,
    object: 'job',
    status,
    endpoint: job.path,
    model: job.alias,
    created_at: time(job.createdAt),
    expires_at: time(job.expiresAt),
    release_at: status === 'queued' ? time(job.releaseAt) : null,
    attempts: job.attempts,
    error: status === 'completed' ? null : (job.evidence.at(-1) ?? null),
    evidence: job.evidence,
    provenance: job.provenance ?? null,
    response: response ? new RawJson(response) : null,
  };
}
