import type { Amounts, Documents, Parts } from '../../store/documents.ts';
import { isUnfinished, type Job } from './job.ts';

/** Long enough for a person to come back from a holiday weekend. */
const REVIEW_MS = 7 * 86_400_000;

const keepFor = (job: Job) => {
  if (isUnfinished(job)) return Math.max(0, job.expiresAt - Date.now()) + Math.max(job.keepMs, REVIEW_MS);
  return ['needs_review', 'dead', 'expired'].includes(job.status) ? Math.max(job.keepMs, REVIEW_MS) : job.keepMs;
};

/** Jobs' own state. BullMQ only says when each should next be looked at. */
export class JobStore {
  readonly documents: Documents;

  constructor(documents: Documents) {
    this.documents = documents;
  }

  create(job: Job, request: string, bounds: Amounts): ReturnType<Documents['save']> {
    const { id, tenant } = job;
    return this.documents.save(
      { id, tenant, revision: 0, parts: { job: JSON.stringify(job), request }, ttlMs: keepFor(job), open: true },
      bounds,
    );
  }

  async load(
    id: string,
    part?: 'request' | 'response',
  ): Promise<{ job: Job; text: string; revision: number } | undefined> {
    const found = await this.documents.load(id, 'job', ...(part ? [part] : []));
    return (
      found && { job: JSON.parse(found.parts.job ?? ''), text: found.parts[part ?? ''] ?? '', revision: found.revision }
    );
  }

  /** Applies a change to the job as it then stands. It gives nothing when the job is gone, or `change` gives nothing. */
  async update(id: string, change: (job: Job) => Partial<Job> | undefined, more: Parts = {}): Promise<Job | undefined> {
    for (;;) {
      const found = await this.load(id);
      const changes = found && change(found.job);
      if (!changes) return undefined;
      const job = { ...found.job, ...changes };
      const parts = { ...more, job: JSON.stringify(job) };
      const saving = {
        id,
        tenant: job.tenant,
        revision: found.revision,
        parts,
        ttlMs: keepFor(job),
        open: isUnfinished(job),
      };
      if ((await this.documents.save(saving)) === 'saved') return job;
    }
  }

  async *all(): AsyncGenerator<Job> {
    for await (const ids of this.documents.ids()) {
      for (const found of await Promise.all(ids.map((id) => this.load(id)))) if (found) yield found.job;
    }
  }
}
