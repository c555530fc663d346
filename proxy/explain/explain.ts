import type { IncomingHttpHeaders } from 'node:http';
import { boundedCap, worstCase } from '../../policy/limits/worst-case.ts';
import { modelsInUse } from '../../policy/models-in-use.ts';
import { formatUsd } from '../../policy/money.ts';
import { outputCap } from '../../policy/plan/params.ts';
import type { Dropped, Skip, Step } from '../../policy/plan/types.ts';
import { Walk } from '../../policy/plan/walk.ts';
import { didYouMean } from '../../policy/problem.ts';
import { keysOf, modelId, type Policy } from '../../policy/snapshot.ts';
import { applyPolicy } from '../call/apply-policy.ts';
import { callerFor } from '../call/authenticate.ts';
import { Call, type Endpoint } from '../call/call.ts';
import { InnerChannel } from '../call/inner-channel.ts';
import { readRequest } from '../call/read-request.ts';
import { NO_RECOLLECTION } from '../call/recall.ts';
import { planRoute, type Route } from '../call/route.ts';
import { Guard } from '../guardrails/input.ts';
import type { JsonBody } from '../json/body.ts';
import { chooseTier, type Judges } from '../tiering/tiers.ts';

export interface Question {
  /** A GatewayKey's name. */
  readonly key: string;
  readonly endpoint: Endpoint;
  readonly body: JsonBody;
  readonly headers: IncomingHttpHeaders;
  /** Providers, or models as `provider/model`, to take as having an open breaker. */
  readonly down: readonly string[];
}

export type Explanation = Awaited<ReturnType<typeof explain>>;

const OFFLINE: Omit<Judges, 'isDown'> = {
  remainingRatio: () => 1,
  similarity: async () => undefined,
  classify: async () => undefined,
};
const DOWN: Skip = { reason: 'breakerOpen', detail: 'it is taken to be down' };
const NO_BUDGET = { usd: Infinity, tokens: Infinity };

const refOf = ({ provider, model }: Step) => ({ provider: provider.name, model });

/** Takes a call through the proxy's own steps, up to the first that would call a model. Throws where the proxy would refuse. */
export async function explain(policy: Policy, { key: name, endpoint, body, headers, down }: Question) {
  const keys = keysOf(policy.snapshot);
  const key = keys.find((candidate) => candidate.name === name);
  if (!key)
    throw new Error(
      `there is no GatewayKey "${name}". ${
        didYouMean(
          name,
          keys.map((one) => one.name),
        ) ?? ''
      }`.trim(),
    );

  const known = modelsInUse(policy.snapshot).flatMap((model) => [model.provider, modelId(model)]);
  const unknown = down.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new Error(`no alias or chain uses "${unknown}". ${didYouMean(unknown, known) ?? ''}`.trim());

  const call = new Call(endpoint, new InnerChannel(headers, body), policy);
  try {
    const caller = callerFor(call, key);
    const request = await readRequest(call, caller);
    const terms = applyPolicy(call, caller, request);
    // With equal luck, the draw gives the likeliest order.
    const signals = { random: () => 0.5, now: call.receivedAt };
    const isDown = (step: Step) => down.includes(step.provider.name) || down.includes(modelId(refOf(step)));
    const { screen } = new Guard(call, undefined);
    const asked = await screen(planRoute(call, { request, terms, recalled: NO_RECOLLECTION, signals }));
    return describe(call, await chooseTier(call, asked, { ...OFFLINE, isDown }, screen), isDown);
  } finally {
    call.close();
  }
}

function describe({ decisions, guardVerdicts, policy }: Call, route: Route, isDown: (step: Step) => boolean) {
  const { plan, terms } = route;
  const walk = new Walk(plan);
  let opening = walk.start();
  while (opening && isDown(opening.step)) opening = walk.skip(opening, DOWN, Infinity);

  const steps = plan.steps.filter((step) => !isDown(step));
  const dropped: Dropped[] = [
    ...plan.dropped,
    ...plan.steps.filter(isDown).map((step) => ({ ...refOf(step), ...DOWN })),
  ];
  const costs = steps.map((step) => worstCostOf(step, route));
  return {
    revision: policy.snapshot.revision,
    tenant: terms.tenant.name,
    caller: terms.key.name,
    alias: terms.alias.name,
    data_classes: terms.dataClasses,
    input_tokens: route.request.inputTokens,
    guardrails: guardVerdicts,
    decisions,
    first: opening ? refOf(opening.step) : null,
    steps: steps.map((step, index) => ({
      ...refOf(step),
      region: step.provider.region ?? null,
      reason: step.reason,
      weight: weightOf(step, route),
      only_on: step.onlyOnTrigger ? step.triggers : null,
      degraded: step.degraded,
      worst_case_usd: usd(costs[index]),
    })),
    dropped,
    max_attempts: plan.maxAttempts,
    worst_case_usd: usd(worstTotal(costs, route)),
  };
}

const usd = (nano: number | undefined) => (nano === undefined ? null : formatUsd(BigInt(nano)));

const weightOf = ({ provider, model, reason }: Step, { terms }: Route) =>
  (reason !== 'chain' &&
    terms.alias.candidates.find((one) => one.provider === provider.name && one.model === model)?.weight) ||
  null;

/** Nothing for a model with no price, or whose output nothing bounds. */
function worstCostOf(step: Step, { demand, hardBudgets, terms: { costCeiling } }: Route): number | undefined {
  const bounded = hardBudgets.length > 0 || costCeiling !== undefined || demand.choices === 0;
  const cap = bounded
    ? boundedCap(step, demand, NO_BUDGET, costCeiling ?? Infinity)
    : (outputCap(step, demand.outputCap) ?? step.facts?.maxOutputTokens);
  return step.price && cap !== undefined ? worstCase(step, demand, cap).usd : undefined;
}

/** Every attempt billed in full: each model once, dearest first, and any attempts that are left on the dearest. */
function worstTotal(costs: readonly (number | undefined)[], { plan, terms }: Route): number | undefined {
  const known = costs.filter((cost) => cost !== undefined).sort((a, b) => b - a);
  if (known.length < costs.length) return undefined;
  const attempts = Array.from({ length: plan.maxAttempts }, (_, index) => known[index] ?? known[0] ?? 0);
  return Math.min(
    attempts.reduce((sum, cost) => sum + cost, 0),
    terms.costCeiling ?? Infinity,
  );
}
