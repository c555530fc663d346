import { inForce, selects } from '../../policy/limits/select.ts';
import type { Budget, Limit } from '../../policy/limits/types.ts';
import { plan } from '../../policy/plan/plan.ts';
import type { Demand, Plan, Step } from '../../policy/plan/types.ts';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import { settingsOf } from '../../policy/snapshot.ts';
import type { CallRequest, Target } from '../dialects/dialect.ts';
import type { Remedy } from '../providers/failure.ts';
import type { Call, Terms } from './call.ts';
import type { Recollection } from './recall.ts';

/** A request, the only ways by which it may leave, and what it must be admitted against. */
export interface Route {
  readonly terms: Terms;
  readonly request: CallRequest;
  readonly recalled: Recollection;
  readonly demand: Demand;
  readonly limits: readonly Limit[];
  readonly budgets: readonly Budget[];
  /** Those of the budgets that can stop it. */
  readonly hardBudgets: readonly Budget[];
  /** The budgets that have sent it to another alias already. */
  readonly breached: readonly Budget[];
  readonly plan: Plan;
}

const NO_REMEDIES: ReadonlySet<Remedy> = new Set();

export function planRoute(
  call: Call,
  request: CallRequest,
  given: Terms,
  recalled: Recollection,
  breached: readonly Budget[] = [],
): Route {
  const { alias, tenant, key, feature, workload, costCeiling } = given;
  const { snapshot } = call.policy;
  const origins = [...recalled.origins.values()];
  // Stored state keeps the classes of the data that went into it, and comes back as input.
  const terms = { ...given, dataClasses: [...new Set([given, ...origins].flatMap(({ dataClasses }) => dataClasses))] };
  const demand = { ...request, inputBound: request.inputBound + origins.reduce((sum, { tokens }) => sum + tokens, 0) };

  const subject = { key: key.name, alias: alias.name, feature };
  const limits = [...(tenant.limits ?? []), ...(key.limits ?? [])].filter((limit) => selects(limit, subject));
  const billable = request.inputBound > 0 ? [...(tenant.budgets ?? []), ...(key.budgets ?? [])] : [];
  const budgets = billable.filter((budget) => selects(budget, subject) && inForce(budget, call.receivedAt));
  const hardBudgets = budgets.filter(
    (budget) => budget.onBreach !== 'notify' && budget.degradeTo !== alias.name && !breached.includes(budget),
  );

  const facts = {
    ...demand,
    ...terms,
    costCeiling,
    budgeted: budgets.some(({ unit }) => unit === 'usd'),
    degraded: breached.length > 0,
    maxAttempts: settingsOf(snapshot).workloads[workload]?.maxAttempts,
    pin: recalled.pin,
    inexpressibleBy: (step: Step) => request.inexpressibleBy(targetOf({ terms, request, recalled }, step, undefined)),
  };
  call.terms = terms;
  call.plan = plan(snapshot, facts, { random: Math.random, now: call.receivedAt });
  return { terms, request, recalled, demand, limits, budgets, hardBudgets, breached, plan: call.plan };
}

/** The route through the alias that a spent budget names. It passes every filter afresh. */
export function degradeRoute(
  call: Call,
  { request, terms, recalled, breached }: Route,
  budget: Budget,
  name: string,
): Route {
  call.degradedFrom ??= terms.alias.name;
  const alias = call.policy.snapshot.aliases.get(name) ?? terms.alias;
  return planRoute(call, request, { ...terms, alias }, recalled, [...breached, budget]);
}

export function targetOf(
  { terms, request, recalled }: Pick<Route, 'terms' | 'request' | 'recalled'>,
  step: Step,
  outputCap: number | undefined,
  remedies = NO_REMEDIES,
): Target {
  const { provider, dialect, model, facts } = step;
  const { max_tokens: _, ...defaults } = step.params.defaults ?? {};
  return {
    dialect,
    type: provider.type,
    profile: PROVIDER_TYPES[provider.type],
    model,
    facts,
    stream: request.stream,
    outputCap,
    defaults,
    cachePrompt: terms.alias.cachePrompts === true,
    remedies,
    isOwn: (id) => recalled.origins.has(id),
    isForeign: (id) => (recalled.origins.get(id)?.provider ?? provider.name) !== provider.name,
  };
}
