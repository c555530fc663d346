import { allows } from '../access.ts';
import { describeAmount } from '../limits/select.ts';
import { boundedCap, worstCase } from '../limits/worst-case.ts';
import { isUsable, type Provider } from '../snapshot.ts';
import type { CallFacts, Objection, Step } from './types.ts';

type Filter = (step: Step, call: CallFacts, now: number) => Objection | undefined;

/** Why a call's data may not go to a place, which is a provider or a webhook. */
export function objectionToPlace(
  { region, dataClasses: approved }: Pick<Provider, 'region' | 'dataClasses'>,
  { tenant, dataClasses }: Pick<CallFacts, 'tenant' | 'dataClasses'>,
): Objection | undefined {
  if (!allows(tenant.regions, region)) {
    const where = region ? `is in ${region}` : 'has no region';
    return { reason: 'residency', detail: `it ${where}, and residency allows [${tenant.regions?.join(', ')}]` };
  }
  const unapproved = dataClasses.find((name) => !approved.includes(name));
  return unapproved === undefined
    ? undefined
    : { reason: 'dataClass', detail: `it is not approved for data class ${unapproved}` };
}

const residency: Filter = ({ provider }, call) =>
  allows(call.tenant.providers, provider.name)
    ? objectionToPlace(provider, call)
    : { reason: 'residency', detail: "it is not among the tenant's residency providers" };

const capability: Filter = ({ facts }, { needs }) => {
  const lacking = needs.find((need) => facts?.supports?.[need] === false);
  return lacking && { reason: 'capability', detail: `it does not support ${lacking}` };
};

const expressible: Filter = (step, call) => {
  const found = call.inexpressibleBy(step);
  return found && { reason: 'inexpressible', field: found.field, detail: `${found.field} ${found.why}` };
};

const holdsState: Filter = ({ provider, dialect }, { pin }) =>
  pin?.required && (provider.name !== pin.provider || dialect !== 'responses')
    ? { reason: 'pinned', detail: `the call continues a response that ${pin.provider} stores` }
    : undefined;

const contextWindow: Filter = ({ facts, params }, { inputTokens: total, windowTokens: inputTokens = total }) => {
  const limit = Math.min(facts?.contextWindow ?? Infinity, params.maxInputTokens ?? Infinity);
  if (inputTokens <= limit) return undefined;
  return { reason: 'contextWindow', detail: `the prompt is about ${inputTokens} tokens, and its limit is ${limit}` };
};

const affordable: Filter = (step, call) => {
  const { budgeted, costCeiling } = call;
  if (!budgeted && costCeiling === undefined) return undefined;
  if (!step.price)
    return { reason: 'noPrice', detail: 'it has no price for this call, so its cost could not be bounded' };
  if (costCeiling === undefined) return undefined;
  const { usd } = worstCase(step, call, boundedCap(step, call, { usd: Infinity, tokens: Infinity }, costCeiling));
  if (usd <= costCeiling) return undefined;
  return {
    reason: 'costCeiling',
    detail: `it could cost ${describeAmount('usd', usd)}, and the ceiling is ${describeAmount('usd', costCeiling)}`,
  };
};

const inService: Filter = ({ provider, facts }, _call, now) => {
  if (provider.suspended) return { reason: 'suspended', detail: 'its provider is suspended' };
  if (facts?.retiresAt && Date.parse(facts.retiresAt) <= now)
    return { reason: 'retired', detail: `it retired at ${facts.retiresAt}` };
  return isUsable(provider) ? undefined : { reason: 'noCredential', detail: 'its provider has no usable key' };
};

const notRolledBack: Filter = ({ provider, model }, { alias: { rolledBack } }) =>
  rolledBack?.provider === provider.name && rolledBack.model === model
    ? { reason: 'rolledBack', detail: 'its rollout was rolled back' }
    : undefined;

const FILTERS = [residency, holdsState, capability, expressible, contextWindow, affordable, notRolledBack, inService];

/** The first reason that a step may not serve a call. Every step of every plan passes through here. */
export function objectionTo(step: Step, call: CallFacts, now: number): Objection | undefined {
  for (const filter of FILTERS) {
    const objection = filter(step, call, now);
    if (objection) return objection;
  }
  return undefined;
}
