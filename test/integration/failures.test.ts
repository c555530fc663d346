import { describe, expect, test } from 'vitest';
import { startGateway, startPair, startSingle } from '../support/gateway.ts';
import { jsonReply, scriptedProvider, simulatedProvider, sseReply } from '../support/providers.ts';
import { alias, caller, credentials, secret } from '../support/resources.ts';

const MODES = ['openai', 'anthropic'].flatMap((primaryType) =>
  [false, true].map((stream) => ({ primaryType, stream })),
);
const fail = (status, rest = {}) => ({ fault: 'fail', status, ...rest });
const early = (fault) => ({ fault, afterPieces: 0 });

describe.each(MODES)('a failing $primaryType primary, stream: $stream', ({ primaryType, stream }) => {
  test.each([
    ['a lasting 503', fail(503), 'providerError', 2],
    ['a model that has gone', fail(404), 'providerError', 2],
    ['a reset before headers', { fault: 'reset' }, 'providerError', 2],
    ['an error after status 200', early('error-event'), 'providerError', 2],
    ['a cut before content', early('cut'), 'providerError', 2],
    ['a clean end before content', early('truncate'), 'providerError', 2],
    ['a malformed answer', early('malformed'), 'providerError', 2],
    ['a 429', fail(429), 'rateLimit', 1],
    ['a 429 with Retry-After', fail(429, { retryAfterSeconds: 1 }), 'rateLimit', 1],
    ['a prompt that is too long', fail(400, { message: 'prompt is too long' }), 'contextLength', 1],
    ['an empty answer', { fault: 'empty' }, 'invalidOutput', 1],
    ['a redirect', fail(307), 'unclassified', 1],
  ])('%s falls back unseen', async (_, behaviour, reason, primaryCalls) => {
    const { gateway, primary, callCounts } = await startPair({ primaryType });
    primary.behave(behaviour);

    const { text, finish, headers } = await gateway.ask({ stream });

    expect([text, finish]).toEqual(['This is a simulated answer from second. No real model was called.', 'stop']);
    expect(callCounts()).toEqual([primaryCalls, 1]);
    expect(headers).toMatchObject({
      'x-sluice-provider': 'backup',
      'x-sluice-model': 'second',
      'x-sluice-attempts': String(primaryCalls + 1),
      'x-sluice-fallback-step': '1',
      'x-sluice-fallback-reason': reason,
    });
  });

  test('one 500 is retried on the same model', async () => {
    const { gateway, primary, callCounts } = await startPair({ primaryType });
    primary.behave(fail(500, { times: 1 }));
    const { headers } = await gateway.ask({ stream });
    expect([headers['x-sluice-fallback-step'], headers['x-sluice-fallback-reason'], callCounts()]).toEqual([
      '0',
      undefined,
      [2, 0],
    ]);
  });

  test.each([
    [fail(400, { message: 'No such parameter.' }), 400, 'INVALID_REQUEST', 'No such parameter.'],
    [fail(400, { code: 'content_filter', message: 'Filtered.' }), 400, 'CONTENT_BLOCKED', 'Filtered.'],
    [fail(401), 502, 'PROVIDER_AUTH_FAILED', 'primary/first: providerAuth'],
    [fail(429, { code: 'insufficient_quota' }), 502, 'PROVIDER_QUOTA_EXHAUSTED', 'primary/first: providerQuota'],
  ])('%j is not routed around', async (behaviour, status, code, message) => {
    const { gateway, primary, callCounts } = await startPair({ primaryType });
    primary.behave(behaviour);
    const { error, headers } = await gateway.ask({ stream });
    expect(error).toMatchObject({ status, code, message: expect.stringContaining(message) });
    expect([headers['x-should-retry'], callCounts()]).toEqual(['false', [1, 0]]);
  });
});

describe('when every route fails', () => {
  async function exhaust(first, second) {
    const { gateway, primary, backup } = await startPair();
    primary.behave(first);
    backup.behave(second);
    return gateway.ask();
  }

  test('the error lists each attempt', async () => {
    const { error, headers } = await exhaust(fail(500), fail(529));
    expect(error).toMatchObject({ status: 503, code: 'MODEL_UNAVAILABLE_TRY_LATER' });
    expect(error.error.fields.attempts.map(({ provider, status }) => `${provider} ${status}`)).toEqual([
      'primary 500',
      'primary 500',
      'backup 529',
    ]);
    expect(headers).toMatchObject({ 'x-should-retry': 'true', 'retry-after': '1', 'x-sluice-cost-usd': '0' });
  });

  test('rate limits stay a 429, with the soonest Retry-After', async () => {
    const { error, headers } = await exhaust(
      fail(429, { retryAfterSeconds: 20 }),
      fail(429, { retryAfterSeconds: 40 }),
    );
    expect([error.status, error.code, error.error.retry_after_ms, headers['retry-after']]).toEqual([
      429,
      'PROVIDER_RATE_LIMITED',
      20_000,
      '20',
    ]);
  });

  test('a prompt that fits nowhere gets the code that clients look for, unless a larger model was only down', async () => {
    const tooLong = fail(400, { message: 'prompt is too long' });
    expect((await exhaust(tooLong, tooLong)).error).toMatchObject({ status: 400, code: 'context_length_exceeded' });
    expect((await exhaust(fail(503), tooLong)).error.status).toBe(503);
  });

  test('an empty answer is still an answer', async () => {
    expect(await exhaust({ fault: 'empty' }, { fault: 'empty' })).toMatchObject({ text: null, finish: 'stop' });
  });
});

