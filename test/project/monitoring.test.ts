import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { createOperatorMetrics } from '../../operator/metrics.ts';
import { createMetrics } from '../../proxy/telemetry/metrics.ts';
import { run } from '../support/process.ts';
import { scratchFolder } from '../support/scratch.ts';

const RULES = resolve('helm/files/alerts.yaml');
const { rules } = parse(readFileSync(RULES, 'utf8')).groups[0];
const dashboard = readFileSync('helm/files/dashboard.json', 'utf8');

/** A day at one pace a minute, and then two hours at another. */
const counter = (usual, then = usual) => `0+${usual}x1440 ${usual * 1440 + then}+${then}x120`;
const gauge = (usual, then = usual) => `${usual}+0x1440 ${then}+0x120`;
const MODEL = { provider: 'p', model: 'm' };

/** For each alert: its labels, and series that are healthy for a day and then go wrong. */
const CASES = {
  SluiceFallbackRateHigh: [
    { alias: 'a' },
    ['sluice_fallbacks_total', { reason: 'timeout' }, counter(5, 20)],
    ['sluice_routes_total', {}, counter(100)],
  ],
  SluiceBreakerOpen: [MODEL, ['sluice_breaker_state', {}, gauge(0, 1)]],
  SluiceBudgetBurn: [
    { scope: 's', period: 'month', unit: 'usd' },
    ['sluice_budget_used_ratio', {}, '0.5+0.0001x1440 0.645+0.002x120'],
  ],
  SluiceSpendAnomaly: [{ tenant: 't' }, ['sluice_cost_usd_total', {}, counter(1, 5)]],
  SluiceUnusualKeyUse: [{ caller: 'k' }, ['sluice_caller_requests_total', {}, counter(20, 500)]],
  SluicePromptCacheSwing: [
    { alias: 'a' },
    ['sluice_tokens_total', { type: 'cache_read' }, counter(80, 10)],
    ['sluice_tokens_total', { type: 'input' }, counter(20, 90)],
  ],
  SluiceCacheSwing: [
    { alias: 'a' },
    ['sluice_cache_lookups_total', { result: 'exact' }, counter(80, 10)],
    ['sluice_cache_lookups_total', { result: 'miss' }, counter(20, 90)],
  ],
  SluiceBilledFailures: [
    MODEL,
    ['sluice_failed_attempt_cost_usd_total', { class: 'timeout' }, counter(1, 20)],
    ['sluice_cost_usd_total', {}, counter(100)],
  ],
  SluiceEstimateDrift: [
    MODEL,
    ['sluice_prompt_tokens_total', { source: 'reported' }, counter(1200, 3000)],
    ['sluice_prompt_tokens_total', { source: 'estimated' }, counter(1000)],
  ],
  SluiceUnclassifiedErrors: [{ provider: 'p' }, ['sluice_attempts_total', { class: 'unclassified' }, counter(0, 1)]],
  SluiceStoreDown: [{}, ['sluice_store_up', {}, gauge(1, 0)]],
  SluiceLedgerDown: [{}, ['sluice_ledger_up', {}, gauge(1, 0)]],
  SluiceLedgerBacklog: [{}, ['sluice_ledger_backlog_ratio', {}, gauge(0.1, 0.6)]],
  SluiceRecordsLost: [{}, ['sluice_ledger_dropped_total', {}, counter(0, 1)]],
  SluiceJobsNeedReview: [{ tenant: 't' }, ['sluice_jobs_total', { status: 'dead' }, counter(0, 1)]],
  SluiceOperatorHasNoLeader: [{}, ['sluice_operator_leader', {}, gauge(1, 0)]],
};

const declared = new Map(
  [createMetrics({}), createOperatorMetrics()].flatMap(({ registry }) =>
    registry.getMetricsAsArray().map((metric) => [metric.name, metric]),
  ),
);

async function promtool(command, contents) {
  const file = join(scratchFolder(), 'input.yaml');
  writeFileSync(file, JSON.stringify(contents));
  const { code, stdout, stderr } = await run('promtool', [command, 'rules', file]);
  expect(code, stdout + stderr).toBe(0);
}

test.each(rules)(
  '$alert is quiet on a healthy day, and fires when it should',
  async ({ alert, labels, annotations }) => {
    const [own, ...series] = CASES[alert];
    const summary = annotations.summary.replace(/{{ \$labels\.(\w+) }}/g, (_, name) => own[name]);
    const input_series = series.map(([name, more, values]) => {
      expect(declared.get(name).labelNames).toEqual(expect.arrayContaining(Object.keys({ ...own, ...more })));
      const matchers = Object.entries({ namespace: 'n', ...own, ...more }).map(
        ([label, value]) => `${label}="${value}"`,
      );
      return { series: `${name}{${matchers}}`, values };
    });
    const alert_rule_test = [
      { eval_time: '24h', alertname: alert, exp_alerts: [] },
      {
        eval_time: '25h30m',
        alertname: alert,
        exp_alerts: [{ exp_labels: { namespace: 'n', ...own, ...labels }, exp_annotations: { summary } }],
      },
    ];
    await promtool('test', {
      rule_files: [RULES],
      evaluation_interval: '5m',
      tests: [{ interval: '1m', input_series, alert_rule_test }],
    });
  },
);

/** Checks how many of an alert are firing at each of some times, given one series. */
const expectFiring = (alert, series, values, counts) =>
  promtool('test', {
    rule_files: [RULES],
    evaluation_interval: '5m',
    tests: [
      {
        interval: '1m',
        input_series: [{ series, values }],
        promql_expr_test: Object.entries(counts).map(([eval_time, value]) => ({
          expr: `count(ALERTS{alertname="${alert}", alertstate="firing"}) or vector(0)`,
          eval_time,
          exp_samples: [{ labels: '{}', value }],
        })),
      },
    ],
  });

test('SluiceOperatorHasNoLeader fires when no operator is left to say so', () =>
  expectFiring('SluiceOperatorHasNoLeader', 'sluice_operator_leader{namespace="n"}', '1x10 stale', {
    '10m': 0,
    '30m': 1,
    '3h': 1,
  }));

describe.each([
  ['SluiceSpendAnomaly', 'sluice_cost_usd_total{namespace="n",tenant="t"}'],
  ['SluiceUnusualKeyUse', 'sluice_caller_requests_total{namespace="n",caller="k"}'],
])('%s', (alert, series) => {
  test('is quiet through a first day of steady traffic', () => {
    const halfHours = Array.from({ length: 52 }, (_, index) => [`${30 * (index + 1)}m`, 0]);
    return expectFiring(alert, series, '_x7 0+60x1600', Object.fromEntries(halfHours));
  });

  test.each([
    ['a few hours of steady traffic', '0+60x240 16400+2000x90'],
    ['a few idle hours', '5+0x240 65+60x90'],
  ])('fires on a jump after %s', (_, values) => expectFiring(alert, series, values, { '4h': 0, '5h': 1 }));
});

test('every metric that a rule or the dashboard names exists', () => {
  const named = (JSON.stringify(rules) + dashboard).match(/sluice_\w+/g);
  const exists = (name) => declared.has(name) || declared.get(name.replace(/_bucket$/, ''))?.type === 'histogram';
  expect(named.filter((name) => !exists(name))).toEqual([]);
});

test("the dashboard's queries are PromQL", async () => {
  const queries = JSON.parse(dashboard).panels.map(({ targets }, index) => ({
    record: `panel${index}`,
    expr: targets[0].expr.replaceAll('$__rate_interval', '5m'),
  }));
  await promtool('check', { groups: [{ name: 'dashboard', rules: queries }] });
});
