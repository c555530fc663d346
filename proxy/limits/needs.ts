// What a provider call must be granted before it is made.

import type { Capacity } from '../../crds/schema/limits.ts';
import { periodAt } from '../../policy/limits/period.ts';
import { describeScope } from '../../policy/limits/select.ts';
import type { Budget, Limit, Settings } from '../../policy/limits/types.ts';
import type { Step } from '../../policy/plan/types.ts';
import { GLOBAL_SCOPE, providerScope, tenantScope } from '../../store/backend.ts';
import { budgetCounter, userPart } from '../../store/budget-counter.ts';
import type { Ticket } from './ticket.ts';

export type Measure = 'rpm' | 'tpm' | 'concurrent';

export interface Need extends Ticket {
  readonly source: 'tenant' | 'overflow' | 'provider' | 'spendBreaker' | 'retryBudget';
  /** Whose it is, in words. */
  readonly owner: string;
  readonly measure: Measure | Budget['unit'];
  readonly limit?: Limit;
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
  origin: Origin,
  { key, rpm, tpm, concurrent, burst = rpm, reserve = 0, guarantee }: Shape,
  { hold, tokens, yields }: Usage,
): Need[] {
  const left = yields ? LEFT_BY_JOBS : 0;
  const part = guarantee?.part ?? 0;
  function bucket(measure: Measure, perMinute: number, capacity: number, cost: number): Need {
    const own = `${key}:${measure}:${perMinute}:${capacity}`;
    const share = guarantee && {
      key: `${own}:${guarantee.feature}`,
      capacity: capacity * part,
      perMinute: perMinute * part,
    };
    return {
      ...origin,
      measure,
      claim: { kind: 'bucket', key: own, capacity, perMinute, cost, floor: capacity * Math.max(reserve, left), share },
    };
  }
  const needs: Need[] = [];
  if (rpm) needs.push(bucket('rpm', rpm, burst ?? rpm, 1));
  if (tpm) needs.push(bucket('tpm', tpm, tpm, tokens));
  if (concurrent) {
    const limit = Math.floor(Math.min(concurrent - concurrent * reserve, Math.max(1, concurrent - concurrent * left)));
    const share = guarantee && { key: `${key}:slots:${guarantee.feature}`, limit: Math.floor(concurrent * part) };
    needs.push({
      ...origin,
      measure: 'concurrent',
      claim: { kind: 'slots', key: `${key}:slots`, limit, hold, share },
    });
  }
  return needs;
}

export function limitNeeds(limit: Limit, usage: Usage): Need[] {
  const { tenant, feature = '', user } = usage;
  const part = limit.reserved && Object.hasOwn(limit.reserved, feature) ? limit.reserved[feature] : undefined;
  const shape = {
    ...limit,
    key: `limit:${limit.id}${userPart(limit, user)}`,
    guarantee: part ? { feature, part } : undefined,
  };
  return capacityNeeds(
    { scope: tenantScope(tenant), source: 'tenant', owner: describeScope(tenant, limit), limit },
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
      ? capacityNeeds({ ...origin, owner: 'the model' }, { ...facts.limits, key: `model:${model}`, reserve }, usage)
      : []),
    ...(provider.limits
      ? capacityNeeds({ ...origin, owner: 'its provider' }, { ...provider.limits, key: 'account', reserve }, usage)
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
  owner: describeScope(tenant, budget),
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
