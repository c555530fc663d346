import type { CallRecord } from './call-record.ts';
import type { Instruments } from './instruments.ts';

const TOKEN_TYPES = ['input', 'output', 'cache_read', 'cache_write'] as const;
const BRIEF_BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1];
const MODEL = ['provider', 'model'] as const;

type Observer = (record: CallRecord) => void;

function trafficMetrics({ counter, latency }: Instruments): Observer {
  const requests = counter('sluice_requests_total', 'Calls that have ended.', [
    'endpoint',
    'tenant',
    'alias',
    'status',
    'code',
  ]);
  const byCaller = counter('sluice_caller_requests_total', 'The same, by GatewayKey.', ['tenant', 'caller']);
  const duration = latency('sluice_request_duration_seconds', 'The length of calls that reached a provider.', [
    'alias',
  ]);
  const overhead = latency(
    'sluice_overhead_seconds',
    "From a request's last byte until it is sent to a provider.",
    [],
    BRIEF_BUCKETS,
  );
  const sideCalls = counter('sluice_side_calls_total', 'Calls that the gateway made for itself.', [
    'alias',
    'purpose',
    'code',
  ]);
  const sideDuration = latency('sluice_side_call_duration_seconds', 'The length of those that reached a provider.', [
    'alias',
    'purpose',
  ]);

  return (record) => {
    const { endpoint, purpose, caller, provider, status, error_code, cancelled, latency_ms, overhead_ms } = record;
    const [tenant, alias] = [record.tenant ?? '', record.alias ?? ''];
    const code = error_code ?? (cancelled ? 'CANCELLED' : 'OK');
    if (purpose) {
      sideCalls({ alias, purpose, code });
      if (provider) sideDuration({ alias, purpose }, latency_ms ?? 0);
      return;
    }
    requests({ endpoint, tenant, alias, status: String(status), code });
    if (caller) byCaller({ tenant, caller });
    if (record.attempts.length > 0) duration({ alias }, latency_ms ?? 0);
    if (overhead_ms !== null) overhead({}, overhead_ms);
  };
}

function routingMetrics({ counter }: Instruments): Observer {
  const routes = counter('sluice_routes_total', 'Calls that reached a model, by the reason for it.', [
    'alias',
    'reason',
  ]);
  const tiers = counter('sluice_tier_decisions_total', 'What routes and classifiers made of calls.', [
    'alias',
    'rule',
    'outcome',
    'to',
  ]);
  const drops = counter('sluice_dropped_routes_total', 'Models that calls left out or passed over.', [
    'alias',
    ...MODEL,
    'reason',
  ]);
  const fallbacks = counter('sluice_fallbacks_total', 'Calls that moved on from their first model.', [
    'alias',
    'reason',
  ]);
  const extraCost = counter('sluice_fallback_extra_cost_usd_total', 'What those cost beyond their first choice.', [
    'alias',
  ]);

  return (record) => {
    const { purpose, route_reason, decisions, dropped_routes, fallback_reason, extra_cost_usd } = record;
    const alias = record.alias ?? '';
    for (const { alias, rule, outcome, to = '' } of decisions) tiers({ alias, rule, outcome, to });
    for (const dropped of dropped_routes)
      if ('provider' in dropped)
        drops({ alias, provider: dropped.provider, model: dropped.model, reason: dropped.reason });
    if (purpose) return;
    if (route_reason) routes({ alias, reason: route_reason });
    if (fallback_reason) fallbacks({ alias, reason: fallback_reason });
    if (extra_cost_usd !== null) extraCost({ alias }, Number(extra_cost_usd));
  };
}

