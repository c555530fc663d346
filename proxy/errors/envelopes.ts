import { STATUS_CODES } from 'node:http';
import type { GatewayError } from './gateway-error.ts';

const ERROR_TYPES: Record<number, string> = {
  401: 'authentication_error',
  403: 'permission_error',
  404: 'not_found_error',
  429: 'rate_limit_error',
};

/** The members that describe an error, in whichever envelope it goes. */
export const errorMembers = ({ shownCode, kind, message, details }: GatewayError) => ({
  type: ERROR_TYPES[kind.status] ?? (kind.status < 500 ? 'invalid_request_error' : 'api_error'),
  code: shownCode,
  message,
  param: details.param ?? null,
  retriable: kind.retriable,
  retry_after_ms: details.retryAfterMs ?? null,
  human_hint: details.refusal?.humanHint ?? kind.humanHint,
  model_action: kind.modelAction,
  fields: details.fields ?? {},
});

export const openAiErrorBody = (error: GatewayError): string => JSON.stringify({ error: errorMembers(error) });

/** RFC 9457. */
export function problemDetails(error: GatewayError): object {
  const { type: _, message, ...extensions } = errorMembers(error);
  const { status } = error.kind;
  return { type: 'about:blank', title: STATUS_CODES[status], status, detail: message, ...extensions };
}

export function retryHeaders({ kind, details: { retryAfterMs } }: GatewayError): Record<string, string> {
  const headers = { 'x-should-retry': String(kind.retriable) };
  if (retryAfterMs === undefined) return headers;
  return { ...headers, 'retry-after': String(Math.ceil(retryAfterMs / 1000)), 'retry-after-ms': String(retryAfterMs) };
}
