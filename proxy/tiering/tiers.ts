import type { ClassifierSpec, RouteSpec } from '../../crds/schema/tiering.ts';
import { holds } from '../../policy/expressions.ts';
import type { Step } from '../../policy/plan/types.ts';
import { Walk } from '../../policy/plan/walk.ts';
import type { Call } from '../call/call.ts';
import { planRoute, type Route, type Screen, weighRoute } from '../call/route.ts';
import { timeBoxed } from '../output/time-box.ts';
import type { TierDecision } from './decision.ts';
import { routeVariables } from './variables.ts';

export interface Classification {
  readonly alias: string;
  readonly confidence: number;
}

/** What tiering cannot tell from policy and the request alone. Each gives nothing when it cannot say. */
export interface Judges {
  /** Whether a model's breaker is known to let nothing through. */
  isDown(step: Step): boolean;
  remainingRatio(route: Route): number;
  similarity(route: Route, like: NonNullable<RouteSpec['like']>): Promise<number | undefined>;
  classify(route: Route, classifier: ClassifierSpec): Promise<Classification | undefined>;
}

type Verdict = Omit<TierDecision, 'alias' | 'rule'>;

/** Follows routes and classifiers to the alias that serves the call. A rule that cannot decide leaves it where it is. */
export async function chooseTier(call: Call, asked: Route, judges: Judges, screen: Screen): Promise<Route> {
  const { terms, request } = asked;
  if (request.dialect !== 'embeddings' && terms.tenant.strict?.alias !== undefined) return asked;
  for (let route = asked; ; ) {
    const next = await nextTier(call, route, judges);
    if (!next) return call.sideCharge > 0 ? planRoute(call, route) : route;
    route = await screen(planRoute(call, next));
  }
}

async function nextTier(call: Call, route: Route, judges: Judges): Promise<Route | undefined> {
  const { alias, via } = route.terms;

  /** The route through the alias that a rule chose, if the call is to take it. */
  function decide(rule: string, verdict: Verdict, shadow: boolean): Route | undefined {
    const matched = verdict.outcome === 'taken';
    const target = matched && !via.includes(verdict.to ?? '') && call.policy.snapshot.aliases.get(verdict.to ?? '');
    const next =
      target && weighRoute(call, { ...route, terms: { ...route.terms, alias: target, via: [...via, alias.name] } });
    const open =
      next &&
      new Walk({ ...next.plan, steps: next.plan.steps.filter((step) => !judges.isDown(step)) }).start() !== undefined;
    const outcome = !matched ? verdict.outcome : !open ? 'noRoute' : shadow ? 'shadow' : 'taken';
    call.decisions.push({ alias: alias.name, rule, ...verdict, outcome });
    return outcome === 'taken' && next ? next : undefined;
  }

  for (const rule of alias.routes ?? []) {
    const next = decide(`route:${rule.name}`, await match(call, route, rule, judges), rule.shadow);
    if (next) return next;
  }
  const { classifier } = alias;
  return classifier && decide('classifier', await classify(route, classifier, judges), classifier.shadow);
}

async function match(call: Call, route: Route, { when, like, alias }: RouteSpec, judges: Judges): Promise<Verdict> {
  if (when !== undefined) {
    const run = () => holds('route', when, routeVariables(call, route, judges.remainingRatio(route)));
    // Only a regular expression can be made slow by a caller's headers.
    const held = when.includes('matches') ? timeBoxed(run) : run();
    if (!held) return { outcome: held === undefined ? 'undecided' : 'noMatch' };
  }
  if (!like) return { outcome: 'taken', to: alias };
  const score = await judges.similarity(route, like);
  if (score === undefined) return { outcome: 'undecided' };
  return score >= like.threshold ? { outcome: 'taken', to: alias, score } : { outcome: 'noMatch', score };
}

async function classify(route: Route, classifier: ClassifierSpec, judges: Judges): Promise<Verdict> {
  const found = await judges.classify(route, classifier);
  if (!found) return { outcome: 'undecided' };
  const choice = { to: found.alias, score: found.confidence };
  if (found.confidence < classifier.minConfidence) return { outcome: 'lowConfidence', ...choice };
  return { outcome: found.alias === route.terms.alias.name ? 'kept' : 'taken', ...choice };
}
