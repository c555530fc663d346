import type { IncomingHttpHeaders } from 'node:http';
import type { Finding } from './refusal.ts';
import type { Scoped } from './ticket.ts';

const KINDS = (
  [
    ['rpm', 'requests'],
    ['tpm', 'tokens'],
  ] as const
).map(([measure, name]) => ({
  measure,
  limit: `x-ratelimit-limit-${name}`,
  remaining: `x-ratelimit-remaining-${name}`,
  reset: `x-ratelimit-reset-${name}`,
  anthropicLimit: `anthropic-ratelimit-${name}-limit`,
  anthropicRemaining: `anthropic-ratelimit-${name}-remaining`,
}));

/** OpenAI's headers, for the caller's own bucket that has least left. */
export function rateHeaders(findings: readonly Finding[], granted: boolean): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const { measure, limit, remaining, reset } of KINDS) {
    let least = Infinity;
    for (const { need, claim, state } of findings) {
      if (need.source !== 'tenant' || need.measure !== measure || claim.kind !== 'bucket') continue;
      const left = state.level - (granted ? claim.cost : 0);
      if (left >= least) continue;
      least = left;
      headers[limit] = String(Math.floor(claim.perMinute));
      headers[remaining] = String(Math.max(0, Math.floor(left)));
      headers[reset] = `${Math.ceil(((claim.capacity - left) * 60_000) / claim.perMinute) / 1000}s`;
    }
  }
  return headers;
}

/** Others may use the same account. When a provider says that less is left than we think, it is right. */
export function corrections(findings: readonly Finding[], headers: IncomingHttpHeaders): Scoped[] {
  const changes: Scoped[] = [];
  for (const { measure, remaining, anthropicRemaining } of KINDS) {
    const found = findings.find(({ need }) => need.source === 'provider' && need.measure === measure);
    if (found?.claim.kind !== 'bucket') continue;
    const reported = String(headers[remaining] ?? headers[anthropicRemaining]);
    const { key, capacity, perMinute, cost } = found.claim;
    if (/^\d{1,15}$/.test(reported) && Number(reported) < found.state.level - cost)
      changes.push({
        scope: found.need.scope,
        change: { kind: 'lower', key, capacity, perMinute, level: Number(reported) },
      });
  }
  return changes;
}

/** The greatest share of a rate that a provider says is used, if it says. */
export function providerUse(headers: IncomingHttpHeaders): number | undefined {
  let most: number | undefined;
  for (const names of KINDS) {
    const left = Number(headers[names.remaining] ?? headers[names.anthropicRemaining]);
    const limit = Number(headers[names.limit] ?? headers[names.anthropicLimit]);
    if (Number.isFinite(limit) && limit > 0 && left >= 0 && left <= limit) most = Math.max(most ?? 0, 1 - left / limit);
  }
  return most;
}

/** The greatest share that is used of the limits which policy gives a model and its provider. */
export const limitUse = (findings: readonly Finding[]): number =>
  findings.reduce((most, { need, claim, state: { level } }) => {
    if (need.source !== 'provider') return most;
    if (claim.kind === 'bucket') return Math.max(most, Math.min(1, 1 - (level - claim.cost) / claim.capacity));
    return claim.kind === 'slots' ? Math.max(most, (level + 1) / claim.limit) : most;
  }, 0);
