import { describeAmount } from '../../policy/limits/select.ts';
import type { Budget } from '../../policy/limits/types.ts';
import { boundedCap, worstCase } from '../../policy/limits/worst-case.ts';
import { outputCap } from '../../policy/plan/params.ts';
import type { Skip, Step } from '../../policy/plan/types.ts';
import type { Move } from '../../policy/plan/walk.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { breakerSkip, HELD } from '../health/breakers.ts';
import { budgetNeed, type Need } from '../limits/needs.ts';
import { rateHeaders } from '../limits/rate-headers.ts';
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
import type { Verdict } from '../limits/shared-state.ts';
import type { Call } from './call.ts';
import { CallNeeds, isBorrowable, type Sizing } from './call-needs.ts';
import type { Gateway } from './gateway.ts';
import { Grant } from './grant.ts';
import type { Route } from './route.ts';
import { pause } from './timer.ts';

export interface Degrade {
  readonly type: 'degrade';
  readonly budget: Budget;
  readonly alias: string;
}

export type Decision = Grant | Degrade | ({ readonly type: 'skip' } & Skip);

const LONGEST_WAIT_MS = 5000;
const POLL_MS = 100;
const NO_ROOM_TO_HEDGE: Skip = { reason: 'atCapacity', detail: 'limits and budgets leave no room for a hedge' };

/** A call's standing with limits and budgets. Its rate and its slot are taken once; tokens and money, for each attempt. */
export class Admission {
  readonly #gateway: Gateway;
  readonly #call: Call;
  /** What the call holds from its first attempt to its end. */
  #standing: readonly Need[] | undefined;
  readonly #grants: Grant[] = [];
  readonly #needs: CallNeeds;
  #waitedMs = 0;

  constructor(gateway: Gateway, call: Call) {
    this.#gateway = gateway;
    this.#call = call;
    this.#needs = new CallNeeds(gateway, call);
    call.onClose(() => gateway.state.settle(this.#standing ?? [], () => 1));
  }

  /** Throws a `GatewayError` when the caller is past a limit of its own. */
  async admit(route: Route, move: Move): Promise<Decision> {
    const { step } = move;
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
      const needs = this.#needs.forAttempt(route, move, sizing, this.#standing !== undefined);
      const alone =
        tenant.whenStoreDown !== 'refuse' ||
        needs.every(({ source }) => source === 'provider' || source === 'retryBudget');
      const verdict = await this.#gateway.state.take(needs, alone);
      if (!verdict && move.kind === 'hedge') return { type: 'skip', ...NO_ROOM_TO_HEDGE };
      if (!verdict) throw storeUnavailable();

      const findings = findingsOf(needs, verdict);
      if (!this.#standing) Object.assign(call.rateHeaders, rateHeaders(findings, verdict.granted));
      this.#note(step, findings, verdict.local);
      if (this.#gateway.health.of(step).heldInEpoch !== undefined) {
        this.#gateway.state.release(needs);
        return { type: 'skip', ...HELD };
      }
      if (verdict.granted) return this.#grant(route, findings, sizing, verdict.local);

      const refused = findings.filter(({ state }) => !state.fits);
      const objection = objectionAmong(refused, move);
      if (objection) return { type: 'skip', ...objection };
      // The hold was sized by what this replica last knew. Knowing more, it may ask for less.
      const resized = refused.some(({ need }) => need.budget) ? this.#size(route, step) : sizing;
      if ((resized.cap ?? 0) < (sizing.cap ?? 0)) sizing = resized;
      else {
        const decision = this.#judgeBudgets(refused, verdict.local) ?? (await this.#judgeLimits(route, refused));
        if (decision) return decision;
      }
    }
  }

  async admitHit(route: Route): Promise<void> {
    const call = this.#call;
    while (!this.#standing) {
      const needs = this.#needs.forHit(route);
      const verdict = await this.#gateway.state.take(needs, route.terms.tenant.whenStoreDown !== 'refuse');
      if (!verdict) throw storeUnavailable();
      const findings = findingsOf(needs, verdict);
      call.rateHeaders = rateHeaders(findings, verdict.granted);
      if (verdict.granted) this.#standing = needs;
      else
        await this.#judgeLimits(
          route,
          findings.filter(({ state }) => !state.fits),
        );
    }
  }

  /** Ends the holds of the attempts so far, ahead of a further round. */
  settleAll(): void {
    for (const grant of this.#grants) grant.settle();
  }

  #note(step: Step, findings: readonly Finding[], local: boolean): void {
    const { health, metrics } = this.#gateway;
    for (const { need, claim, state } of findings) {
      if (state.breaker) health.noteBreaker(health.of(step), state.breaker);
      if (state.breaker && !local) health.noteHold(health.of(step), state.breaker);
      if (claim.kind !== 'bucket' || need.limit?.per || claim.capacity === 0) continue;
      const scope =
        need.source === 'provider'
          ? `provider ${step.provider.name}${need.owner === 'the model' ? `, model ${step.model}` : ''}`
          : need.owner;
      metrics.bucketFill({ scope, measure: need.measure }, Math.max(0, state.level) / claim.capacity);
    }
  }

  #ceilingLeft({ terms }: Route): number {
    return this.#grants.reduce(
      (left, { committed }) => left - committed,
      (terms.costCeiling ?? Infinity) - this.#call.sideCharge,
    );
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

