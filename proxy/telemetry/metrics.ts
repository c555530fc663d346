import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { PHASES } from '../../store/breaker.ts';
import type { KnownModel } from '../health/health-board.ts';
import type { CallRecord } from './call-record.ts';
import { seriesLimit } from './series-limit.ts';

const MAX_SERIES = 10_000;
const SECONDS_BUCKETS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 40, 80, 160, 320, 640];
const TOKEN_TYPES = ['input', 'output', 'cache_read', 'cache_write'] as const;

export interface Gauges {
  readonly revision: () => string | undefined;
  readonly callsInFlight: () => number;
  readonly storeIsUp: () => boolean;
  readonly models: () => readonly KnownModel[];
}

export type Metrics = ReturnType<typeof createMetrics>;

/** Metric names and labels are public. No label holds a caller's own text. */
export function createMetrics(gauges: Gauges) {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  function counter<Label extends string>(name: string, help: string, labelNames: Label[]) {
    const metric = new Counter({ name, help, labelNames, registers });
    const bounded = seriesLimit(MAX_SERIES);
    return (labels: Record<Label, string>, amount = 1) => metric.inc(bounded(labels), amount);
  }

  function latency<Label extends string>(name: string, help: string, labelNames: Label[]) {
    const metric = new Histogram({ name, help, labelNames, buckets: SECONDS_BUCKETS, registers });
    const bounded = seriesLimit(MAX_SERIES / 4);
    return (labels: Record<Label, string>, milliseconds: number) =>
      metric.observe(bounded(labels), milliseconds / 1000);
  }

  const requests = counter('sluice_requests_total', 'Calls that have ended.', [
    'endpoint',
    'tenant',
    'alias',
    'status',
    'code',
  ]);
  const attempts = counter('sluice_attempts_total', 'Provider calls, by outcome.', [
    'alias',
    'provider',
    'model',
    'class',
  ]);
  const fallbacks = counter('sluice_fallbacks_total', 'Calls that moved on from their first model.', [
    'alias',
    'reason',
  ]);
  const tokens = counter('sluice_tokens_total', 'Tokens used.', ['tenant', 'alias', 'provider', 'model', 'type']);
  const cost = counter('sluice_cost_usd_total', 'What priced attempts cost.', ['tenant', 'alias', 'provider', 'model']);
  const auditDrops = counter('sluice_audit_dropped_total', 'Audit records lost to a full queue or a failed write.', []);
  const duration = latency('sluice_request_duration_seconds', 'The length of calls that reached a provider.', [
    'alias',
  ]);
  const firstToken = latency('sluice_time_to_first_token_seconds', "The wait for a stream's first content.", [
    'alias',
    'provider',
    'model',
  ]);

  new Gauge({
    name: 'sluice_requests_in_flight',
    help: 'Calls under way.',
    registers,
    collect() {
      this.set(gauges.callsInFlight());
    },
  });
  new Gauge({
    name: 'sluice_policy_info',
    help: 'The revision of the policy in force.',
    labelNames: ['revision'],
    registers,
    collect() {
      this.reset();
      const revision = gauges.revision();
      if (revision) this.set({ revision }, 1);
    },
  });

  new Gauge({
    name: 'sluice_store_up',
    help: 'Whether the store of limits and budgets answers.',
    registers,
    collect() {
      this.set(Number(gauges.storeIsUp()));
    },
  });

  function modelGauge(name: string, help: string, read: (model: KnownModel) => number): void {
    new Gauge({
      name,
      help,
      labelNames: ['provider', 'model'],
      registers,
      collect() {
        this.reset();
        for (const known of gauges.models()) this.set({ provider: known.provider, model: known.model }, read(known));
      },
    });
  }
  modelGauge('sluice_health_score', "A model's health as this replica sees it, up to 1.", ({ health }) =>
    health.score(performance.now()),
  );
  modelGauge('sluice_breaker_state', "A model's breaker: 0 closed, 1 open, 2 half open, 3 held open.", ({ breaker }) =>
    PHASES.indexOf(breaker?.phase ?? 'closed'),
  );
  const breakerTransition = counter('sluice_breaker_transitions_total', "Changes of a breaker's state.", [
    'provider',
    'model',
    'to',
  ]);
  const routes = counter('sluice_routes_total', 'Calls that reached a model, by the reason for it.', [
    'alias',
    'reason',
  ]);
  const tierDecisions = counter('sluice_tier_decisions_total', 'What routes and classifiers made of calls.', [
    'alias',
    'rule',
    'outcome',
    'to',
  ]);
  const drops = counter('sluice_dropped_routes_total', 'Models that calls left out or passed over.', [
    'alias',
    'provider',
    'model',
    'reason',
  ]);
  const furtherAttempts = counter('sluice_further_attempts_total', 'Retries, hedges and their kin, by outcome.', [
    'alias',
    'kind',
    'class',
  ]);
  const sideCalls = counter('sluice_side_calls_total', 'Calls that the gateway made for itself.', [
    'alias',
    'purpose',
    'code',
  ]);
  const sideDuration = latency('sluice_side_call_duration_seconds', 'The length of those that reached a provider.', [
    'alias',
    'purpose',
  ]);
  const shed = counter('sluice_shed_total', 'Calls turned away because the replica was too full.', ['workload']);

  const budgetLabels = ['tenant', 'scope', 'period', 'unit'] as const;
  const budgetAlert = counter('sluice_budget_alerts_total', 'Thresholds of budgets that spend has crossed.', [
    ...budgetLabels,
    'threshold',
  ]);
  const used = new Gauge({
    name: 'sluice_budget_used_ratio',
    help: 'The share of a budget that is spent.',
    labelNames: [...budgetLabels, 'on_breach'],
    registers,
  });
  const boundedBudgets = seriesLimit(MAX_SERIES);
  const budgetUsed = (labels: Record<(typeof budgetLabels)[number] | 'on_breach', string>, ratio: number) =>
    used.set(boundedBudgets(labels), ratio);

  function observe(record: CallRecord): void {
    const tenant = record.tenant ?? '';
    const alias = record.alias ?? '';
    const code = record.error_code ?? (record.cancelled ? 'CANCELLED' : 'OK');
    const { purpose } = record;
    if (purpose) sideCalls({ alias, purpose, code });
    else requests({ endpoint: record.endpoint, tenant, alias, status: String(record.status), code });
    for (const { alias, rule, outcome, to = '' } of record.decisions) tierDecisions({ alias, rule, outcome, to });
    for (const dropped of record.dropped_routes)
      if ('provider' in dropped)
        drops({ alias, provider: dropped.provider, model: dropped.model, reason: dropped.reason });
    if (record.provider === null || record.model === null) return;

    if (purpose) sideDuration({ alias, purpose }, record.latency_ms ?? 0);
    else {
      duration({ alias }, record.latency_ms ?? 0);
      routes({ alias, reason: record.route_reason ?? '' });
    }
    if (record.ttft_ms !== null) firstToken({ alias, provider: record.provider, model: record.model }, record.ttft_ms);
    if (record.fallback_reason) fallbacks({ alias, reason: record.fallback_reason });
    for (const { provider, model, kind, usage, cost_usd, class: outcome } of record.attempts) {
      attempts({ alias, provider, model, class: outcome });
      if (kind !== 'first') furtherAttempts({ alias, kind, class: outcome });
      for (const type of TOKEN_TYPES)
        if (usage[type] > 0) tokens({ tenant, alias, provider, model, type }, usage[type]);
      if (cost_usd !== null) cost({ tenant, alias, provider, model }, Number(cost_usd));
    }
  }

  return {
    registry,
    observe,
    breakerTransition,
    shed,
    budgetAlert,
    budgetUsed,
    forgetBudgets: () => used.reset(),
    auditDropped: () => auditDrops({}),
  };
}
