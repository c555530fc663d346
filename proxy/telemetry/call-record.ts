import { formatUsd } from '../../policy/money.ts';
import type { Dropped } from '../../policy/plan/types.ts';
import { addUsage, NO_USAGE, type Usage } from '../../policy/usage.ts';
import type { Attempt } from '../call/attempt.ts';
import type { Call } from '../call/call.ts';
import { extraCost, fallbackOf, totalCost } from '../call/provenance.ts';
import { RECORD_VERSION } from './audit-log.ts';
import { contentOf } from './content.ts';

/** By convention, the status of a call whose caller left before one was sent. */
const CALLER_GONE = 499;

export type CallRecord = ReturnType<typeof recordOf>;

const usd = (nano: bigint | undefined) => (nano === undefined ? null : formatUsd(nano));
const milliseconds = (elapsed: number | undefined) => (elapsed === undefined ? null : Math.round(elapsed * 10) / 10);

const usageRecord = ({ input, output, cacheRead, cacheWrite, cacheWrite1h, reasoning }: Usage) => ({
  input,
  output,
  cache_read: cacheRead,
  cache_write: cacheWrite + cacheWrite1h,
  reasoning,
});

const attemptRecord = (attempt: Attempt) => ({
  provider: attempt.step.provider.name,
  model: attempt.step.model,
  kind: attempt.move.kind,
  credential: attempt.credentialId ?? null,
  status: attempt.status ?? null,
  class: attempt.failure?.class ?? ('ok' as const),
  provider_error_code: attempt.failure?.code ?? null,
  provider_request_id: attempt.providerRequestId ?? null,
  remedy: attempt.remedy ?? null,
  unchecked: attempt.unchecked,
  ttft_ms: milliseconds(attempt.firstContentMs),
  latency_ms: milliseconds(attempt.latencyMs),
  usage: usageRecord(attempt.usage),
  usage_estimated: attempt.usageEstimated,
  cost_usd: usd(attempt.cost),
  charged_usd: formatUsd(BigInt(attempt.charged)),
});

/** The detail of an objection to a field names it, and a caller chooses the names of its fields. */
const droppedRecord = ({ field: _, detail, ...dropped }: Dropped) =>
  dropped.reason === 'inexpressible' ? dropped : { ...dropped, detail };

const overheadOf = ({ readAtMs, attempts: [first] }: Call) =>
  readAtMs === undefined || first?.sentAtMs === undefined ? undefined : first.sentAtMs - readAtMs;

/** All that happened in a call that has ended, with none of its content. */
export function recordOf(call: Call) {
  const { key, terms, plan, attempts, side, decisions, decisive: last } = call;
  const routed = decisions.filter(({ outcome }) => outcome === 'taken');
  const fallback = fallbackOf(call);
  const { status: cache, served } = call.cache;
  return {
    version: RECORD_VERSION,
    type: side ? ('side_call' as const) : ('call' as const),
    request_id: call.id,
    purpose: side?.purpose,
    parent_request_id: side && (side.parentId ?? null),
    ts: new Date(call.receivedAt).toISOString(),
    tenant: key?.tenant ?? null,
    caller: key?.name ?? null,
    feature: terms?.feature ?? key?.feature ?? null,
    user: terms?.user ?? null,
    alias: terms?.alias.name ?? (call.request && call.policy.snapshot.spellings.get(call.request.model)) ?? null,
    endpoint: call.endpoint.path,
    workload: terms?.workload ?? null,
    quota: last ? (call.borrowed ? 'borrowed' : 'own') : null,
    replayed: call.replayed !== undefined,
    job_id: call.jobId ?? null,
    degraded_from: call.degradedFrom ?? null,
    stream: call.request?.stream ?? false,
    routed_from: routed[0]?.alias ?? null,
    decisions,
    route_reason: routed.at(-1)?.rule ?? last?.step.reason ?? null,
    provider: served?.provider ?? last?.step.provider.name ?? null,
    model: served?.model ?? last?.step.model ?? null,
    region: (served ?? last?.step.provider)?.region ?? null,
    data_classes: terms?.dataClasses ?? [],
    allowed_routes:
      plan?.steps.map(({ provider, model, reason }) => ({ provider: provider.name, model, reason })) ?? [],
    dropped_routes: [...(plan?.dropped ?? []), ...call.skipped].map(droppedRecord),
    fallback_step: last ? fallback.step : null,
    fallback_reason: fallback.reason ?? null,
    degraded: cache === 'stale' || last?.step.degraded === true,
    cache: plan && !side ? cache : null,
    cache_similarity: served?.similarity ?? null,
    cache_saved_usd: served?.saved ?? null,
    guardrails: call.guardVerdicts,
    tool_calls: call.toolVerdicts,
    finish_reason: last?.finish ?? null,
    partial: last?.committedAtMs !== undefined && last.finish === undefined,
    credential: last?.credentialId ?? null,
    status: call.channel.status ?? CALLER_GONE,
    error_code: call.error?.shownCode ?? null,
    cancelled: call.interruption?.failure.class === 'cancelled',
    usage: usageRecord(attempts.reduce((sum, { usage }) => addUsage(sum, usage), NO_USAGE)),
    usage_estimated: attempts.some(({ usageEstimated }) => usageEstimated),
    cost_usd: usd(totalCost(call)),
    extra_cost_usd: usd(extraCost(call)),
    estimated_input_tokens: call.request?.inputTokens ?? null,
    price_book: last?.step.price?.book ?? null,
    revision: call.policy.snapshot.revision,
    ttft_ms: milliseconds(last?.committedAtMs),
    latency_ms: milliseconds(call.elapsedMs),
    overhead_ms: milliseconds(overheadOf(call)),
    attempts: attempts.map(attemptRecord),
    content: contentOf(call),
  };
}
