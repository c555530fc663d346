import { periodAt } from '../../policy/limits/period.ts';
import { describeScope, formatAmount, inForce } from '../../policy/limits/select.ts';
import type { Budget } from '../../policy/limits/types.ts';
import type { Snapshot } from '../../policy/snapshot.ts';
import { type Bucket, OTHER, type Series } from '../../store/activity.ts';
import type { Gateway } from '../call/gateway.ts';
import { budgetNeed } from '../limits/needs.ts';
import { isCrowded, largestFirst, rank, sum, timelineOf, totalsOf } from './figures.ts';
import { inventoryOf } from './inventory.ts';
import type { BudgetRow, SpendRange, SpendView, TenantRow } from './page/wire.ts';
import { survey } from './standing.ts';

const MAX_TENANTS = 20;
const MAX_BUDGETS = 20;
const NAMED_FEATURES = 5;
const SERIES_OF: Record<SpendRange, Series> = { hour: 'spendByMinute', day: 'spendByHour', month: 'spendByDay' };

const dollars = (nano: number) => nano / 1e9;

/** What the tenants that spend most have spent, on which features, and how their budgets stand. */
export async function spendView(
  gateway: Gateway,
  snapshot: Snapshot,
  range: SpendRange,
  filter: string,
): Promise<SpendView> {
  const series = SERIES_OF[range];
  const { standing, found: buckets } = await survey(gateway, snapshot, (activity, now) =>
    activity.buckets(series, now),
  );
  const { now } = standing;
  const [timeline, totals, inventory] = [timelineOf(series, now), totalsOf(buckets), inventoryOf(snapshot)];
  const names = rank(new Set([...inventory.budgets.keys(), ...totals.keys()]), totals, filter).filter(
    (name) => name !== OTHER,
  );

  async function tenantRow(name: string): Promise<TenantRow> {
    const budgets = (inventory.budgets.get(name) ?? []).filter((budget) => inForce(budget, now));
    return {
      name,
      totalUsd: dollars(sum(totals.get(name)?.values())),
      features: featuresOverTime(name, largestFirst(totals.get(name)), buckets),
      paceUsd: paceOf(budgets, timeline.stepMs, now),
      budgets: { rows: await budgetRows(gateway, name, budgets.slice(0, MAX_BUDGETS), now), total: budgets.length },
    };
  }
  return {
    standing,
    timeline,
    totalUsd: dollars(sum([...totals.values()].flatMap((features) => [...features.values()]))),
    tenants: { rows: await Promise.all(names.slice(0, MAX_TENANTS).map(tenantRow)), total: names.length },
    crowded: isCrowded(totals),
  };
}

function featuresOverTime(
  tenant: string,
  totals: [string, number][],
  buckets: readonly Bucket[],
): TenantRow['features'] {
  const named = totals
    .flatMap(([name]) => (name === OTHER ? [] : name))
    .slice(0, NAMED_FEATURES)
    .sort();
  const own = buckets.map(({ amounts }) => amounts.filter(({ group }) => group === tenant));
  const overTime = (belongs: (feature: string) => boolean) =>
    own.map((amounts) => dollars(sum(amounts.filter(({ detail }) => belongs(detail)).map(({ amount }) => amount))));
  return [
    ...named.map((name) => ({ name, usd: overTime((feature) => feature === name) })),
    ...(totals.length > named.length ? [{ name: null, usd: overTime((feature) => !named.includes(feature)) }] : []),
  ];
}

function paceOf(budgets: readonly Budget[], stepMs: number, now: number): number | null {
  const paces = budgets
    .filter(
      ({ unit, key, keys, aliases, feature, per }) => unit === 'usd' && !(key || keys || aliases || feature || per),
    )
    .map(({ period, amount }) => {
      const { start, end } = periodAt(period, now);
      return dollars((amount * stepMs) / (end - start));
    });
  return paces.length > 0 ? Math.min(...paces) : null;
}

/** From the counters that admission goes by. */
async function budgetRows({ state }: Gateway, tenant: string, budgets: Budget[], now: number): Promise<BudgetRow[]> {
  const needs = budgets.map((budget) => budgetNeed(budget, { tenant, user: undefined }, now));
  const states = needs.length > 0 ? await state.read(needs, 'run') : [];
  return budgets.map((budget, index) => {
    const { period, unit, amount, per, onBreach } = budget;
    const spent = per ? undefined : states?.[index]?.level;
    return {
      scope: describeScope(tenant, budget),
      period,
      ...periodAt(period, now),
      unit,
      limit: Number(formatAmount(unit, amount)),
      perUser: per !== undefined,
      spent: spent === undefined ? null : Number(formatAmount(unit, spent)),
      onBreach,
    };
  });
}
