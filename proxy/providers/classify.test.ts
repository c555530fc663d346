import { expect, test } from 'vitest';
import { classifyResponse, readPayload, transportFailure } from './classify.ts';

test.each([
  [500, {}, 'providerError'],
  [529, { type: 'overloaded_error' }, 'providerError'],
  [408, {}, 'providerError'],
  [404, { type: 'not_found_error' }, 'providerError'],
  [400, { code: 'model_not_found' }, 'providerError'],
  [429, { message: 'You are over your quota for this minute' }, 'rateLimit'],
  [429, { code: 'insufficient_quota' }, 'providerQuota'],
  [402, {}, 'providerQuota'],
  [400, { type: 'invalid_request_error', message: 'Your credit balance is too low' }, 'providerQuota'],
  [401, {}, 'providerAuth'],
  [403, {}, 'providerAuth'],
  [400, { code: 'context_length_exceeded' }, 'contextLength'],
  [400, { message: 'prompt is too long: 9 tokens > 8 maximum' }, 'contextLength'],
  [503, { message: 'prompt is too long' }, 'providerError'],
  [400, { code: 'content_filter' }, 'safety'],
  [422, { message: 'no such field' }, 'request'],
  [307, {}, 'unclassified'],
  [400, { status: 'INVALID_ARGUMENT', details: [{ reason: 'API_KEY_INVALID' }] }, 'providerAuth'],
  [429, { status: 'RESOURCE_EXHAUSTED', message: 'You exceeded your quota; check billing' }, 'rateLimit'],
  [400, { message: 'The input token count (9) exceeds the maximum' }, 'contextLength'],
  [400, { message: 'Input is too long for requested model.' }, 'contextLength'],
  [424, {}, 'providerError'],
])('%i with %j is %s', (status, error, expected) => {
  expect(classifyResponse(status, {}, JSON.stringify({ error }), 0).class).toBe(expected);
});

test.each([
  [{ 'retry-after': '2' }, 2000],
  [{ 'retry-after': '2', 'retry-after-ms': '1500' }, 1500],
  [{ 'retry-after': '1', 'retry-after-ms': '0' }, 1000],
  [{ 'retry-after': new Date(9000).toUTCString() }, 5000],
  [{ 'retry-after': 'soon' }, undefined],
  [{}, undefined],
])('%j asks for a wait of %s ms', (headers, expected) => {
  expect(classifyResponse(429, headers, '<html>', 4000).retryAfterMs).toBe(expected);
});

test.each([
  ['{"error":{"code":429}}', 'rateLimit'],
  ['{"type":"error","error":{"type":"overloaded_error"}}', 'providerError'],
  ['{"error":{"code":400,"message":"the model stumbled"}}', 'providerError'],
  ['<html>', 'providerError'],
])('%s after status 200 is %s', (text, expected) => {
  expect(() => readPayload(text)).toThrow(`${expected}:`);
});

test('no address or sentence gets into the code that is recorded', () => {
  expect(transportFailure(Object.assign(new Error('connect 127.0.0.1:1'), { code: 'ECONNREFUSED' })).code).toBe(
    'ECONNREFUSED',
  );
  expect(classifyResponse(400, {}, '{"error":{"code":"the prompt said hello"}}', 0).code).toBe('http_400');
});

test("Google's wait is read from an error in an array, and AWS's code from a header", () => {
  expect(classifyResponse(429, {}, '[{"error":{"details":[{"retryDelay":"1.5s"}]}}]', 0).retryAfterMs).toBe(1500);
  expect(classifyResponse(400, { 'x-amzn-errortype': 'ThrottlingException:urn' }, '{}', 0)).toMatchObject({
    class: 'rateLimit',
    code: 'ThrottlingException',
  });
});

test("a signature that AWS refuses is our key's fault, not the caller's", () => {
  expect(classifyResponse(403, { 'x-amzn-errortype': 'InvalidSignatureException' }, '{}', 0)).toMatchObject({
    class: 'providerAuth',
    remedy: undefined,
  });
});
