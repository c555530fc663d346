import type { IncomingHttpHeaders } from 'node:http';
import { describeAmount } from '../../policy/limits/select.ts';
import type { Budget } from '../../policy/limits/types.ts';
import { type Amounts, boundedCap, worstCase } from '../../policy/limits/worst-case.ts';
import { outputCap } from '../../policy/plan/params.ts';
import type { Objection, Step } from '../../policy/plan/types.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { promptTokens } from '../../policy/usage.ts';
import { budgetNeed, limitNeeds, type Need, overflowNeeds, providerNeeds, spendBreakerNeed } from '../limits/needs.ts';
import { corrections, rateHeaders } from '../limits/rate-headers.ts';
import {
  budgetExceeded,
  describeLimit,
  type Finding,
  rateLimited,
  slowest,
  spendBreakerOpen,
  storeUnavailable,
  waitFor,
} from '../limits/refusal.ts';
import type { Attempt } from './attempt.ts';
import type { Call } from './call.ts';
import { chargeFor } from './charge.ts';
import type { Gateway } from './gateway.ts';
import type { Route } from './route.ts';
import { pause } from './timer.ts';

/** Leave to make one provider call. */
export interface Grant {
  readonly type: 'granted';
  readonly outputCap: number | undefined;
  readonly observe: (providerHeaders: IncomingHttpHeaders) => void;
  readonly settle: (attempt: Attempt) => void;
}

export type Decision =
  | Grant
  | ({ readonly type: 'skip'; readonly retryAfterMs?: number } & Objection)
  | { readonly type: 'degrade'; readonly budget: Budget; readonly alias: string };

interface Sizing {
  readonly cap: number | undefined;
  /** Absent when nothing requires the call's spend to be bounded. */
  readonly hold: Amounts | undefined;
}

const LONGEST_WAIT_MS = 5000;
const POLL_MS = 100;
/** What a rate limit reserves for an answer, until its real length is known. */
const USUAL_OUTPUT = 256;

/** A call's standing with limits and budgets. Its rate and its slot are taken once; tokens and money, for each attempt. */
export class Admission {
  readonly #gateway: Gateway;
  readonly #call: Call;
  /** What the call holds from its first attempt to its end. */
  #standing: readonly Need[] | undefined;
  #charged = 0;
  #holds = 0;
  #waitedMs = 0;

