import { describeAmount, inForce } from '../policy/limits/select.ts';
import type { Budget } from '../policy/limits/types.ts';
import { quotasOf, type Snapshot } from '../policy/snapshot.ts';
import { type Backend, tenantScope } from '../store/backend.ts';
import { budgetCounter } from '../store/budget-counter.ts';

const CENT = 10_000_000;

/** Dollars are rounded up to a hundredth of a cent, so that a status is not rewritten for every call. */
const describe = ({ unit, amount, period }: Budget, spent: number) =>
  `${describeAmount(unit, unit === 'usd' ? Math.ceil((spent * 100) / CENT) * (CENT / 100) : spent).replace(' tokens', '')} of ${describeAmount(unit, amount)} this ${period}`;

/** What each tenant and key has spent, by `KIND/NAME`. A budget for each end user has no one figure, and is left out. */
export async function readSpend(backend: Backend, snapshot: Snapshot, now: number): Promise<Map<string, string>> {
  const summaries = new Map<string, string>();
  for (const { kind, tenant, quota } of quotasOf(snapshot)) {
    const budgets = (quota.budgets ?? []).filter((budget) => !budget.per && inForce(budget, now));
    if (budgets.length === 0) continue;
    const { states } = await backend.read(
      tenantScope(tenant),
      budgets.map((budget) => budgetCounter(budget, undefined, now)),
    );
    summaries.set(
      `${kind}/${quota.name}`,
      budgets.map((budget, index) => describe(budget, states[index]?.level ?? 0)).join(', '),
    );
  }
  return summaries;
}
