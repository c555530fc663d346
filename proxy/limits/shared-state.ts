import { LRUCache } from 'lru-cache';
import type { Logger } from 'pino';
import type { Backend, ClaimState } from '../../store/backend.ts';
import { BusyMap } from '../../store/busy-map.ts';
import { type Connect, Link, type LinkOptions } from './link.ts';
import type { Outage } from './outage.ts';
import { applyEach, readEach, renewalsOf, returnsOf, type Scoped, type Ticket, takeEach } from './ticket.ts';

export interface Verdict {
  readonly granted: boolean;
  /** For each ticket. */
  readonly states: readonly ClaimState[];
  /** The tickets as they were judged, which during an outage is by this replica's share. */
  readonly judged: readonly Ticket[];
  readonly local: boolean;
}

interface Taken {
  /** Whether the shared store has it, or may have. */
  shared: boolean;
  state?: ClaimState | undefined;
  /** Its share, when the stand-in granted it. */
  local?: Ticket | undefined;
  /** Set for a slot that was taken before an outage, and counts in the stand-in too. */
  carriedOver?: boolean;
}

const MAX_KNOWN = 200_000;

const counterId = ({ scope, claim }: Ticket) => `${scope} ${claim.key}`;

/** Admits and settles claims against the store that replicas share, and against a local share of it when that is down. */
export class SharedState {
  readonly link: Link;
  readonly #taken = new BusyMap<Ticket, Taken>();
  /** Each counter as it was last seen in the shared store. */
  readonly #known = new LRUCache<string, { spent: number; held: number; spentAloneBefore: number }>({
    maxSize: MAX_KNOWN,
    sizeCalculation: () => 1,
  });
  /** What this replica has spent on each counter in all outages. */
  readonly #spentAlone = new LRUCache<string, number>({ maxSize: MAX_KNOWN, sizeCalculation: () => 1 });
  #carriedInto: Outage | undefined;

  constructor(connect: Connect, log: Logger, options?: LinkOptions) {
    this.link = new Link(connect, log, () => this.#renewals(), options);
  }

  /** Takes every ticket or none, in one round trip. It gives nothing when the store is down and `alone` is not allowed. */
  async take(tickets: readonly Ticket[], alone: boolean): Promise<Verdict | undefined> {
    if (tickets.length === 0) return { granted: true, states: [], judged: tickets, local: false };
    const asked = !this.link.outage;
    const states = await this.#consult(tickets, 'ask', takeEach);
    if (states) {
      return this.#conclude(tickets, {
        granted: states.every(({ fits }) => fits),
        states,
        judged: tickets,
        local: false,
      });
    }

    // A request that went unanswered may still be carried out.
    for (const ticket of tickets) this.#taken.set(ticket, { shared: asked });
    const { outage, journal, standIn } = this.link;
    if (!outage || !alone || (journal.full && tickets.some(({ claim }) => claim.kind === 'counter'))) {
      this.release(tickets);
      return undefined;
    }
    this.#carryOver(outage);
    const judged = tickets.map((ticket) => ({
      ...ticket,
      claim: outage.shareOf(ticket.claim, this.#aloneLimit(ticket, outage)),
    }));
    const local = await takeEach(standIn, judged);
    return this.#conclude(tickets, { granted: local.every(({ fits }) => fits), states: local, judged, local: true });
  }

  /** The present state of each ticket, or nothing while the store is down. */
  read(tickets: readonly Ticket[], urgency: 'ask' | 'run' = 'ask'): Promise<ClaimState[] | undefined> {
    return this.#consult(tickets, urgency, readEach);
  }

  /** How much of a counter is unspent, as far as is known. It sizes a hold, and the store has the last word. */
  room(ticket: Ticket): number {
    const { outage } = this.link;
    if (!outage) return this.unspent(ticket);
    return this.#aloneLimit(ticket, outage) - (this.#spentAlone.get(counterId(ticket)) ?? 0);
  }

  /** As last seen in the shared store. */
  unspent(ticket: Ticket): number {
    return ticket.claim.kind === 'counter' ? ticket.claim.limit - (this.#known.get(counterId(ticket))?.spent ?? 0) : 0;
  }

  /** Replaces each ticket with what was used of it. It returns at once, and the store is told in the background. */
  settle(tickets: readonly Ticket[], usedOf: (ticket: Ticket) => number): void {
    const changes: Scoped[] = [];
    const counted: Ticket[] = [];
    for (const ticket of tickets) {
      const taken = this.#taken.get(ticket);
      if (!taken) continue;
      this.#taken.delete(ticket);
      const { claim } = ticket;
      // Two limits can count the same thing, and it is counted once.
      const repeated = counted.some(({ scope, claim: { key } }) => key === claim.key && scope === ticket.scope);
      counted.push(ticket);
      const used = repeated && claim.kind === 'counter' ? 0 : usedOf(ticket);
      if (taken.local) this.#settleAlone(taken, taken.local, used);
      else if (claim.kind === 'counter') this.#noteSpend(ticket, used);
      if (taken.carriedOver) void applyEach(this.link.standIn, returnsOf(ticket, taken.state, used));
      if (claim.kind === 'counter') {
        const entry = this.link.journal.spend(ticket, taken.shared ? claim : { ...claim, hold: '' }, used);
        if (taken.shared || used > 0) changes.push(entry);
      } else if (taken.shared && !repeated && !(taken.local && claim.kind === 'bucket'))
        changes.push(...returnsOf(ticket, taken.state, used));
    }
    this.link.send(changes);
  }

  release(tickets: readonly Ticket[]): void {
    this.settle(tickets, () => 0);
  }

  /** Counts spend against a counter on which nothing was held. */
  count(ticket: Ticket, used: number): void {
    this.#taken.set(ticket, { shared: false });
    this.settle([ticket], () => used);
  }

  /** A scope that granted its part gets it back when another refused. */
  #conclude(tickets: readonly Ticket[], verdict: Verdict): Verdict {
    const refusing = new Set(tickets.filter((_, index) => !verdict.states[index]?.fits).map(({ scope }) => scope));
    tickets.forEach((ticket, index) => {
      if (refusing.has(ticket.scope)) return;
      const local = verdict.local ? verdict.judged[index] : undefined;
      this.#taken.set(ticket, { shared: this.#taken.get(ticket)?.shared ?? true, state: verdict.states[index], local });
    });
    if (!verdict.granted) this.release(tickets);
    return verdict;
  }

  #settleAlone({ state }: Taken, ticket: Ticket, used: number): void {
    const { scope, claim } = ticket;
    const changes = returnsOf(ticket, state, used);
    if (claim.kind === 'counter') {
      const total = (this.#spentAlone.get(counterId(ticket)) ?? 0) + used;
      if (total > 0) this.#spentAlone.set(counterId(ticket), total);
      changes.push({ scope, change: { ...claim, kind: 'settle', writer: '', total } });
    }
    void applyEach(this.link.standIn, changes);
  }

  /**
   * How far this replica's spend in outages may go. Only a fresh reading of the counter renews that. A budget that was
   * never seen counts as spent, unless its period began during the outage.
   */
  #aloneLimit(ticket: Ticket, outage: Outage): number {
    const { claim, since = 0 } = ticket;
    if (claim.kind !== 'counter') return 0;
    const known = this.#known.get(counterId(ticket));
    if (known) return known.spentAloneBefore + outage.allowance(claim.limit - known.spent - known.held);
    return since > outage.since ? outage.allowance(claim.limit) : 0;
  }

  /** Calls that were under way when the store went down still fill their slots. */
  #carryOver(outage: Outage): void {
    if (this.#carriedInto === outage) return;
    this.#carriedInto = outage;
    for (const [ticket, taken] of this.#taken.entries()) {
      if (ticket.claim.kind !== 'slots' || taken.local || !taken.state) continue;
      taken.carriedOver = true;
      void applyEach(this.link.standIn, renewalsOf(ticket, taken.state));
    }
  }

  /** Asks the shared store, and learns from it. One that shows less than this replica alone has spent is not believed. */
  async #consult(
    tickets: readonly Ticket[],
    urgency: 'ask' | 'run',
    question: (backend: Backend, tickets: readonly Ticket[]) => Promise<ClaimState[]>,
  ): Promise<ClaimState[] | undefined> {
    const { link } = this;
    const floors = tickets.map((ticket) => link.journal.totalOf(ticket));
    const states = await link[urgency]((backend: Backend) => question(backend, tickets));
    if (states?.some(({ level }, index) => floors[index] && level < floors[index])) return void link.distrust();
    // An answer that arrives in an outage may be older than what has been spent since.
    if (!states || link.outage) return states;
    for (const [index, { level: spent, held }] of states.entries()) {
      const ticket = tickets[index];
      if (ticket?.claim.kind !== 'counter') continue;
      const id = counterId(ticket);
      this.#known.set(id, { spent, held, spentAloneBefore: this.#spentAlone.get(id) ?? 0 });
    }
    return states;
  }

  #noteSpend(ticket: Ticket, used: number): void {
    const known = this.#known.get(counterId(ticket));
    if (known) known.spent += used;
  }

  #renewals(): Scoped[] {
    return this.#taken.entries().flatMap(([ticket, taken]) => {
      if (taken.local || taken.carriedOver)
        void applyEach(this.link.standIn, renewalsOf(taken.local ?? ticket, taken.state));
      taken.shared = true;
      return renewalsOf(ticket, taken.state);
    });
  }
}
