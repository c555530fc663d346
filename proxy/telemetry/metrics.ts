import { collectDefaultMetrics, Registry } from 'prom-client';
import { PHASES } from '../../store/breaker.ts';
import type { KnownModel } from '../health/health-board.ts';
import { callMetrics } from './call-metrics.ts';
import { instrumentsFor } from './instruments.ts';

const BUDGET = ['tenant', 'scope', 'period', 'unit'] as const;

export interface Gauges {
  readonly revision: () => string | undefined;
  readonly callsInFlight: () => number;
  readonly storeIsUp: () => boolean;
  readonly ledger: () => { readonly isUp: boolean; readonly backlog: number } | undefined;
  readonly models: () => readonly KnownModel[];
}

export type Metrics = ReturnType<typeof createMetrics>;

/** Metric names and labels are public. No label holds a caller's own text. */
export function createMetrics(gauges: Gauges) {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const instruments = instrumentsFor(registry);
  const { counter, gauge, reading } = instruments;
  const eachModel = (read: (known: KnownModel) => number) => () =>
    gauges.models().map((known) => [{ provider: known.provider, model: known.model }, read(known)] as const);

  reading('sluice_requests_in_flight', 'Calls under way.', [], () => [[{}, gauges.callsInFlight()]]);
  reading('sluice_store_up', 'Whether the store of limits and budgets answers.', [], () => [
    [{}, Number(gauges.storeIsUp())],
  ]);
  const ofLedger = (read: (ledger: NonNullable<ReturnType<Gauges['ledger']>>) => number) => () => {
    const ledger = gauges.ledger();
    return ledger ? [[{}, read(ledger)] as const] : [];
  };
  reading(
    'sluice_ledger_up',
    'Whether PostgreSQL takes records.',
    [],
    ofLedger(({ isUp }) => Number(isUp)),
  );
  reading(
    'sluice_ledger_backlog_ratio',
    'How full the place is where records wait for it.',
    [],
    ofLedger(({ backlog }) => backlog),
  );
  reading('sluice_policy_info', 'The revision of the policy in force.', ['revision'], () => {
    const revision = gauges.revision();
    return revision ? [[{ revision }, 1]] : [];
  });
  reading(
    'sluice_health_score',
    "A model's health as this replica sees it, up to 1.",
    ['provider', 'model'],
    eachModel(({ health }) => health.score(performance.now())),
  );
  reading(
    'sluice_breaker_state',
    "A model's breaker: 0 closed, 1 open, 2 half open, 3 held open.",
    ['provider', 'model'],
    eachModel(({ breaker }) => PHASES.indexOf(breaker?.phase ?? 'closed')),
  );

  const budgetUsed = gauge('sluice_budget_used_ratio', 'The share of a budget that is spent.', [
    ...BUDGET,
    'on_breach',
  ]);
  const bucketFill = gauge('sluice_bucket_fill_ratio', "How full a rate limit's bucket was at its last call.", [
    'scope',
    'measure',
  ]);
  const auditDrops = counter('sluice_audit_dropped_total', 'Audit records lost to a full queue or a failed write.', []);
  const ledgerDrops = counter('sluice_ledger_dropped_total', 'Records that found no room to wait for the ledger.', []);
  return {
    registry,
    observe: callMetrics(instruments),
    breakerTransition: counter('sluice_breaker_transitions_total', "Changes of a breaker's state.", [
      'provider',
      'model',
      'to',
    ]),
    shed: counter('sluice_shed_total', 'Calls turned away because the replica was too full.', ['workload']),
    budgetAlert: counter('sluice_budget_alerts_total', 'Thresholds of budgets that spend has crossed.', [
      ...BUDGET,
      'threshold',
    ]),
    budgetUsed: budgetUsed.set,
    bucketFill: bucketFill.set,
    forgetQuotas() {
      budgetUsed.reset();
      bucketFill.reset();
    },
    jobEnded: counter('sluice_jobs_total', 'Jobs that have left the queue.', ['tenant', 'status']),
    ledgerDropped: () => ledgerDrops({}),
    auditDropped: () => auditDrops({}),
  };
}
