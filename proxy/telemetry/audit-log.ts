import { changedObjects } from '../../policy/diff/objects.ts';
import type { Snapshot } from '../../policy/snapshot.ts';
import { Chain } from './chain.ts';

/** Records are a stored format. Fields may be added to a version, but none is removed or changes meaning. */
export const RECORD_VERSION = 1;

const POLICY_CHECK_MS = 250;
const MAX_CHANGES_NAMED = 100;

/** Somewhere that lines go. */
export interface Sink {
  /** Never blocks and never throws. */
  write(line: string): void;
  /** Resolves once a line that was written is sure to last. */
  commit(line: string): Promise<void>;
  /** Resolves once what was written is out, or has been given up. */
  close(): Promise<void>;
}

export interface AuditParts {
  /** The last is the one that a strict log commits to. */
  readonly sinks: readonly Sink[];
  readonly key: string | undefined;
  readonly strict: boolean;
  readonly snapshot: () => Snapshot | undefined;
}

export const eventRecord = (type: string, details: object): object => ({
  version: RECORD_VERSION,
  type,
  ts: new Date().toISOString(),
  ...details,
});

/** Chains this process's records, and puts each revision of policy on record ahead of the calls that it serves. */
export class AuditLog {
  readonly strict: boolean;
  readonly #parts: AuditParts;
  readonly #chain: Chain;
  readonly #timer = setInterval(() => this.#notePolicy(), POLICY_CHECK_MS).unref();
  #snapshot: Snapshot | undefined;

  constructor(parts: AuditParts) {
    this.#parts = parts;
    this.strict = parts.strict;
    this.#chain = new Chain(parts.key);
  }

  write(record: object): void {
    this.#notePolicy();
    this.#append(record);
  }

  /** Rejects when the record cannot be made to last. It is still written, for when it can. */
  async commit(record: object): Promise<void> {
    this.#notePolicy();
    const line = this.#append(record);
    await this.#parts.sinks.at(-1)?.commit(line);
  }

  /** The last record shows that nothing was cut from the end of the chain. */
  async close(): Promise<void> {
    clearInterval(this.#timer);
    this.#notePolicy();
    if (this.#snapshot) this.#append(eventRecord('shutdown', {}));
    await Promise.all(this.#parts.sinks.map((sink) => sink.close()));
  }

  #append(record: object): string {
    const line = this.#chain.lineFor(record);
    for (const sink of this.#parts.sinks) sink.write(line);
    return line;
  }

  #notePolicy(): void {
    const [before, now] = [this.#snapshot, this.#parts.snapshot()];
    if (!now || now.revision === before?.revision) return;
    this.#snapshot = now;
    const changed = before ? changedObjects(before, now).slice(0, MAX_CHANGES_NAMED) : [];
    this.#append(eventRecord('policy', { revision: now.revision, previous: before?.revision ?? null, changed }));
  }
}
