import { Readable } from 'node:stream';
import OpenAI from 'openai';
import { describe, expect, test } from 'vitest';
import { clientFor, HELLO } from '../support/client.ts';
import { startGateway, startSingle } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, gatewayKey, KEY } from '../support/resources.ts';

async function start(callers, options) {
  const simulator = await simulatedProvider();
  const aliases = [
    alias('chat', ['p/m'], { names: ['acme/smart:latest'] }),
    alias('other', ['p/m']),
    alias('third', ['p/m']),
  ];
  return {
    simulator,
    ...(await startGateway([simulator.as('p', { dataClasses: ['pii'] }), ...aliases, ...callers], options)),
  };
}

test.each([
  { authorization: `bearer ${KEY}` },
  { 'x-api-key': KEY },
  { 'api-key': KEY, authorization: 'Bearer placeholder' },
])('a key is taken from %j', async (headers) => {
  const { url } = await start(caller());
  expect((await fetch(`${url}/v1/models`, { headers })).status).toBe(200);
});

test('there is no anonymous access', async () => {
  const { url } = await start(caller());
  const responses = [
    await fetch(`${url}/v1/models`),
    await fetch(`${url}/v1/chat/completions`, { method: 'POST', body: '{}' }),
  ];
  expect(responses.map(({ status }) => status)).toEqual([401, 401]);
});

test.each([
  ['an expired key', caller({}, { expiresAt: '2020-01-01T00:00:00Z' }), OpenAI.AuthenticationError, 'expired at 2020'],
  ['a suspended tenant', caller({ suspend: true }), OpenAI.PermissionDeniedError, 'is suspended'],
  ['a missing tenant', [gatewayKey('app')], OpenAI.PermissionDeniedError, 'no valid TenantQuota'],
  ["an alias outside the key's scope", caller({}, { aliases: ['other'] }), OpenAI.PermissionDeniedError, 'may not use'],
  [
    "an alias that only the key's scope has",
    caller({ aliases: [] }, { aliases: ['chat'] }),
    OpenAI.PermissionDeniedError,
    'may not use',
  ],
  [
    "a data class of the tenant's",
    caller({ dataClasses: ['phi'] }),
    OpenAI.UnprocessableEntityError,
    'not approved for data class phi',
  ],
])('%s is refused before any provider is called, and recorded', async (_, callers, errorClass, message) => {
  const { ask, simulator, record } = await start(callers);
  const { error } = await ask({ model: 'acme/smart:latest' });
  expect(error).toBeInstanceOf(errorClass);
  expect([error.message, simulator.calls]).toEqual([expect.stringContaining(message), []]);
  expect(await record()).toMatchObject({
    tenant: 'acme',
    caller: 'app',
    status: error.status,
    error_code: error.code,
    attempts: [],
  });
});

test('a call can add data classes', async () => {
  const { ask } = await start(caller({}, { expiresAt: '2999-01-01T00:00:00Z' }));
  const withClasses = (value) => ask({}, { headers: { 'x-sluice-data-class': value } });
  expect([(await withClasses('PII')).finish, (await withClasses('pii, phi')).error.code]).toEqual([
    'stop',
    'NO_ROUTE_AVAILABLE',
  ]);
});

test('the model list is what the key may use, in every spelling', async () => {
  const { openai } = await start(caller({ aliases: ['chat', 'other'] }, { aliases: ['chat', 'third'] }));
  expect((await openai.models.list()).data.map(({ id }) => id)).toEqual(['acme/smart:latest', 'chat']);
  expect((await openai.models.retrieve('acme/smart:latest')).id).toBe('acme/smart:latest');
  await expect(openai.models.retrieve('other')).rejects.toMatchObject({ status: 403 });
});

