import { breakerRulesOf } from '../../policy/breaker-rules.ts';
import type { Move } from '../../policy/plan/walk.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import { USUAL_OUTPUT } from '../../policy/usage.ts';
import { breakerTicket } from '../health/breakers.ts';
import { retryNeed } from '../health/retry-budget.ts';
import {
  budgetNeed,
  limitNeeds,
  type Need,
  overflowNeeds,
  providerNeeds,
  spendBreakerNeed,
  type Usage,
} from '../limits/needs.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';
import type { Granted } from './grant.ts';
import type { Route } from './route.ts';

export type Sizing = Pick<Granted, 'cap' | 'hold'>;

/** Lists what one call must be granted, of every limit, budget and breaker that it comes under. */
export class CallNeeds {
  readonly #gateway: Gateway;
  readonly #call: Call;
  #holds = 0;

  constructor(gateway: Gateway, call: Call) {
    this.#gateway = gateway;
    this.#call = call;
  }

  /** An answer from the cache is a request, but takes no tokens, slot or money. */
  forHit(route: Route): Need[] {
    return this.#rates(route, this.#usage(route, 0)).filter(({ measure }) => measure === 'rpm');
  }

  /** `isAdmitted` says that the call has had its first attempt, and so has its rate and its slot. */
  forAttempt(route: Route, move: Move, { cap = Infinity, hold }: Sizing, isAdmitted: boolean): Need[] {
    const { terms, demand, budgets, hardBudgets } = route;
    const { receivedAt, policy } = this.#call;
    const settings = settingsOf(policy.snapshot);
    const { spendPerHour } = settings;
    const tokens = demand.inputBound === 0 ? 0 : demand.inputTokens + Math.min(cap, USUAL_OUTPUT) * demand.choices;
    const usage = this.#usage(route, tokens);
    const interactive = terms.workload === 'interactive';

    const rates = this.#rates(route, usage);
    const money = budgets.map((budget): Need => {
      const need = budgetNeed(budget, usage, receivedAt);
      const hard = hardBudgets.includes(budget);
      const onSpend = this.#gateway.budgets.listenerFor(need, budgets, usage, receivedAt);
      Object.assign(need.claim, { hold: usage.hold, amount: (hard && hold?.[budget.unit]) || 0 });
      return Object.assign(need, { onSpend }, !hard && { claim: { forced: true, ...need.claim } });
    });
    return [
      // A fallback is the same call, so its caller's rates are corrected but cannot refuse it.
      ...(isAdmitted
        ? rates
            .filter(({ measure }) => measure === 'tpm')
            .map((need) => ({ ...need, claim: { ...need.claim, forced: true } }))
        : rates),
      ...money,
      ...(spendPerHour === undefined || interactive ? [] : [spendBreakerNeed(spendPerHour, receivedAt)]),
      ...(move.kind === 'retry' || move.kind === 'hedge' ? [retryNeed(settings)] : []),
      ...providerNeeds(move.step, interactive, usage),
      breakerNeed(this.#call, route, move, usage.hold),
    ];
  }

  #usage({ terms: { tenant, feature, user } }: Route, tokens: number): Usage {
    return {
      tenant: tenant.name,
      feature,
      user,
      hold: `${this.#call.id.slice(-20)}.${this.#holds++}`,
      tokens,
      yields: this.#call.run !== undefined,
    };
  }

  #rates({ limits }: Route, usage: Usage): Need[] {
    const { overflow } = settingsOf(this.#call.policy.snapshot);
    const own: Need[] = [];
    for (const limit of limits) own.push(...limitNeeds(limit, usage));
    return this.#call.borrowed && overflow
      ? [...own.filter((need) => !isBorrowable(need)), ...overflowNeeds(overflow, usage)]
      : own;
  }
}

/** With synthetic probes, a caller's call probes only when it has nowhere else to go. A hedge never does. */
function breakerNeed({ side }: Call, { demand }: Route, { step, kind, rested }: Move, hold: string): Need {
  const { probes, probeWith } = breakerRulesOf(step.provider);
  const lastResort = kind === 'lastResort' && !side;
  const isProbe = probeWith === 'traffic' ? kind !== 'hedge' && demand.inputBound > 0 : side?.purpose === 'probe';
  return {
    source: 'provider',
    owner: 'the model',
    measure: 'concurrent',
    ...breakerTicket(step, { hold, probes: isProbe || lastResort ? probes : 0, lastResort, rested }),
  };
}

/** The pool stands in for a tenant's own rates. A key's and an end user's limits, and concurrency, are firm. */
export const isBorrowable = ({ limit, measure }: Need) =>
  limit !== undefined && !limit.key && !limit.keys && !limit.per && measure !== 'concurrent';
