import type { IncomingHttpHeaders } from 'node:http';
import type { FailureClass } from '../../policy/plan/walk.ts';
import { asCount, asObject, asObjects, asText, isObject, type JsonObject, parseObject } from '../json/values.ts';
import { Failure } from './failure.ts';
import { remedyFor } from './remedies.ts';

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
  ['bio_policy', 'safety'],
  ['cyber_policy', 'safety'],
  ['API_KEY_INVALID', 'providerAuth'],
  ['FAILED_PRECONDITION', 'providerAuth'],
  ['BILLING_DISABLED', 'providerQuota'],
  ['RESOURCE_EXHAUSTED', 'rateLimit'],
  ['InvalidSignatureException', 'providerAuth'],
  ['ThrottlingException', 'rateLimit'],
  ['throttlingException', 'rateLimit'],
  ['ServiceQuotaExceededException', 'rateLimit'],
  ['ModelNotReadyException', 'providerError'],
]);

const CLASS_BY_STATUS = new Map<number, FailureClass>([
  [401, 'providerAuth'],
  [402, 'providerQuota'],
  [403, 'providerAuth'],
  [404, 'providerError'],
  [408, 'providerError'],
  [424, 'providerError'],
  [429, 'rateLimit'],
]);

/** The last resort, for vendors that report these as a plain 400. */
const CLASS_BY_WORDS: readonly [RegExp, FailureClass][] = [
  [
    /prompt is too long|maximum context length|exceeds? (the )?(available )?context (window|limit|size)/i,
    'contextLength',
  ],
  [/credit balance is too low|reached your specified (workspace )?API usage limits/i, 'providerQuota'],
  [
    /input (is too long|tokens exceeded|token count .{0,40}exceeds)|too many input tokens|maximum prompt length|too large for model with/i,
    'contextLength',
  ],
  [/model identifier is invalid|model .{1,200} does not exist|invalid model/i, 'providerError'],
  [/incorrect API key provided/i, 'providerAuth'],
  [/blocked by content filtering policy/i, 'safety'],
];

const MAX_EXPLANATION = 2000;
const MAX_RETRY_AFTER_MS = 24 * 3_600_000;
const WORD = /^[\w.:-]{1,64}$/;

/** Vendors nest their error in several ways. Google puts the exact reason and the wait in `details`. */
function readError(body: JsonObject, codeInHeader = '') {
  const error = isObject(body.error) ? body.error : body;
  const details = asObjects(error.details);
  const codes = [...details.map(({ reason }) => reason), error.code, error.type, error.status, codeInHeader];
  const retryDelay = Number.parseFloat(asText(details.find((detail) => detail.retryDelay)?.retryDelay));
  return {
    codes: codes.map(asText).filter((code) => WORD.test(code)),
    status: asCount(error.code) || asCount(error.status_code),
    explanation: ([error.message, error.Message, body.error, body.detail].map(asText).find(Boolean) ?? '').slice(
      0,
      MAX_EXPLANATION,
    ),
    param: asText(error.param) || undefined,
    retryDelayMs: retryDelay * 1000,
  };
}

function classOf(status: number, codes: readonly string[], explanation: string): FailureClass | undefined {
  const byCode = codes.map((code) => CLASS_BY_CODE.get(code)).find(Boolean);
  const byStatus = status >= 500 ? 'providerError' : CLASS_BY_STATUS.get(status);
  return byCode ?? byStatus ?? CLASS_BY_WORDS.find(([words]) => words.test(explanation))?.[1];
}

/** Classifies an answer that is not a success: by its codes, then its status, and only then its words. */
export function classifyResponse(status: number, headers: IncomingHttpHeaders, text: string, now: number): Failure {
  // Google wraps a stream's error in an array, and AWS names its error in a header.
  const body = asObject(parseObject(text) ?? parseObject(text.trim().slice(1, -1)));
  const { codes, explanation, param, retryDelayMs } = readError(
    body,
    asText(headers['x-amzn-errortype']).split(':')[0],
  );
  const cure = remedyFor(`${codes.join(' ')} ${explanation}`);
  // Bedrock refuses a cache marker with a 403. Any other is about our own key.
  const remedy = status === 400 || status === 422 || (status === 403 && cure === 'omitCacheMarkers') ? cure : undefined;
  const failureClass = remedy
    ? 'request'
    : (classOf(status, codes, explanation) ?? (status >= 400 ? 'request' : 'unclassified'));
  return new Failure(failureClass, codes[0] ?? `http_${status}`, {
    explanation,
    param,
    remedy,
    retryAfterMs: retryAfter(headers, now, retryDelayMs),
  });
}

export function parsePayload(text: string): JsonObject {
  const payload = parseObject(text);
  if (!payload) throw new Failure('providerError', 'unreadable_answer');
  return payload;
}

/** Throws when an answer or an event that came with status 200 reports an error after all. */
export function checkPayload(payload: JsonObject, isError = false): JsonObject {
  if (isError || payload.error || payload.object === 'error') throw embeddedFailure(payload);
  return payload;
}

export const readPayload = (text: string, isError = false): JsonObject => checkPayload(parsePayload(text), isError);

/** For an error that came inside a response with status 200. */
export function embeddedFailure(payload: JsonObject): Failure {
  const { codes, status, explanation, param } = readError(payload);
  return new Failure(classOf(status, codes, explanation) ?? 'providerError', codes[0] ?? 'error_event', {
    explanation,
    param,
  });
}

/** For whatever was thrown while talking to a provider. Only the code is kept: messages hold addresses. */
export function transportFailure(cause: unknown): Failure {
  const code = asText(asObject(cause).code);
  return new Failure('providerError', WORD.test(code) ? code : 'connection_failed');
}

function retryAfter(headers: IncomingHttpHeaders, now: number, inBodyMs: number): number | undefined {
  const seconds = String(headers['retry-after'] ?? '');
  // Azure has been seen to send 0 milliseconds beside 1 second.
  const waitMs =
    Number(headers['retry-after-ms']) ||
    (/^\d+(\.\d+)?$/.test(seconds) ? Number(seconds) * 1000 : Date.parse(seconds) - now);
  const given = [waitMs, inBodyMs].find((value) => !Number.isNaN(value));
  return given === undefined ? undefined : Math.ceil(Math.min(Math.max(given, 0), MAX_RETRY_AFTER_MS));
}