function attemptMetrics({ counter, latency }: Instruments): Observer {
  const attempts = counter('sluice_attempts_total', 'Provider calls, by outcome.', ['alias', ...MODEL, 'class']);
  const further = counter('sluice_further_attempts_total', 'Retries, hedges and their kin, by outcome.', [
    'alias',
    'kind',
    'class',
  ]);
  const duration = latency('sluice_attempt_duration_seconds', 'The length of provider calls that answered.', [
    'alias',
    ...MODEL,
  ]);
  const firstToken = latency('sluice_time_to_first_token_seconds', "A model's wait for a stream's first content.", [
    'alias',
    ...MODEL,
  ]);
  const interToken = latency(
    'sluice_inter_token_latency_seconds',
    "A stream's mean time for each further token.",
    [...MODEL],
    BRIEF_BUCKETS,
  );
  const tokens = counter('sluice_tokens_total', 'Tokens used.', ['tenant', 'alias', ...MODEL, 'type']);
  const cost = counter('sluice_cost_usd_total', 'What priced attempts cost.', ['tenant', 'alias', ...MODEL]);
  const wasted = counter('sluice_failed_attempt_cost_usd_total', 'The part of that which bought no answer.', [
    ...MODEL,
    'class',
  ]);
  const prompts = counter('sluice_prompt_tokens_total', 'Prompts, as estimated and as reported.', [...MODEL, 'source']);

  return (record) => {
    const [tenant, alias] = [record.tenant ?? '', record.alias ?? ''];
    for (const {
      provider,
      model,
      kind,
      usage,
      usage_estimated,
      cost_usd,
      ttft_ms,
      latency_ms,
      class: outcome,
    } of record.attempts) {
      attempts({ alias, provider, model, class: outcome });
      if (kind !== 'first') further({ alias, kind, class: outcome });
      if (ttft_ms !== null) firstToken({ alias, provider, model }, ttft_ms);
      for (const type of TOKEN_TYPES)
        if (usage[type] > 0) tokens({ tenant, alias, provider, model, type }, usage[type]);
      if (cost_usd !== null) cost({ tenant, alias, provider, model }, Number(cost_usd));
      if (outcome !== 'ok') {
        if (Number(cost_usd) > 0) wasted({ provider, model, class: outcome }, Number(cost_usd));
        continue;
      }
      duration({ alias, provider, model }, latency_ms ?? 0);
      if (ttft_ms !== null && usage.output > 1)
        interToken({ provider, model }, Math.max(0, (latency_ms ?? 0) - ttft_ms) / (usage.output - 1));
      if (usage_estimated) continue;
      prompts({ provider, model, source: 'estimated' }, record.estimated_input_tokens ?? 0);
      prompts({ provider, model, source: 'reported' }, usage.input + usage.cache_read + usage.cache_write);
    }
  };
}

function cacheMetrics({ counter }: Instruments): Observer {
  const lookups = counter('sluice_cache_lookups_total', 'Calls that were looked for in the cache.', [
    'alias',
    'result',
  ]);
  const saved = counter('sluice_cache_saved_usd_total', 'What hits would have cost.', ['tenant', 'alias']);
  return ({ cache, cache_saved_usd, tenant, alias }) => {
    if (cache && cache !== 'bypass') lookups({ alias: alias ?? '', result: cache });
    if (cache_saved_usd) saved({ tenant: tenant ?? '', alias: alias ?? '' }, Number(cache_saved_usd));
  };
}

function guardrailMetrics({ counter }: Instruments): Observer {
  const checks = counter('sluice_guardrail_checks_total', 'Checks of requests and answers.', [
    'policy',
    'direction',
    'check',
    'action',
    'outcome',
    'enforced',
  ]);
  const tools = counter('sluice_tool_calls_total', 'Tool calls that guardrails checked.', [
    'alias',
    'verdict',
    'enforced',
  ]);
  return ({ guardrails, tool_calls, alias }) => {
    for (const { policy, direction, check, action, outcome, enforced } of guardrails)
      checks({ policy, direction, check, action, outcome, enforced: String(enforced) });
    for (const { verdict, enforced } of tool_calls) tools({ alias: alias ?? '', verdict, enforced: String(enforced) });
  };
}

/** The metrics that are drawn from audit records, so that the two always agree. */
export function callMetrics(instruments: Instruments): Observer {
  const observers = [trafficMetrics, routingMetrics, attemptMetrics, cacheMetrics, guardrailMetrics].map((create) =>
    create(instruments),
  );
  return (record) => {
    for (const observe of observers) observe(record);
  };
}
