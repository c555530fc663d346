import { formatUsd } from '../../policy/money.ts';
import type { FallbackReason } from '../../policy/plan/walk.ts';
import { costOf } from '../../policy/pricing.ts';
import type { Call } from './call.ts';
import type { HeaderSet } from './channel.ts';

/** How a call came to the model that decided it. */
export function fallbackOf({ decisive, plan, cache }: Call): { step: number; reason: FallbackReason | undefined } {
  if (cache.status === 'stale') return { step: plan?.stale?.position ?? 0, reason: decisive?.failure?.class };
  return { step: decisive && plan ? Math.max(0, plan.steps.indexOf(decisive.step)) : 0, reason: decisive?.move.reason };
}

/** Nano-dollars for all attempts. It is unknown when any one of them is. */
export const totalCost = ({ attempts }: Call): bigint | undefined =>
  attempts.reduce<bigint | undefined>(
    (sum, { cost }) => (sum === undefined || cost === undefined ? undefined : sum + cost),
    0n,
  );

/** For a call that fell back: how much more it cost than the same answer from its first choice would have. */
export function extraCost(call: Call): bigint | undefined {
  const { decisive, plan } = call;
  const price = plan?.steps[0]?.price;
  const total = decisive?.move.reason && decisive.finish ? totalCost(call) : undefined;
  if (total === undefined || !price || !decisive) return undefined;
  const extra = total - costOf(decisive.usage, price);
  return extra > 0n ? extra : 0n;
}

export const identityHeaders = ({ id, policy }: Call): HeaderSet => ({
  'x-request-id': id,
  // Where Anthropic's SDKs look for it.
  'request-id': id,
  'x-sluice-revision': policy.snapshot.revision,
});

function hitHeaders(call: Call, { provider, model, ageMs }: NonNullable<Call['cache']['served']>): HeaderSet {
  const stale = call.cache.status === 'stale';
  const { step, reason } = fallbackOf(call);
  const cost = call.request?.stream ? undefined : totalCost(call);
  return {
    age: String(Math.floor(ageMs / 1000)),
    'x-sluice-provider': provider,
    'x-sluice-model': model,
    'x-sluice-attempts': String(call.attempts.length),
    'x-sluice-fallback-step': String(step),
    ...(reason && { 'x-sluice-fallback-reason': reason }),
    'x-sluice-degraded': String(stale),
    ...(cost !== undefined && { 'x-sluice-cost-usd': formatUsd(cost) }),
  };
}

export function provenanceHeaders(call: Call): HeaderSet {
  if (call.replayed) {
    const {
      'x-sluice-provider': provider = '',
      'x-sluice-model': model = '',
      'x-sluice-degraded': degraded = '',
    } = call.replayed;
    const made = { 'x-sluice-provider': provider, 'x-sluice-model': model, 'x-sluice-degraded': degraded };
    return {
      ...identityHeaders(call),
      ...made,
      'x-sluice-attempts': '0',
      'x-sluice-cost-usd': '0',
      'idempotent-replayed': 'true',
    };
  }
  const headers: Record<string, string> = Object.assign(identityHeaders(call), call.rateHeaders);
  const { decisive: last, cache } = call;
  if (call.plan) headers['x-sluice-cache'] = cache.status;
  if (cache.served) return Object.assign(headers, hitHeaders(call, cache.served));
  if (!last) return headers;

  const { step, reason } = fallbackOf(call);
  headers['x-sluice-provider'] = last.step.provider.name;
  headers['x-sluice-model'] = last.step.model;
  headers['x-sluice-attempts'] = String(call.attempts.length);
  headers['x-sluice-fallback-step'] = String(step);
  if (reason) headers['x-sluice-fallback-reason'] = reason;
  headers['x-sluice-degraded'] = String(last.step.degraded);
  // A stream's headers leave before its cost is known.
  const cost = call.request?.stream ? undefined : totalCost(call);
  if (cost !== undefined) headers['x-sluice-cost-usd'] = formatUsd(cost);
  return headers;
}