test('a redirect is never followed', async () => {
  const elsewhere = await simulatedProvider();
  const gateway = await startSingle(
    await scriptedProvider(jsonReply({}, 307, { location: `${elsewhere.url}/v1/chat/completions` })),
  );
  expect([(await gateway.ask()).error.code, elsewhere.calls]).toEqual(['UPSTREAM_UNCLASSIFIED', []]);
});

test('a refusal is an answer, and is not routed around', async () => {
  const backup = await simulatedProvider();
  const refuser = await scriptedProvider(
    jsonReply({ choices: [{ message: { content: null, refusal: 'No.' }, finish_reason: 'stop' }] }),
  );
  const gateway = await startGateway([refuser.as('a'), backup.as('b'), alias('chat', ['a/m', 'b/m=0']), ...caller()]);
  expect([(await gateway.ask()).data.choices[0].message.refusal, backup.calls]).toEqual(['No.', []]);
});

test('a degraded step says so, and runs with its own params', async () => {
  const steps = [{ provider: 'backup', model: 'small', degraded: true, params: { maxOutputTokens: 3 } }];
  const { gateway, primary, backup } = await startPair({ chainSpec: { steps } });
  primary.behave(fail(429));
  backup.behave(fail(429, { model: 'second' }));
  expect(await gateway.ask()).toMatchObject({
    text: 'This is a ',
    finish: 'length',
    headers: { 'x-sluice-degraded': 'true', 'x-sluice-fallback-step': '2' },
  });
});

test('a rejected key is rested, so only the first call pays for it', async () => {
  const simulator = await simulatedProvider();
  simulator.acceptKeys('new');
  const pool = [...credentials('keys', 'old'), { secretRef: { name: 'keys', key: 'new' }, standby: true }];
  const gateway = await startSingle(simulator, { credentials: pool }, {}, secret('keys', { old: 'old', new: 'new' }));
  const attempts = [await gateway.ask(), await gateway.ask()].map(({ headers }) => headers['x-sluice-attempts']);
  expect([attempts, simulator.calls.map(({ headers }) => headers.authorization)]).toEqual([
    ['2', '1'],
    ['Bearer old', 'Bearer new', 'Bearer new'],
  ]);
});

test("a provider's explanation loses the key and the address", async () => {
  const echo = await scriptedProvider((response, { headers }) =>
    jsonReply({ error: { message: `Bad ${headers.authorization} at ${headers.host}` } }, 400)(response),
  );
  const gateway = await startSingle(
    echo,
    { credentials: credentials('keys', 'k') },
    {},
    secret('keys', { k: 'provider-secret' }),
  );
  expect((await gateway.ask()).error.error.message).toBe('Bad Bearer [redacted] at [redacted]');
});

describe('a failed attempt is billed', () => {
  const firstAttempt = async (respond, body) => {
    const gateway = await startSingle(await scriptedProvider(respond));
    await gateway.ask(body);
    return (await gateway.record()).attempts[0];
  };
  const failed = {
    choices: [{ message: {}, finish_reason: 'error' }],
    usage: { prompt_tokens: 1000, completion_tokens: 500 },
  };

  test.each([false, true])('for the usage that came with its failure, stream: %s', async (stream) => {
    const respond = stream ? sseReply(`data: ${JSON.stringify(failed)}\n\n`) : jsonReply(failed);
    expect(await firstAttempt(respond, { stream })).toMatchObject({
      class: 'providerError',
      usage: { input: 1000, output: 500 },
      usage_estimated: false,
    });
  });

  test('for its input once an answer has begun', async () => {
    const cut = (response) => response.writeHead(200).write('{"choi', () => response.destroy());
    expect(await firstAttempt(cut)).toMatchObject({ class: 'providerError', usage: { input: 3 } });
  });

  test('for nothing when it was refused, however slowly', async () => {
    expect(await firstAttempt((response) => response.writeHead(400).write('{'))).toMatchObject({
      class: 'request',
      usage: { input: 0 },
    });
  });
});
