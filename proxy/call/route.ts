import { outputCap } from '../../policy/plan/params.ts';
import { plan } from '../../policy/plan/plan.ts';
import type { Plan, Step } from '../../policy/plan/types.ts';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import type { Alias } from '../../policy/snapshot.ts';
import type { CallRequest, Target } from '../dialects/dialect.ts';
import type { Remedy } from '../providers/failure.ts';
import type { Call, Terms } from './call.ts';
import type { Recollection } from './recall.ts';

/** A request and the only ways by which it may leave. */
export interface Route {
  readonly alias: Alias;
  readonly plan: Plan;
  readonly request: CallRequest;
  readonly recalled: Recollection;
}

const SIGNALS = { random: Math.random };
const NO_REMEDIES: ReadonlySet<Remedy> = new Set();

export function planRoute(call: Call, request: CallRequest, terms: Terms, recalled: Recollection): Route {
  const { alias, tenant } = terms;
  // Stored state keeps the classes of the data that went into it.
  const dataClasses = [...new Set([terms, ...recalled.origins.values()].flatMap((source) => source.dataClasses))];
  call.terms = { ...terms, dataClasses };
  const { dialect, needs, inputTokens, windowTokens = inputTokens } = request;
  const inexpressibleBy = (step: Step) => request.inexpressibleBy(targetOf({ alias, request, recalled }, step));
  const facts = {
    alias,
    tenant,
    dataClasses,
    dialect,
    needs,
    inputTokens: windowTokens,
    inexpressibleBy,
    pin: recalled.pin,
  };
  call.plan = plan(call.policy.snapshot, facts, SIGNALS);
  return { alias, plan: call.plan, request, recalled };
}

export function targetOf(
  { alias, request, recalled }: Omit<Route, 'plan'>,
  step: Step,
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
    outputCap: outputCap(step, request.outputCap),
    defaults,
    cachePrompt: alias.cachePrompts === true,
    remedies,
    isOwn: (id) => recalled.origins.has(id),
    isForeign: (id) => (recalled.origins.get(id)?.provider ?? provider.name) !== provider.name,
  };
}
