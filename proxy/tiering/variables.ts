import type { Scopes } from '../../policy/expressions.ts';
import type { Call } from '../call/call.ts';
import type { Route } from '../call/route.ts';

const CREDENTIAL_HEADERS = new Set(['authorization', 'proxy-authorization', 'x-api-key', 'api-key', 'cookie']);

/** What a route's `when` sees. */
export function routeVariables({ channel }: Call, { request, terms }: Route, remainingRatio: number): Scopes['route'] {
  const headers = Object.entries(channel.headers).filter(([name]) => !CREDENTIAL_HEADERS.has(name));
  return {
    request: {
      inputTokens: BigInt(request.inputTokens),
      maxOutputTokens: BigInt(request.outputCap ?? 0),
      tools: request.needs.includes('tools'),
      jsonSchema: request.needs.includes('jsonSchema'),
      images: request.needs.includes('vision'),
      stream: request.stream,
      headers: Object.fromEntries(headers.map(([name, value]) => [name, String(value)])),
    },
    tenant: { name: terms.tenant.name, labels: terms.tenant.labels ?? {} },
    caller: terms.key.name,
    feature: terms.feature ?? '',
    workload: terms.workload,
    budget: { remainingRatio },
  };
}
