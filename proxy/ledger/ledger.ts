import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { isBefore, type RecordStream } from '../../store/record-stream.ts';
import type { Total } from '../limits/journal.ts';
import type { Sink } from '../telemetry/audit-log.ts';
import type { Link } from '../telemetry/chain.ts';
import { type Batch, packBatch, unpackBatch } from './batch.ts';
import type { Database } from './database.ts';

export interface LedgerParts {
  readonly database: Database;
  /** With none, or with it down, batches go straight to the database. */
  readonly stream: RecordStream | undefined;
  readonly changedTotals: () => Total[];
  readonly retentionDays: number;
  readonly log: Logger;
  readonly onDrop: () => void;
}

interface Kept extends Batch {
  readonly size: number;
  /** Set while the stream is taken to have it. */
  id?: string | undefined;
}

const SEND_MS = 20;
const PATIENCE_MS = 100;
const TEND_MS = 250;
const EXPIRE_MS = 3_600_000;
const COMMIT_MS = 2000;
const CLOSE_MS = 5000;
const MAX_BATCH = 1024 * 1024;
const MAX_KEPT = 32 * 1024 * 1024;

const giveUpAfter = (ms: number) => sleep(ms, undefined, { ref: false });

/**
 * Carries records to PostgreSQL through a Redis stream, which outlives this process. A batch is kept here too until the
 * database has it, in case Redis forgets. Storing one twice changes nothing, and so each record arrives exactly once.
 */
export class Ledger implements Sink {
  /** Whether the database took the last thing that it was given. */
  isUp = true;
  /** How full the place is where records wait. */
  backlog = 0;
  readonly #parts: LedgerParts;
  readonly #reader = randomUUID();
  readonly #timer = setInterval(() => void this.#tend(), TEND_MS).unref();
  readonly #kept = new Set<Kept>();
  #lines: string[] = [];
  #lineSize = 0;
  #keptSize = 0;
  #sendTimer: NodeJS.Timeout | undefined;
  #sending: Promise<void> | undefined;
  #tending: Promise<void> | undefined;
  #newest: Kept | undefined;
  #lastStore = Promise.resolve();
  #nextStore: Promise<void> | undefined;
  #expiredAt = -Infinity;

  constructor(parts: LedgerParts) {
    this.#parts = parts;
  }

