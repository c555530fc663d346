import { randomUUID } from 'node:crypto';
import type { Logger } from 'pino';
import { type Backend, GLOBAL_SCOPE, type Records } from '../../store/backend.ts';
import { MemoryBackend } from '../../store/memory.ts';
import { Journal } from './journal.ts';
import { Outage } from './outage.ts';
import { Patience } from './patience.ts';
import { applyEach, LEASE_MS, type Scoped } from './ticket.ts';

const TICK_MS = 250;
const RENEW_MS = 2000;
const MAX_CAUSES = 8;
/** A store is up again once it has taken this many writes in a row, each as quickly as a call needs. */
const PROOFS = 3;
const WITNESS_MS = 600_000;

export type Connect = (onFault: (cause: Error) => void) => Backend & { close(): void };

export interface LinkOptions {
  readonly patienceMs?: number | undefined;
  /** Tells a store that may have lost data what replicas which are gone had spent. */
  readonly restore?: ((backend: Backend) => Promise<void>) | undefined;
}

/** A replica's tie to the shared store: whether it is up, and all that must be said again when it returns. */
export class Link {
  readonly journal = new Journal();
  /** Set while the store is down, which it is until it has first answered. */
  outage: Outage | undefined = new Outage(1);
  /** Judges claims during an outage. It outlives each, so a store that comes and goes refills nothing. */
  readonly standIn = new MemoryBackend();
  readonly #backend: ReturnType<Connect>;
  readonly #log: Logger;
  readonly #renewals: () => Scoped[];
  readonly #patience: Patience;
  readonly #restore: LinkOptions['restore'];
  readonly #localRecords = new MemoryBackend();
  readonly #replica = { kind: 'slots', key: 'replicas', hold: randomUUID(), limit: 0, forced: true } as const;
  readonly #timer: NodeJS.Timeout;
  /** A number that this replica writes at each renewal. To read back less means that the store has lost data. */
  readonly #witness = { key: `witness:${this.#replica.hold}`, written: 0 };
  #mayHaveForgotten = true;
  #replicas = 1;
  #renewedAt = 0;
  #busy = false;
  #lostAt = 0;
  #closed = false;
  /** Each cause of the present outage is logged once. */
  readonly #causes = new Set<string>();

  /** `renewals` gives the leases of the calls under way. */
  constructor(connect: Connect, log: Logger, renewals: () => Scoped[], { patienceMs, restore }: LinkOptions = {}) {
    this.#restore = restore;
    this.#patience = new Patience(patienceMs);
    this.#log = log;
    this.#renewals = renewals;
    this.#backend = connect((cause) => this.distrust(cause));
    this.#timer = setInterval(() => void this.tend(), TICK_MS).unref();
  }

  /** Asks on a caller's behalf. It gives nothing when the store is down, or does not answer in about 100 ms. */
  async ask<Result>(question: (backend: Backend) => Promise<Result>): Promise<Result | undefined> {
    if (this.outage) return undefined;
    try {
      return await this.#patience.for(question(this.#backend));
    } catch (cause) {
      this.#lose(cause as Error);
      return undefined;
    }
  }