  #judgeBudgets(refused: readonly Finding[], local: boolean): Decision | undefined {
    const { receivedAt, policy, side } = this.#call;
    const { state } = this.#gateway;
    let degrade: Decision | undefined;
    for (const { need, claim } of refused) {
      const { budget } = need;
      if (need.source === 'spendBreaker')
        throw local && state.unspent(need) >= 0 ? storeUnavailable() : spendBreakerOpen(receivedAt);
      if (!budget || claim.kind !== 'counter') continue;
      if (budget.degradeTo && !side && policy.snapshot.aliases.has(budget.degradeTo))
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
    if (
      tenant.whenLimited !== 'wait' ||
      call.side ||
      call.run ||
      this.#waitedMs + napMs > LONGEST_WAIT_MS ||
      napMs > call.timeLeftMs / 2
    ) {
      await this.#gateway.refusals.hold(tenant.name, performance.now(), (delayMs) => pause(delayMs, call.signal));
      throw rateLimited(worst);
    }
    this.#waitedMs += Math.max(napMs, POLL_MS / 10);
    await pause(napMs, call.signal);
    if (!call.isLive()) throw call.interruption?.error ?? rateLimited(worst);
    return undefined;
  }

  #grant({ demand }: Route, findings: readonly Finding[], sizing: Sizing, local: boolean): Grant {
    const lasts = ({ need: { source, measure } }: Finding) =>
      (source === 'tenant' || source === 'overflow') && (measure === 'rpm' || measure === 'concurrent');
    this.#standing ??= findings.filter(lasts).map(({ need }) => need);
    const forAttempt = findings.filter((finding) => !lasts(finding));
    const grant = new Grant(this.#gateway, this.#call, { demand, local, findings: forAttempt, ...sizing });
    this.#grants.push(grant);
    return grant;
  }
}

const findingsOf = (needs: readonly Need[], { states, judged }: Verdict): Finding[] =>
  states.map((state, index) => ({ need: needs[index], claim: judged[index]?.claim, state }) as Finding);

/** A model that cannot be called is passed over, whatever else stood in the way. A hedge is never worth an error. */
function objectionAmong(refused: readonly Finding[], { kind }: Move): Skip | undefined {
  const breaker = refused.find(({ state }) => state.breaker)?.state.breaker;
  if (breaker) return breakerSkip(breaker);
  if (refused.some(({ need }) => need.source === 'retryBudget'))
    return { reason: 'retryBudget', detail: 'the retry budget is spent' };
  return kind === 'hedge' ? NO_ROOM_TO_HEDGE : undefined;
}
