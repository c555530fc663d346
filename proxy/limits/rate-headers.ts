import type { IncomingHttpHeaders } from 'node:http';
import type { Finding } from './refusal.ts';
import type { Scoped } from './ticket.ts';

const KINDS = [
  ['rpm', 'requests'],
  ['tpm', 'tokens'],
] as const;

/** OpenAI's headers, for the caller's own bucket that has least left. */
export function rateHeaders(findings: readonly Finding[], granted: boolean): Record<string, string> {
  const headers: Record<string, string> = {};
  for (const [measure, name] of KINDS) {
    const buckets = findings.flatMap(({ need, claim, state }) =>
      need.source === 'tenant' && need.measure === measure && claim.kind === 'bucket'
        ? { ...claim, left: state.level - (granted ? claim.cost : 0) }
        : [],
    );
    const [tightest] = buckets.sort((a, b) => a.left - b.left);
    if (!tightest) continue;
    headers[`x-ratelimit-limit-${name}`] = String(Math.floor(tightest.perMinute));
    headers[`x-ratelimit-remaining-${name}`] = String(Math.max(0, Math.floor(tightest.left)));
    headers[`x-ratelimit-reset-${name}`] =
      `${Math.ceil(((tightest.capacity - tightest.left) * 60_000) / tightest.perMinute) / 1000}s`;
  }
  return headers;
}

/** Others may use the same account. When a provider says that less is left than we think, it is right. */
export function corrections(findings: readonly Finding[], headers: IncomingHttpHeaders): Scoped[] {
  return KINDS.flatMap(([measure, name]) => {
    const found = findings.find(({ need }) => need.source === 'provider' && need.measure === measure);
    const reported = String(
      headers[`x-ratelimit-remaining-${name}`] ?? headers[`anthropic-ratelimit-${name}-remaining`],
    );
    if (
      found?.claim.kind !== 'bucket' ||
      !/^\d{1,15}$/.test(reported) ||
      Number(reported) >= found.state.level - found.claim.cost
    )
      return [];
    const { key, capacity, perMinute } = found.claim;
    return { scope: found.need.scope, change: { kind: 'lower', key, capacity, perMinute, level: Number(reported) } };
  });
}

/** The greatest share of a rate that a provider says is used, if it says. */
export function providerUse(headers: IncomingHttpHeaders): number | undefined {
  const shares = KINDS.flatMap(([, name]) => {
    const read = (part: string) =>
      Number(headers[`x-ratelimit-${part}-${name}`] ?? headers[`anthropic-ratelimit-${name}-${part}`]);
    const [left, limit] = [read('remaining'), read('limit')];
    return limit > 0 && left >= 0 && left <= limit ? 1 - left / limit : [];
  });
  return shares.length > 0 ? Math.max(...shares) : undefined;
}

/** The greatest share that is used of the limits which policy gives a model and its provider. */
export const limitUse = (findings: readonly Finding[]): number =>
  findings.reduce((most, { need, claim, state: { level } }) => {
    if (need.source !== 'provider') return most;
    if (claim.kind === 'bucket') return Math.max(most, Math.min(1, 1 - (level - claim.cost) / claim.capacity));
    return claim.kind === 'slots' ? Math.max(most, (level + 1) / claim.limit) : most;
  }, 0);