  /** Works in the background, where nobody is waiting. */
  async run<Result>(work: (backend: Backend) => Promise<Result>): Promise<Result | undefined> {
    if (this.outage) return undefined;
    return work(this.#backend).catch((cause) => void this.#lose(cause));
  }

  /** Sends changes. Those that can be repeated safely are kept until the store has them. */
  send(changes: readonly Scoped[]): void {
    for (const entry of changes)
      if (entry.change.kind === 'settle' || entry.change.kind === 'free') this.journal.note(entry);
    if (changes.length > 0) void this.run(() => this.#deliver(changes));
  }

  /** Records written during an outage stay with this replica. */
  readonly records: Records = {
    get: async (keys) => {
      const [shared = [], local] = await Promise.all([
        this.ask((backend) => backend.get(keys)),
        this.#localRecords.get(keys),
      ]);
      return local.map((value, index) => shared[index] ?? value);
    },
    put: async (key, value, ttlMs) => {
      const stored = await this.run((backend) => backend.put(key, value, ttlMs).then(() => true));
      await (stored ? this.#localRecords.remove(key) : this.#localRecords.put(key, value, ttlMs));
    },
    putIfAbsent: async (key, value, ttlMs) => {
      const [local] = await this.#localRecords.get([key]);
      const shared =
        local === undefined &&
        (await this.ask(async (backend) => ({ existing: await backend.putIfAbsent(key, value, ttlMs) })));
      return shared ? shared.existing : this.#localRecords.putIfAbsent(key, value, ttlMs);
    },
    remove: async (key) =>
      void (await Promise.all([this.#localRecords.remove(key), this.run((backend) => backend.remove(key))])),
  };

  /** Takes the store as down until it has been told again all that this replica has spent. */
  distrust(cause = new Error('it has lost data')): void {
    this.#mayHaveForgotten = true;
    this.#lose(cause);
  }

  /** Renews leases, and after an outage writes back what the store has missed. */
  async tend(): Promise<void> {
    if (this.#busy || (!this.outage && performance.now() - this.#renewedAt < RENEW_MS)) return;
    this.#busy = true;
    try {
      if (this.outage) await this.#catchUp();
      await this.#renew();
    } catch (cause) {
      this.#lose(cause as Error);
    } finally {
      this.#busy = false;
    }
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    const leave: Scoped = { scope: GLOBAL_SCOPE, change: { ...this.#replica, kind: 'free' } };
    await this.#deliver([...this.journal.unsent, leave]).catch(() => {});
    const { length } = this.journal.unsent;
    if (length > 0)
      this.#log.error({ settlements: length }, 'the store was down at shutdown, so some spend was not written to it');
    this.#closed = true;
    this.#backend.close();
  }

  async #catchUp(): Promise<void> {
    await this.#renew();
    if (this.#mayHaveForgotten) {
      this.journal.doubtTotals(Date.now());
      this.#mayHaveForgotten = false;
      await this.#restore?.(this.#backend).catch((cause) => this.distrust(cause));
    }
    await this.#deliver(this.journal.unsent);
    try {
      for (let proof = 0; proof < PROOFS; proof++) await this.#patience.for(this.#writeWitness());
    } catch (cause) {
      return this.#report(cause as Error);
    }
    if (this.#mayHaveForgotten) return;
    this.outage = undefined;
    // Calls went on meanwhile. This goes out ahead of any new claim.
    void this.run(() => this.#deliver(this.journal.unsent));
    if (this.#causes.size > 0) this.#log.info('the store is up');
    this.#causes.clear();
  }

  async #renew(): Promise<void> {
    this.#renewedAt = performance.now();
    const { key, written } = this.#witness;
    const [[witnessed = 0], , , { states }] = await Promise.all([
      this.#backend.get([key]),
      applyEach(this.#backend, this.#renewals()),
      this.#backend.take(GLOBAL_SCOPE, [this.#replica], LEASE_MS),
      this.#backend.read(GLOBAL_SCOPE, [this.#replica]),
    ]);
    if (Number(witnessed) < written) this.distrust();
    await this.#writeWitness();
    const counted = Math.max(1, states[0]?.level ?? 1);
    // Just after an outage the others may not be back yet, and too low a count would give too large a share.
    this.#replicas = performance.now() - this.#lostAt < LEASE_MS ? Math.max(counted, this.#replicas) : counted;
  }

  async #writeWitness(): Promise<void> {
    const next = this.#witness.written + 1;
    await this.#backend.put(this.#witness.key, String(next), WITNESS_MS);
    this.#witness.written = next;
  }

  async #deliver(changes: readonly Scoped[]): Promise<void> {
    const shifts = await applyEach(this.#backend, changes);
    this.journal.acknowledge(changes, performance.now());
    for (const [index, { from, to }] of shifts.entries()) changes[index]?.onSpend?.(from, to);
  }

  #lose(cause: Error): void {
    if (this.#closed) return;
    this.#lostAt = performance.now();
    this.outage ??= new Outage(this.#replicas);
    this.journal.doubtRecent();
    this.#report(cause);
  }

  #report({ message }: Error): void {
    // A command that was not even sent says nothing of why.
    if (this.#causes.has(message) || this.#causes.size >= MAX_CAUSES || message.includes('enableOfflineQueue')) return;
    this.#causes.add(message);
    this.#log.warn({ cause: message }, 'the store is down');
  }
}
