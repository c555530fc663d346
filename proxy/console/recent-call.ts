import { hostname } from 'node:os';
import { modelId } from '../../policy/snapshot.ts';
import type { DroppedRoute, Outcome, RecentCall } from '../../store/recent-call.ts';
import type { Call } from '../call/call.ts';
import { clip } from '../errors/gateway-error.ts';
import type { CallRecord } from '../telemetry/call-record.ts';

export const MAX_CALL_BYTES = 16 * 1024;
/** The lengths to which a call's lists are cut, in turn, until it fits. */
const LIST_LENGTHS = [32, 8, 2];

export const REPLICA = hostname();

/** What is kept of a call until the next flush. */
export interface Ended {
  readonly record: CallRecord;
  readonly outcome: Outcome;
  /** When each attempt began, which the record does not say. */
  readonly startsMs: readonly number[];
}

export function outcomeOf({ error }: Call, record: CallRecord): Outcome {
  if (error) return error.kind.status >= 500 || error.code === 'PROVIDER_RATE_LIMITED' ? 'failed' : 'refused';
  if (record.cancelled) return 'cancelled';
  const tookAnotherWay = record.fallback_reason !== null || record.degraded;
  return tookAnotherWay || record.attempts.some((attempt) => attempt.class !== 'ok') ? 'recovered' : 'answered';
}

export const droppedRoute = (dropped: CallRecord['dropped_routes'][number]): DroppedRoute => ({
  route: 'alias' in dropped ? `alias ${dropped.alias}` : modelId(dropped),
  reason: dropped.reason,
  detail: 'detail' in dropped ? clip(dropped.detail) : null,
});

export function recentCall(ended: Ended): RecentCall {
  for (const length of LIST_LENGTHS) {
    const call = withListsOf(length, ended);
    if (Buffer.byteLength(JSON.stringify(call)) <= MAX_CALL_BYTES) return call;
  }
  return withListsOf(0, ended);
}

/** Fields are picked by name, so that a record's `content`, and a tool's arguments, stay behind. */
function withListsOf(length: number, { record, outcome, startsMs }: Ended): RecentCall {
  const { provider, model, cache, usage } = record;
  let omitted = 0;
  function cut<Entry>(list: readonly Entry[]): Entry[] {
    omitted += Math.max(0, list.length - length);
    return list.slice(0, length);
  }
  const lists = {
    attempts: cut(record.attempts).map((attempt, index) => ({
      model: modelId(attempt),
      kind: attempt.kind,
      class: attempt.class,
      status: attempt.status,
      code: attempt.provider_error_code,
      providerRequestId: attempt.provider_request_id,
      startMs: Math.round((startsMs[index] ?? 0) * 10) / 10,
      firstContentMs: attempt.ttft_ms,
      latencyMs: attempt.latency_ms ?? 0,
      costUsd: attempt.cost_usd,
    })),
    dropped: cut(record.dropped_routes).map(droppedRoute),
    decisions: cut(record.decisions),
    guardrails: cut(record.guardrails),
    tools: cut(record.tool_calls).map(({ tool, verdict, policy, enforced, round }) => ({
      tool: clip(tool),
      verdict,
      policy,
      enforced,
      round,
    })),
  };
  return {
    id: record.request_id,
    at: Date.parse(record.ts),
    outcome,
    status: record.status,
    error: record.error_code,
    replica: REPLICA,
    revision: record.revision,
    endpoint: record.endpoint,
    stream: record.stream,
    tenant: record.tenant,
    key: record.caller,
    feature: record.feature,
    // A copy: a slice of a request's text would keep all of that text in memory.
    user: structuredClone(record.user),
    dataClasses: record.data_classes,
    alias: record.alias,
    askedAlias: record.routed_from ?? record.degraded_from,
    model: provider && model && modelId({ provider, model }),
    fallbackReason: record.fallback_reason,
    degraded: record.degraded,
    replayed: record.replayed,
    cache: cache && { status: cache, similarity: record.cache_similarity, savedUsd: record.cache_saved_usd },
    inputTokens: usage.input + usage.cache_read + usage.cache_write,
    outputTokens: usage.output,
    costUsd: record.cost_usd,
    latencyMs: record.latency_ms ?? 0,
    ...lists,
    omitted,
  };
}
