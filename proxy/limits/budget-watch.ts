import { periodAt } from '../../policy/limits/period.ts';
import { formatAmount, inForce } from '../../policy/limits/select.ts';
import type { Budget } from '../../policy/limits/types.ts';
import { quotasOf, type Snapshot, settingsOf } from '../../policy/snapshot.ts';
import { type AuditLog, eventRecord } from '../telemetry/audit-log.ts';
import type { Metrics } from '../telemetry/metrics.ts';
import { budgetNeed, type Need, spendBreakerNeed } from './needs.ts';
import type { SharedState } from './shared-state.ts';

const SURVEY_MS = 1000;
const BUDGETS_A_SURVEY = 200;

interface Spender {
  readonly tenant: string;
  readonly user: string | undefined;
}

export interface WatchParts {
  readonly state: SharedState;
  readonly audit: AuditLog;
  readonly metrics: Metrics;
  readonly snapshot: () => Snapshot | undefined;
}

/** Raises budget alerts, and keeps every replica's idea of each budget fresh, for its metrics and for an outage. */
export class BudgetWatch {
  readonly #parts: WatchParts;
  readonly #timer = setInterval(() => void this.survey(), SURVEY_MS).unref();
  #revision: string | undefined;
  #budgets: { tenant: string; budget: Budget }[] = [];
  #next = 0;

  constructor(parts: WatchParts) {
    this.#parts = parts;
  }

  /** The journal keeps this long after the call, so it is made here, where it cannot capture the call and its prompt. */
  listenerFor(need: Need, budgets: readonly Budget[], spender: Spender, now: number): NonNullable<Need['onSpend']> {
    // Budgets that count the same thing share a counter, whose spend is reported once.
    return (from, to) => {
      for (const budget of budgets)
        if (budget.id === need.budget?.id) this.#onSpend(budget, need.owner, spender, now, from, to);
    };
  }

  /** The store reports each stretch of spend to one replica, so each threshold alerts once in a period. */
  #onSpend(budget: Budget, owner: string, { tenant, user }: Spender, now: number, from: number, to: number): void {
    const { period, unit, amount, onBreach, alertAt, per } = budget;
    for (const threshold of alertAt.filter((share) => from < share * amount && share * amount <= to)) {
      this.#parts.metrics.budgetAlert({ tenant, scope: owner, period, unit, threshold: String(threshold) });
      this.#parts.audit.write(
        eventRecord('budget_alert', {
          tenant,
          scope: owner,
          user: (per && user) ?? null,
          period,
          unit,
          threshold,
          limit: formatAmount(unit, amount),
          spent: formatAmount(unit, to),
          on_breach: onBreach,
          resets_at: new Date(periodAt(period, now).end).toISOString(),
        }),
      );
    }
  }

  /** Reads the next batch of budgets. Those for each end user are seen only when that user calls. */
  async survey(): Promise<void> {
    const { state, metrics } = this.#parts;
    const snapshot = this.#parts.snapshot();
    if (!snapshot) return;
    if (snapshot.revision !== this.#revision) {
      this.#revision = snapshot.revision;
      this.#budgets = quotasOf(snapshot).flatMap(({ tenant, quota }) =>
        (quota.budgets ?? []).filter(({ per }) => !per).map((budget) => ({ tenant, budget })),
      );
      metrics.forgetQuotas();
    }
    if (this.#next >= this.#budgets.length) this.#next = 0;
    const now = Date.now();
    const batch = this.#budgets
      .slice(this.#next, this.#next + BUDGETS_A_SURVEY)
      .filter(({ budget }) => inForce(budget, now));
    this.#next += BUDGETS_A_SURVEY;

    const needs = batch.map(({ tenant, budget }) => budgetNeed(budget, { tenant, user: undefined }, now));
    const { spendPerHour } = settingsOf(snapshot);
    const states = await state.read(
      spendPerHour === undefined ? needs : [...needs, spendBreakerNeed(spendPerHour, now)],
      'run',
    );
    batch.forEach(({ tenant, budget: { period, unit, amount, onBreach } }, index) => {
      const spent = states?.[index]?.level;
      if (spent !== undefined)
        metrics.budgetUsed(
          { tenant, scope: needs[index]?.owner ?? '', period, unit, on_breach: onBreach },
          amount > 0 ? spent / amount : 1,
        );
    });
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}
