import { formatUsd } from '../../policy/money.ts';
import type { FailureClass } from '../../policy/plan/walk.ts';
import type { Call } from './call.ts';
import type { HeaderSet } from './channel.ts';

/** How a call came to its last model. */
export function fallbackOf({ attempts, plan, skipped }: Call): { step: number; reason: FailureClass | undefined } {
  const last = attempts.at(-1)?.step;
  const place = last && plan ? Math.max(0, plan.steps.indexOf(last)) : 0;
  return {
    step: place,
    reason:
      attempts.findLast(({ step }) => step !== last)?.failure?.class ??
      (last && skipped.length > 0 && place > 0 ? 'rateLimit' : undefined),
  };
}

/** Nano-dollars for all attempts. It is unknown when any one of them is. */
export const totalCost = ({ attempts }: Call): bigint | undefined =>
  attempts.reduce<bigint | undefined>(
    (sum, { cost }) => (sum === undefined || cost === undefined ? undefined : sum + cost),
    0n,
  );

export const identityHeaders = ({ id, policy }: Call): HeaderSet => ({
  'x-request-id': id,
  // Where Anthropic's SDKs look for it.
  'request-id': id,
  'x-sluice-revision': policy.snapshot.revision,
});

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
  const headers = { ...identityHeaders(call), ...call.rateHeaders };
  const last = call.attempts.at(-1);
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
