import type { IncomingHttpHeaders } from 'node:http';
import type { FailureClass } from '../../policy/plan/walk.ts';
import { asCount, asObject, asText, isObject, type JsonObject, parseObject } from '../json/values.ts';
import { Failure } from './failure.ts';

const CLASS_BY_CODE = new Map<string, FailureClass>([
  ['insufficient_quota', 'providerQuota'],
  ['billing_error', 'providerQuota'],
  ['billing_hard_limit_reached', 'providerQuota'],
  ['billing_not_active', 'providerQuota'],
  ['context_length_exceeded', 'contextLength'],
  ['exceed_context_size_error', 'contextLength'],
  ['content_filter', 'safety'],
  ['content_policy_violation', 'safety'],
  ['invalid_prompt', 'safety'],
  ['invalid_api_key', 'providerAuth'],
  ['authentication_error', 'providerAuth'],
  ['rate_limit_error', 'rateLimit'],
  ['rate_limit_exceeded', 'rateLimit'],
  ['model_not_found', 'providerError'],
  ['model_decommissioned', 'providerError'],
]);

const CLASS_BY_STATUS = new Map<number, FailureClass>([
  [401, 'providerAuth'],
  [402, 'providerQuota'],
  [403, 'providerAuth'],
  [404, 'providerError'],
  [408, 'providerError'],
  [429, 'rateLimit'],
]);

/** The last resort, for vendors that report these as a plain 400. */
const CLASS_BY_WORDS: readonly [RegExp, FailureClass][] = [
  [
    /prompt is too long|maximum context length|exceeds? (the )?(available )?context (window|limit|size)/i,
    'contextLength',
  ],
  [/credit balance is too low|reached your specified (workspace )?API usage limits/i, 'providerQuota'],
  [/blocked by content filtering policy/i, 'safety'],
];

const MAX_EXPLANATION = 2000;
const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const WORD = /^[\w.:-]{1,64}$/;

/** Vendors nest their error in several ways. */
function readError(body: JsonObject) {
  const error = isObject(body.error) ? body.error : body;
  return {
    codes: [error.code, error.type].map(asText).filter((code) => WORD.test(code)),
    status: asCount(error.code) || asCount(error.status_code),
    explanation: (asText(error.message) || asText(body.error) || asText(body.detail)).slice(0, MAX_EXPLANATION),
    param: asText(error.param) || undefined,
  };
}

function classOf(status: number, codes: readonly string[], explanation: string): FailureClass | undefined {
  const byCode = codes.map((code) => CLASS_BY_CODE.get(code)).find(Boolean);
  const byStatus = status >= 500 ? 'providerError' : CLASS_BY_STATUS.get(status);
  return byCode ?? byStatus ?? CLASS_BY_WORDS.find(([words]) => words.test(explanation))?.[1];
}

/** Classifies an answer that is not a success: by its codes, then its status, and only then its words. */
export function classifyResponse(status: number, headers: IncomingHttpHeaders, text: string, now: number): Failure {
  const { codes, explanation, param } = readError(asObject(parseObject(text)));
  const failureClass = classOf(status, codes, explanation) ?? (status >= 400 ? 'request' : 'unclassified');
  return new Failure(failureClass, codes[0] ?? `http_${status}`, {
    explanation,
    param,
    retryAfterMs: retryAfter(headers, now),
  });
}

/** Parses an answer or an event that came with status 200, and throws when it reports an error after all. */
export function readPayload(text: string, isError = false): JsonObject {
  const payload = parseObject(text);
  if (!payload) throw new Failure('providerError', 'unreadable_answer');
  if (!isError && !payload.error && payload.object !== 'error') return payload;
  const { codes, status, explanation, param } = readError(payload);
  throw new Failure(classOf(status, codes, explanation) ?? 'providerError', codes[0] ?? 'error_event', {
    explanation,
    param,
  });
}

/** For whatever was thrown while talking to a provider. Only the code is kept: messages hold addresses. */
export function transportFailure(cause: unknown): Failure {
  const code = asText(asObject(cause).code);
  return new Failure('providerError', WORD.test(code) ? code : 'connection_failed');
}

function retryAfter(headers: IncomingHttpHeaders, now: number): number | undefined {
  const seconds = String(headers['retry-after'] ?? '');
  // Azure has been seen to send 0 milliseconds beside 1 second.
  const waitMs =
    Number(headers['retry-after-ms']) ||
    (/^\d+(\.\d+)?$/.test(seconds) ? Number(seconds) * 1000 : Date.parse(seconds) - now);
  return Number.isNaN(waitMs) ? undefined : Math.ceil(Math.min(Math.max(waitMs, 0), MAX_RETRY_AFTER_MS));
}