  write(line: string): void {
    // What the stream has can be let go of first.
    for (const batch of this.#kept) {
      if (this.#keptSize + line.length <= MAX_KEPT) break;
      if (batch.id) this.#forget(batch);
    }
    if (this.#keptSize + line.length > MAX_KEPT) {
      this.#parts.onDrop();
      return;
    }
    this.#lines.push(line);
    this.#lineSize += line.length;
    this.#keptSize += line.length;
    if (this.#lineSize > MAX_BATCH) this.#seal();
    this.#sendTimer ??= setTimeout(() => void this.#secure(), SEND_MS);
  }

  async commit(line: string): Promise<void> {
    if (!this.isUp) throw new Error('the ledger is down');
    this.#seal();
    if (!this.#newest?.lines.includes(line)) throw new Error('the record was dropped');
    const stored = this.#storeKept().then(() => true);
    if (!(await Promise.race([stored, giveUpAfter(COMMIT_MS)]))) throw new Error('the ledger did not answer in time');
  }

  async close(): Promise<void> {
    const { database, stream, log } = this.#parts;
    clearInterval(this.#timer);
    const finish = async () => {
      await Promise.all([this.#sending, this.#tending]);
      await this.#send();
      await this.#tend();
    };
    await Promise.race([finish(), giveUpAfter(CLOSE_MS)]);
    const records = [...this.#kept].reduce((sum, { id, lines }) => sum + (id ? 0 : lines.length), this.#lines.length);
    if (records > 0) log.error({ records }, 'records reached neither Redis nor the ledger before shutdown');
    stream?.close();
    await Promise.race([database.close(), giveUpAfter(COMMIT_MS)]);
  }

  /** Gets new records out of this process, straight into the database if the stream is not quick to take them. */
  async #secure(): Promise<void> {
    await Promise.race([this.#send(), giveUpAfter(PATIENCE_MS)]);
    if (this.isUp && this.#newest && !this.#newest.id) await this.#storeKept().catch(() => {});
  }

  /** Stores all that is kept, so that the ledger has no gap before the newest. Those who ask meanwhile share the next write. */
  #storeKept(): Promise<void> {
    const store = async () => {
      this.#nextStore = undefined;
      const batches = [...this.#kept];
      if (batches.length > 0) await this.#parts.database.store(batches);
      for (const batch of batches) this.#forget(batch);
    };
    this.#nextStore ??= this.#lastStore.then(store, store);
    this.#lastStore = this.#nextStore;
    return this.#nextStore;
  }

  #seal(): void {
    if (this.#lines.length === 0) return;
    this.#newest = { lines: this.#lines, totals: this.#parts.changedTotals(), size: this.#lineSize };
    this.#kept.add(this.#newest);
    this.#lines = [];
    this.#lineSize = 0;
  }

  #forget(batch: Kept): void {
    if (this.#kept.delete(batch)) this.#keptSize -= batch.size;
  }

  /** Puts new batches in the stream. It never waits on the database, which may hang. */
  #send(): Promise<void> {
    clearTimeout(this.#sendTimer);
    this.#sendTimer = undefined;
    this.#seal();
    const { stream } = this.#parts;
    const sendAll = async () => {
      for (const batch of stream ? this.#kept : []) {
        batch.id ??= await stream?.add(packBatch(batch)).catch(() => undefined);
        if (!batch.id) return;
      }
    };
    this.#sending ??= sendAll().finally(() => {
      this.#sending = undefined;
    });
    return this.#sending;
  }

  #tend(): Promise<void> {
    const { log, database, retentionDays } = this.#parts;
    const work = async () => {
      await this.#send();
      const drained = await this.#drain().catch((cause: Error) => cause);
      const fault = (await this.#confirm().catch((cause: Error) => cause)) ?? drained;
      if (fault && this.isUp) log.error({ cause: fault.message }, 'the ledger is down, and records are waiting');
      if (fault) this.isUp = false;
      if (fault || performance.now() - this.#expiredAt < EXPIRE_MS) return;
      this.#expiredAt = performance.now();
      await database
        .expire(retentionDays, Date.now())
        .catch(({ message }) => log.warn({ cause: message }, 'old records could not be dropped'));
    };
    this.#tending ??= work().finally(() => {
      this.#tending = undefined;
    });
    return this.#tending;
  }

  /** Any replica may move any replica's batches, one at a time. */
  async #drain(): Promise<undefined> {
    const { stream, database } = this.#parts;
    for (const started = performance.now(); stream && performance.now() - started < 4 * TEND_MS; ) {
      const entries = await stream.read(this.#reader).catch(() => []);
      if (entries.length === 0) return;
      await database.store(entries.map(([, text]) => unpackBatch(text)));
      await stream.remove(entries).catch(() => {});
      this.isUp = true;
    }
  }

  /** Lets go of the batches that the database has, and stores those that the stream does not. */
  async #confirm(): Promise<undefined> {
    const { stream, database } = this.#parts;
    const kept = [...this.#kept].map((batch) => ({ batch, id: batch.id }));
    const head = await stream?.head().catch(() => undefined);
    this.backlog = head?.fill ?? this.#keptSize / MAX_KEPT;
    const gone = kept.filter(({ id }) => !id || !head?.id || isBefore(id, head.id)).map(({ batch }) => batch);
    if (gone.length === 0) return;
    // Should the database be down too, they go to the stream again.
    if (head) for (const batch of gone) batch.id = undefined;
    const links = gone.map(({ lines }): Link => JSON.parse(lines.at(-1) ?? ''));
    const held = await database.holds(
      links[0]?.writer ?? '',
      links.map(({ seq }) => seq),
    );
    const missing = gone.filter((_, index) => !held.has(links[index]?.seq ?? -1));
    if (missing.length > 0) await database.store(missing);
    for (const batch of gone) this.#forget(batch);
    this.isUp = true;
  }
}