describe('bad input', () => {
  test.each([
    [{ model: undefined }, {}, 400, 'model', 'model is required.'],
    [{ model: 'constructor' }, {}, 404, 'model', 'There is no model "constructor"'],
    [{ messages: [] }, {}, 400, 'messages', 'messages must not be empty.'],
    [{ messages: ['hi'] }, {}, 400, 'messages[0]', 'must be of type object.'],
    [{ stream: 'yes' }, {}, 400, 'stream', 'must be of type boolean.'],
    [{ max_tokens: -1 }, {}, 400, 'max_tokens', 'must be at least 1.'],
    [{ Model: 'dearer' }, {}, 400, 'Model', 'must be spelled model.'],
    [{}, { 'x-sluice-deadline-ms': '5s' }, 400, 'x-sluice-deadline-ms', 'whole number'],
    [{}, { 'x-sluice-data-class': 'pii phi' }, 400, 'x-sluice-data-class', 'separated by commas'],
    [{}, { 'content-encoding': 'gzip' }, 400, 'content-encoding', 'uncompressed'],
  ])('%j %j names its cause', async (body, headers, status, param, message) => {
    const { post, simulator } = await start(caller());
    const response = await post(body, headers);
    expect([response.status, (await response.json()).error, simulator.calls]).toMatchObject([
      status,
      { param, message: expect.stringContaining(message) },
      [],
    ]);
  });

  test('a body that is too large or too deep is refused, with or without a length', async () => {
    const { post } = await start(caller(), { maxBodyBytes: 1000, maxBodyDepth: 4 });
    const unsized = Readable.toWeb(Readable.from(Array.from({ length: 200 }, () => Buffer.alloc(10_000, ' '))));
    for (const body of [{ padding: 'x'.repeat(1000) }, unsized, { deep: [[[[]]]] }]) {
      expect((await (await post(body)).json()).error.code).toBe('REQUEST_TOO_LARGE');
    }
  });

  test("a prompt past the alias's limit is refused, and an image is not measured by its encoding", async () => {
    const { ask } = await startSingle(await simulatedProvider(), {}, { params: { maxInputTokens: 2000 } });
    const large = 'A'.repeat(10_000);
    expect((await ask({ messages: [{ role: 'user', content: large }] })).error.code).toBe('context_length_exceeded');
    const image = { type: 'image_url', image_url: { url: `data:image/png;base64,${large}` } };
    expect((await ask({ messages: [{ role: 'user', content: [image] }] })).finish).toBe('stop');
  });

  test('an unknown route and a malformed URL get the usual envelope', async () => {
    const { url } = await start(caller());
    const codes = ['/chat/completions', '/v1/models/%zz'].map(
      async (path) => (await (await fetch(url + path)).json()).error.code,
    );
    expect(await Promise.all(codes)).toEqual(['NOT_FOUND', 'INVALID_REQUEST']);
  });

  test("curl's default content type is no obstacle", async () => {
    const { post } = await start(caller());
    expect((await post({ messages: HELLO }, { 'content-type': 'application/x-www-form-urlencoded' })).status).toBe(200);
  });
});

test('an error has every member of the envelope, or of RFC 9457 when that is asked for', async () => {
  const { url } = await start(caller());
  const { post } = clientFor(url, 'sk-wrong');
  const shared = {
    code: 'UNAUTHENTICATED',
    param: null,
    retriable: false,
    retry_after_ms: null,
    human_hint: expect.any(String),
    model_action: expect.any(String),
    fields: {},
  };
  expect(await (await post({})).json()).toEqual({
    error: { type: 'authentication_error', message: 'The key is not valid.', ...shared },
  });

  const problem = await post({}, { accept: 'application/problem+json' });
  expect(problem.headers.get('content-type')).toBe('application/problem+json');
  expect(await problem.json()).toEqual({
    type: 'about:blank',
    title: 'Unauthorized',
    status: 401,
    detail: 'The key is not valid.',
    ...shared,
  });
});

test('a body full of mistakes costs no more to refuse than its first one', async () => {
  const { post } = await startSingle(await simulatedProvider(), { type: 'anthropic' });
  const refusal = async (body) => (await (await post(body)).json()).error;
  const junk = (length) => Array.from({ length }, () => 1);
  expect((await refusal({ messages: junk(400_000) })).param).toBe('messages[0]');
  expect((await refusal({ messages: [{ role: 'user', content: junk(400_000) }] })).param).toBe(
    'messages[0].content[0]',
  );
  expect((await refusal({ messages: junk(600_000) })).code).toBe('REQUEST_TOO_LARGE');
});

test.each([
  { messages: [{ role: 'user', type: 'file', content: 'x'.repeat(10_000) }] },
  { tools: [{ type: 'function', function: { name: 'f', parameters: { properties: { ['x'.repeat(10_000)]: {} } } } }] },
])('text cannot hide from the input limit: %#', async (body) => {
  const { ask } = await startSingle(await simulatedProvider(), {}, { params: { maxInputTokens: 2000 } });
  expect((await ask(body)).error.code).toBe('context_length_exceeded');
});