  constructor(gateway: Gateway, call: Call) {
    this.#gateway = gateway;
    this.#call = call;
    call.onClose(() => gateway.state.settle(this.#standing ?? [], () => 1));
  }

  /** Throws a `GatewayError` when the caller is past a limit of its own. */
  async admit(route: Route, step: Step): Promise<Decision> {
    const call = this.#call;
    const { tenant } = route.terms;
    for (let sizing = this.#size(route, step); ; ) {
      const ceiling = this.#ceilingLeft(route);
      if (sizing.hold && sizing.hold.usd > ceiling) {
        return {
          type: 'skip',
          reason: 'costCeiling',
          detail: `earlier attempts left only ${describeAmount('usd', Math.max(0, ceiling))} of the ceiling`,
        };
      }
      const needs = this.#needs(route, step, sizing);
      const alone = tenant.whenStoreDown !== 'refuse' || needs.every(({ source }) => source === 'provider');
      const verdict = await this.#gateway.state.take(needs, alone);
      if (!verdict) throw storeUnavailable();

      const findings = verdict.states.map(
        (state, index) => ({ need: needs[index], claim: verdict.judged[index]?.claim, state }) as Finding,
      );
      if (!this.#standing) call.rateHeaders = { ...call.rateHeaders, ...rateHeaders(findings, verdict.granted) };
      if (verdict.granted) return this.#grant(route, findings, sizing);

      const refused = findings.filter(({ state }) => !state.fits);
      // The hold was sized by what this replica last knew. Knowing more, it may ask for less.
      const resized = refused.some(({ need }) => need.budget) ? this.#size(route, step) : sizing;
      if ((resized.cap ?? 0) < (sizing.cap ?? 0)) sizing = resized;
      else {
        const decision = this.#judgeBudgets(refused, verdict.local) ?? (await this.#judgeLimits(route, refused));
        if (decision) return decision;
      }
    }
  }

  #ceilingLeft({ terms }: Route): number {
    return (terms.costCeiling ?? Infinity) - this.#charged;
  }

  #size(route: Route, step: Step): Sizing {
    const { demand, hardBudgets, terms } = route;
    if (hardBudgets.length === 0 && terms.costCeiling === undefined)
      return { cap: outputCap(step, demand.outputCap), hold: undefined };
    const room = { usd: Infinity, tokens: Infinity };
    for (const budget of hardBudgets) {
      const need = budgetNeed(budget, { tenant: terms.tenant.name, user: terms.user }, this.#call.receivedAt);
      room[budget.unit] = Math.min(room[budget.unit], this.#gateway.state.room(need));
    }
    const cap = boundedCap(step, demand, room, this.#ceilingLeft(route));
    return { cap, hold: worstCase(step, demand, cap) };
  }

  #needs({ terms, demand, limits, budgets, hardBudgets }: Route, step: Step, { cap = Infinity, hold }: Sizing): Need[] {
    const { id, receivedAt, policy, borrowed } = this.#call;
    const { overflow, spendPerHour } = settingsOf(policy.snapshot);
    const { feature, user } = terms;
    const tokens = demand.inputBound === 0 ? 0 : demand.inputTokens + Math.min(cap, USUAL_OUTPUT) * demand.choices;
    const usage = { tenant: terms.tenant.name, feature, user, hold: `${id.slice(-20)}.${this.#holds++}`, tokens };
    const interactive = terms.workload === 'interactive';

    const own = limits.flatMap((limit) => limitNeeds(limit, usage));
    const rates =
      borrowed && overflow ? [...own.filter((need) => !isBorrowable(need)), ...overflowNeeds(overflow, usage)] : own;
    const money = budgets.map((budget): Need => {
      const need = budgetNeed(budget, usage, receivedAt);
      const hard = hardBudgets.includes(budget);
      // Budgets that count the same thing share a counter, whose spend is reported once.
      const onSpend = (from: number, to: number) => {
        for (const alike of budgets)
          if (alike.id === budget.id)
            this.#gateway.budgets.onSpend({ ...need, budget: alike }, usage, receivedAt, from, to);
      };
      return {
        ...need,
        onSpend,
        claim: {
          ...need.claim,
          hold: usage.hold,
          amount: (hard && hold?.[budget.unit]) || 0,
          forced: !hard,
        } as Need['claim'],
      };
    });
    return [
      // A fallback is the same call, so its caller's rates are corrected but cannot refuse it.
      ...(this.#standing
        ? rates
            .filter(({ measure }) => measure === 'tpm')
            .map((need) => ({ ...need, claim: { ...need.claim, forced: true } }))
        : rates),
      ...money,
      ...(spendPerHour === undefined || interactive ? [] : [spendBreakerNeed(spendPerHour, receivedAt)]),
      ...providerNeeds(step, interactive, usage),
    ];
  }

  #judgeBudgets(refused: readonly Finding[], local: boolean): Decision | undefined {
    const { receivedAt, policy } = this.#call;
    const { state } = this.#gateway;
    let degrade: Decision | undefined;
    for (const { need, claim } of refused) {
      const { budget } = need;
      if (need.source === 'spendBreaker')
        throw local && state.unspent(need) >= 0 ? storeUnavailable() : spendBreakerOpen(receivedAt);
      if (!budget || claim.kind !== 'counter') continue;
      if (budget.degradeTo && policy.snapshot.aliases.has(budget.degradeTo))
        degrade ??= { type: 'degrade', budget, alias: budget.degradeTo };
      else if (claim.amount > state.unspent(need)) throw budgetExceeded(need, budget, state.unspent(need), receivedAt);
      else if (local && claim.amount > state.room(need)) throw storeUnavailable();
    }
    return degrade;
  }

  /** Returns nothing when it is worth asking again. */
  async #judgeLimits({ terms: { tenant } }: Route, refused: readonly Finding[]): Promise<Decision | undefined> {
    const call = this.#call;
    const own = refused.filter(({ need }) => need.source !== 'provider');
    const worst = slowest(own.length > 0 ? own : refused) as Finding;
    const waitMs = waitFor(worst);
    if (own.length === 0)
      return { type: 'skip', reason: 'atCapacity', detail: describeLimit(worst.need), retryAfterMs: waitMs };

    const { overflow } = settingsOf(call.policy.snapshot);
    const poolCovers = ({ need }: Finding) =>
      isBorrowable(need) && overflow?.[need.measure as 'rpm' | 'tpm'] !== undefined;
    if (tenant.whenLimited === 'borrow' && !call.borrowed && own.every(poolCovers)) {
      call.borrowed = true;
      return undefined;
    }
    const napMs = worst.claim.kind === 'bucket' ? waitMs : POLL_MS;
    if (tenant.whenLimited !== 'wait' || this.#waitedMs + napMs > LONGEST_WAIT_MS || napMs > call.timeLeftMs / 2)
      throw rateLimited(worst);
    this.#waitedMs += Math.max(napMs, POLL_MS / 10);
    await pause(napMs, call.signal);
    if (!call.isLive()) throw call.interruption?.error ?? rateLimited(worst);
    return undefined;
  }

  #grant({ demand }: Route, findings: readonly Finding[], { cap, hold }: Sizing): Grant {
    const { state } = this.#gateway;
    const { receivedAt, policy } = this.#call;
    const needs = findings.map(({ need }) => need);
    const lasts = ({ source, measure }: Need) =>
      source !== 'provider' && (measure === 'rpm' || measure === 'concurrent');
    this.#standing ??= needs.filter(lasts);
    const forAttempt = needs.filter((need) => !lasts(need));

    let settled = false;
    const settle = (attempt?: Attempt) => {
      if (settled) return;
      settled = true;
      const charge = attempt ? chargeFor(attempt, demand, hold) : { usd: 0, tokens: 0 };
      const used = {
        ...charge,
        rpm: attempt ? 1 : 0,
        concurrent: 1,
        tpm: attempt ? promptTokens(attempt.usage) + attempt.usage.output : 0,
      };
      if (attempt) attempt.charged = charge.usd;
      this.#charged += charge.usd;
      state.settle(forAttempt, (need) => used[(need as Need).measure]);
      const { spendPerHour } = settingsOf(policy.snapshot);
      const counted = forAttempt.some(({ source }) => source === 'spendBreaker');
      if (spendPerHour !== undefined && !counted) state.count(spendBreakerNeed(spendPerHour, receivedAt), charge.usd);
    };
    const place = this.#call.attempts.length;
    this.#call.onClose(() => settle(this.#call.attempts[place]));
    return {
      type: 'granted',
      outputCap: cap,
      settle,
      observe: (headers) => state.link.send(corrections(findings, headers)),
    };
  }
}

/** The pool stands in for a tenant's own rates. A key's and an end user's limits, and concurrency, are firm. */
const isBorrowable = ({ limit, measure }: Need) =>
  limit !== undefined && !limit.key && !limit.keys && !limit.per && measure !== 'concurrent';
