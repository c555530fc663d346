// What a provider call must be granted before it is made.

import type { Capacity } from '../../crds/schema/limits.ts';
import { periodAt } from '../../policy/limits/period.ts';
import { describeScope } from '../../policy/limits/select.ts';
import type { Budget, Limit, Selector, Settings } from '../../policy/limits/types.ts';
import type { Step } from '../../policy/plan/types.ts';
import { type Claim, GLOBAL_SCOPE, providerScope, tenantScope } from '../../store/backend.ts';
import { budgetCounter, userPart } from '../../store/budget-counter.ts';
import type { Ticket } from './ticket.ts';

export type Measure = 'rpm' | 'tpm' | 'concurrent';

export interface Need extends Ticket {
  readonly source: 'tenant' | 'overflow' | 'provider' | 'spendBreaker' | 'retryBudget';
  /** Whose it is, in words. */
  readonly owner: string;
  readonly measure: Measure | Budget['unit'];
  readonly limit?: Limit | undefined;
  readonly budget?: Budget;
}

/** Who is calling, and how much. */
export interface Usage {
  readonly tenant: string;
  readonly feature: string | undefined;
  readonly user: string | undefined;
  readonly hold: string;
  /** An estimate. */
  readonly tokens: number;
  /** Set for a job, which leaves a part of every limit for callers who are waiting. */
  readonly yields?: boolean;
}

const LEFT_BY_JOBS = 0.2;

interface Shape extends Capacity {
  readonly key: string;
  readonly burst?: number | undefined;
  /** The part that the caller must leave free. */
  readonly reserve?: number | undefined;
  /** The caller's guaranteed part, and its name. */
  readonly guarantee?: { readonly feature: string; readonly part: number } | undefined;
}

type Origin = Pick<Need, 'scope' | 'source' | 'owner' | 'limit'>;

function capacityNeeds(
  { scope, source, owner, limit: declared }: Origin,
  { key, rpm, tpm, concurrent, burst = rpm, reserve = 0, guarantee }: Shape,
  { hold, tokens, yields }: Usage,
): Need[] {
  const left = yields ? LEFT_BY_JOBS : 0;
  const part = guarantee?.part ?? 0;
  const needs: Need[] = [];
  const add = (measure: Measure, claim: Claim) => needs.push({ scope, source, owner, limit: declared, measure, claim });
  function addBucket(measure: Measure, perMinute: number, capacity: number, cost: number): void {
    const own = `${key}:${measure}:${perMinute}:${capacity}`;
    const share = guarantee && {
      key: `${own}:${guarantee.feature}`,
      capacity: capacity * part,
      perMinute: perMinute * part,
    };
    add(measure, {
      kind: 'bucket',
      key: own,
      capacity,
      perMinute,
      cost,
      floor: capacity * Math.max(reserve, left),
      share,
    });
  }
  if (rpm) addBucket('rpm', rpm, burst ?? rpm, 1);
  if (tpm) addBucket('tpm', tpm, tpm, tokens);
  if (concurrent) {
    const limit = Math.floor(Math.min(concurrent - concurrent * reserve, Math.max(1, concurrent - concurrent * left)));
    const share = guarantee && { key: `${key}:slots:${guarantee.feature}`, limit: Math.floor(concurrent * part) };
    add('concurrent', { kind: 'slots', key: `${key}:slots`, limit, hold, share });
  }
  return needs;
}

const owners = new WeakMap<Selector, string>();

/** A limit or a budget belongs to one tenant, so its description is made once. */
function ownerOf(tenant: string, selector: Selector): string {
  if (!owners.has(selector)) owners.set(selector, describeScope(tenant, selector));
  return owners.get(selector) as string;
}

export function limitNeeds(limit: Limit, usage: Usage): Need[] {
  const { tenant, feature = '', user } = usage;
  const { id, rpm, tpm, concurrent, burst, reserved } = limit;
  const part = reserved && Object.hasOwn(reserved, feature) ? reserved[feature] : undefined;
  const shape = {
    key: `limit:${id}${userPart(limit, user)}`,
    rpm,
    tpm,
    concurrent,
    burst,
    guarantee: part ? { feature, part } : undefined,
  };
  return capacityNeeds(
    { scope: tenantScope(tenant), source: 'tenant', owner: ownerOf(tenant, limit), limit },
    shape,
    usage,
  );
}

/** The model's own limits come first. */
export function providerNeeds({ provider, model, facts }: Step, interactive: boolean, usage: Usage): Need[] {
  const reserve = interactive ? 0 : provider.limits?.interactiveReserve;
  const origin = { scope: providerScope(provider.name), source: 'provider' } as const;
  return [
    ...(facts?.limits
      ? capacityNeeds({ owner: 'the model', ...origin }, { key: `model:${model}`, reserve, ...facts.limits }, usage)
      : []),
    ...(provider.limits
      ? capacityNeeds({ owner: 'its provider', ...origin }, { key: 'account', reserve, ...provider.limits }, usage)
      : []),
  ];
}

export function overflowNeeds({ rpm, tpm, maxTenantShare }: NonNullable<Settings['overflow']>, usage: Usage): Need[] {
  const origin = { scope: GLOBAL_SCOPE, source: 'overflow' } as const;
  const own = { key: `overflow:${usage.tenant}`, rpm: rpm && rpm * maxTenantShare, tpm: tpm && tpm * maxTenantShare };
  return [
    ...capacityNeeds({ ...origin, owner: 'the overflow pool' }, { key: 'overflow', rpm, tpm }, usage),
    ...capacityNeeds({ ...origin, owner: `tenant ${usage.tenant}'s share of the overflow pool` }, own, usage),
  ];
}

/** A need for none of a budget, which is enough to read it. */
export const budgetNeed = (budget: Budget, { tenant, user }: Pick<Usage, 'tenant' | 'user'>, now: number): Need => ({
  scope: tenantScope(tenant),
  source: 'tenant',
  owner: ownerOf(tenant, budget),
  measure: budget.unit,
  budget,
  since: periodAt(budget.period, now).start,
  claim: budgetCounter(budget, user, now),
});

export const spendBreakerNeed = (amount: number, now: number): Need => ({
  scope: GLOBAL_SCOPE,
  source: 'spendBreaker',
  owner: 'the gateway',
  measure: 'usd',
  since: periodAt('hour', now).start,
  claim: budgetCounter({ id: 'breaker', period: 'hour', amount }, undefined, now),
});
