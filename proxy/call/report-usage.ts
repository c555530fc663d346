import { allows, type Caller } from '../../policy/access.ts';
import { periodAt } from '../../policy/limits/period.ts';
import { formatAmount, inForce } from '../../policy/limits/select.ts';
import type { Selector } from '../../policy/limits/types.ts';
import type { ClaimState } from '../../store/backend.ts';
import { budgetNeed, limitNeeds, type Need } from '../limits/needs.ts';
import { storeUnavailable } from '../limits/refusal.ts';
import type { Call } from './call.ts';
import type { Gateway } from './gateway.ts';
import { readCallOptions } from './request-headers.ts';

/** The limits and budgets that could apply to a caller, and how much of each is left. */
export async function reportUsage({ state }: Gateway, call: Call, { key, tenant, subject }: Caller): Promise<object> {
  const now = call.receivedAt;
  const options = readCallOptions(call.channel.headers);
  const usage = { tenant: tenant.name, feature: undefined, user: subject ?? options.user, hold: '', tokens: 0 };
  const reaches = ({ keys, feature }: Selector) =>
    allows(keys, key.name) && (!feature || (key.feature ?? feature) === feature);
  const needs = [tenant, key].flatMap(({ limits = [], budgets = [] }) => [
    ...limits.filter(reaches).flatMap((limit) => limitNeeds(limit, usage)),
    ...budgets
      .filter((budget) => reaches(budget) && inForce(budget, now))
      .map((budget) => budgetNeed(budget, usage, now)),
  ]);
  const states = needs.length > 0 ? await state.read(needs) : [];
  if (!states) throw storeUnavailable();

  const found = needs.map((need, index) => [need, states[index]] as [Need, ClaimState]);
  return {
    tenant: tenant.name,
    caller: key.name,
    limits: found.flatMap(describeLimit),
    budgets: found.flatMap((pair) => describeBudget(pair, now)),
  };
}

function describeLimit([{ owner, measure, claim }, { level }]: [Need, ClaimState]): object | [] {
  if (claim.kind !== 'bucket' && claim.kind !== 'slots') return [];
  const [limit, remaining] =
    claim.kind === 'bucket' ? [claim.perMinute, Math.floor(level)] : [claim.limit, claim.limit - level];
  return { scope: owner, measure, limit, remaining: Math.max(0, remaining) };
}

function describeBudget([{ owner, budget }, { level, held }]: [Need, ClaimState], now: number): object | [] {
  if (!budget) return [];
  const { period, unit, amount, onBreach } = budget;
  const amounts = { limit: amount, spent: level, held, remaining: Math.max(0, amount - level - held) };
  return {
    scope: owner,
    period,
    unit,
    ...Object.fromEntries(Object.entries(amounts).map(([name, value]) => [name, formatAmount(unit, value)])),
    on_breach: onBreach,
    resets_at: new Date(periodAt(period, now).end).toISOString(),
  };
}
