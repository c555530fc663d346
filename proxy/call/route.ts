import { inForce, selects } from '../../policy/limits/select.ts';
import type { Budget, Limit, Selector } from '../../policy/limits/types.ts';
import { plan } from '../../policy/plan/plan.ts';
import type { Demand, Plan, Signals, Step } from '../../policy/plan/types.ts';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import { type StaleStep, settingsOf } from '../../policy/snapshot.ts';
import type { CallRequest, Target } from '../dialects/dialect.ts';
import type { Remedy } from '../providers/failure.ts';
import type { Answer } from './answer.ts';
import type { Call, Terms } from './call.ts';
import type { Gateway } from './gateway.ts';
import type { Recollection } from './recall.ts';

/** A request, and all that a plan for it is made from. */
export interface Intent {
  readonly terms: Terms;
  readonly request: CallRequest;
  readonly recalled: Recollection;
  readonly signals: Signals;
  /** The budgets that have sent it to another alias already. */
  readonly breached?: readonly Budget[];
}

/** A request, the only ways by which it may leave, and what it must be admitted against. */
export interface Route extends Intent {
  readonly demand: Demand;
  readonly limits: readonly Limit[];
  readonly budgets: readonly Budget[];
  /** Those of the budgets that can stop it. */
  readonly hardBudgets: readonly Budget[];
  readonly plan: Plan;
  /** The plan's cache step, when there is an answer for it. */
  readonly spare?: (StaleStep & { readonly serve: () => Answer }) | undefined;
}

/** Puts a call through the guardrails of a route that is new to it. */
export type Screen = (route: Route) => Promise<Route>;

const NO_REMEDIES: ReadonlySet<Remedy> = new Set();

export const signalsFor = ({ health }: Gateway, call: Call): Signals => ({
  random: Math.random,
  now: call.receivedAt,
  healthOf: (step) => health.of(step).health.summary(call.request?.stream === true, performance.now()),
});

/** Plans a route, and makes it the call's. */
export function planRoute(call: Call, intent: Intent): Route {
  const route = weighRoute(call, intent);
  call.terms = route.terms;
  call.plan = route.plan;
  return route;
}

/** Plans a route that the call may not take. */
export function weighRoute(call: Call, { request, terms: given, recalled, signals, breached = [] }: Intent): Route {
  const { alias, via, tenant, key, feature, workload, costCeiling } = given;
  const { snapshot } = call.policy;
  let inputBound = request.inputBound;
  const classes = new Set(given.dataClasses);
  // Stored state keeps the classes of the data that went into it, and comes back as input.
  for (const { dataClasses, tokens } of recalled.origins.values()) {
    for (const name of dataClasses) classes.add(name);
    inputBound += tokens;
  }
  const terms = { ...given, dataClasses: [...classes] };
  const { inputTokens, outputCap, choices, serviceTier, dialect, needs, windowTokens } = request;
  const demand = { inputTokens, inputBound, outputCap, choices, serviceTier };

  const applies = (selector: Selector) =>
    [alias.name, ...via].some((name) => selects(selector, { key: key.name, alias: name, feature }));
  // A side call spends a caller's money, but is not one of its requests.
  const limits = call.side ? [] : [...(tenant.limits ?? []), ...(key.limits ?? [])].filter(applies);
  const billable = request.inputBound > 0 ? [...(tenant.budgets ?? []), ...(key.budgets ?? [])] : [];
  const budgets = billable.filter((budget) => applies(budget) && inForce(budget, call.receivedAt));
  const hardBudgets = budgets.filter(
    (budget) => budget.onBreach !== 'notify' && budget.degradeTo !== alias.name && !breached.includes(budget),
  );

  const facts = {
    alias,
    tenant,
    dataClasses: terms.dataClasses,
    strategy: terms.strategy,
    affinity: terms.affinity,
    dialect,
    needs,
    windowTokens,
    inputTokens,
    inputBound,
    outputCap,
    choices,
    serviceTier,
    costCeiling: costCeiling === undefined ? undefined : costCeiling - call.sideCharge,
    budgeted: budgets.some(({ unit }) => unit === 'usd'),
    degraded: breached.length > 0,
    maxAttempts:
      call.side?.purpose === 'mirror' || call.side?.purpose === 'probe'
        ? 1
        : settingsOf(snapshot).workloads[workload]?.maxAttempts,
    pin: recalled.pin,
    patience: call.run && (call.run.waitsForFirstChoice ? ('firstChoice' as const) : ('recovery' as const)),
    inexpressibleBy: (step: Step) => request.inexpressibleBy(targetOf({ terms, request, recalled }, step, undefined)),
  };
  return {
    terms,
    request,
    recalled,
    signals,
    demand,
    limits,
    budgets,
    hardBudgets,
    breached,
    plan: plan(snapshot, facts, signals),
  };
}

/** The route through the alias that a spent budget names. It passes every filter afresh. */
export function degradeRoute(call: Call, route: Route, budget: Budget, name: string): Route {
  const { terms, breached = [] } = route;
  call.degradedFrom ??= terms.alias.name;
  const alias = call.policy.snapshot.aliases.get(name) ?? terms.alias;
  return planRoute(call, { ...route, terms: { ...terms, alias, via: [] }, breached: [...breached, budget] });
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
