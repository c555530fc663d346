import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { readdirSync, readFileSync } from 'node:fs';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect, onTestFinished, test } from 'vitest';
import { CATALOGUE } from '../../proxy/errors/catalogue.ts';
import { OPENAPI_PATH, openApiText } from '../../proxy/openapi/document.ts';
import { HELLO } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, KEY, priceBook } from '../support/resources.ts';

const TOKEN = 'admin-token';
const document = JSON.parse(openApiText());
const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ route: `${method.toUpperCase()} ${path}`, ...operation })),
);
const portOf = (operation) => new URL((operation.servers ?? document.servers)[0].variables.origin.default).port;

test('the document is fresh; if not, run make generate', () => {
  expect(readFileSync(OPENAPI_PATH, 'utf8')).toBe(openApiText());
});

test('the document is valid OpenAPI 3.1, with one name for each operation', async () => {
  const validator = new Validator();
  expect(await validator.validate(structuredClone(document))).toEqual({ valid: true });
  expect(validator.version).toBe('3.1');
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
  const { info: _, ...broken } = structuredClone(document);
  expect((await new Validator().validate(broken)).valid).toBe(false);
});

test('the document has exactly the routes that each port serves', async () => {
  const served = [];
  const watch = ({ fastify }) => fastify.addHook('onRoute', ({ method, url }) => served.push({ fastify, method, url }));
  subscribe('fastify.initialization', watch);
  onTestFinished(() => unsubscribe('fastify.initialization', watch));
  const { url: callerUrl } = await startGateway([]);

  const shape = (route) => route.replace(/:\w+|\*|\{\w+\}/g, '{}');
  const actual = served
    .filter(({ method }) => method !== 'HEAD')
    .map(({ fastify, method, url }) =>
      shape(`${fastify.listeningOrigin === callerUrl ? 8080 : 9090} ${method} ${url}`),
    );
  expect(operations.map((operation) => shape(`${portOf(operation)} ${operation.route}`)).sort()).toEqual(actual.sort());
});

test('every error code is listed, under its status', () => {
  const { schemas, responses } = document.components;
  expect(schemas.ErrorCode.enum).toEqual(Object.keys(CATALOGUE));
  for (const [code, { status }] of Object.entries(CATALOGUE)) {
    const { $ref } = document.paths['/v1/chat/completions'].post.responses[status];
    expect(responses[$ref.split('/').at(-1)].description).toContain(code);
  }
});

test('every x-sluice header in the source is listed, and no other', () => {
  const source = readdirSync('proxy', { recursive: true })
    .filter((file) => file.endsWith('.ts') && !/^openapi|\.test\.ts$/.test(file))
    .map((file) => readFileSync(`proxy/${file}`, 'utf8'));
  const { parameters, headers } = document.components;
  expect(new Set(Object.keys({ ...parameters, ...headers }).filter((name) => name.startsWith('x-sluice-')))).toEqual(
    new Set(source.join().match(/(?<=')x-sluice-[a-z-]+(?=')/g)),
  );
});

/** The document lets an object gain members in a later release. Today's must have none that it leaves out. */
const closed = (_, schema) =>
  schema?.type === 'object' && schema.properties ? { additionalProperties: false, ...schema } : schema;

const TRANSPORT_HEADERS =
  /^(content-(type|length)|date|connection|keep-alive|transfer-encoding|cache-control|x-accel-buffering)$/;

/** Makes calls, and checks each request and response against the operation that describes it. */
function checkedClient({ url, adminUrl }) {
  const { paths } = new Validator().resolveRefs({ specification: JSON.parse(openApiText(), closed) });
  const [bodies, headerValues] = [{}, { coerceTypes: true }].map((options) => addFormats(new Ajv2020(options)));
  const misfits = (ajv, schema, value) => (ajv.validate(schema, value) ? [] : ajv.errors);
  const called = new Set();

  async function call(route, { params = {}, query = '', body, headers = {}, status = 200 } = {}) {
    const [method, path] = route.split(' ');
    const operation = paths[path][method.toLowerCase()];
    const [origin, key] = portOf(operation) === '8080' ? [url, KEY] : [adminUrl, TOKEN];
    if (body) expect(misfits(bodies, operation.requestBody.content['application/json'].schema, body)).toEqual([]);
    const response = await fetch(origin + path.replace(/\{(\w+)\}/g, (_, name) => params[name]) + query, {
      method,
      headers: { authorization: `Bearer ${key}`, ...(body && { 'content-type': 'application/json' }), ...headers },
      body: body && JSON.stringify(body),
    });
    const [type] = response.headers.get('content-type').split(';');
    const answer = await (type.endsWith('json') ? response.json() : response.text());
    expect(response.status, `${route}: ${JSON.stringify(answer)}`).toBe(status);

    const described = operation.responses[status] ?? operation.responses[`${String(status)[0]}XX`];
    expect(misfits(bodies, described.content[type].schema, answer), route).toEqual([]);
    for (const [name, value] of response.headers) {
      if (TRANSPORT_HEADERS.test(name)) continue;
      expect(misfits(headerValues, described.headers?.[name]?.schema ?? false, value), `${route} ${name}`).toEqual([]);
    }
    called.add(route);
    return answer;
  }
  return { call, called };
}

test('real requests and responses fit the document', async () => {
  const [simulator, redis] = await Promise.all([simulatedProvider(), startRedis()]);
  const gateway = await startGateway(
    [
      simulator.as('p'),
      alias('chat', ['p/good'], { conversations: {}, cache: { exact: {} } }),
      alias('down', ['p/fail-503']),
      alias('refusing', ['p/fail-400']),
      priceBook('prices', {
        prices: ['good', 'fail-503', 'fail-400'].map((model) => ({ model, input: 1, output: 2 })),
      }),
      ...caller({ limits: [{ rpm: 1000, tpm: 1e9, concurrent: 50 }], budgets: [{ period: 'day', usd: 100 }] }),
    ],
    { redis: { url: redis.url, install: 'test' }, environment: { SLUICE_ADMIN_TOKEN: TOKEN } },
  );
  const { call, called } = checkedClient(gateway);
  const CHAT = 'POST /v1/chat/completions';
  const chat = { model: 'chat', messages: HELLO };

  for (const options of [{ body: { ...chat, temperature: 0 } }, { body: chat, headers: { 'idempotency-key': 'k' } }]) {
    await call(CHAT, options);
    await call(CHAT, options);
  }
  await call(CHAT, { body: { ...chat, stream: true } });
  await call(CHAT, { body: chat, headers: { authorization: 'Bearer wrong' }, status: 401 });
  await call(CHAT, { body: { ...chat, model: 'down' }, headers: { accept: 'application/problem+json' }, status: 503 });
  await call('POST /v1/messages', { body: { ...chat, max_tokens: 50 } });
  await call('POST /v1/messages', { body: { ...chat, max_tokens: 50, model: 'unknown' }, status: 404 });
  await call('POST /v1/messages/count_tokens', { body: chat });
  await call('POST /v1/embeddings', { body: { model: 'chat', input: 'Hello' } });
  await call('GET /v1/models');
  await call('GET /v1/models/{model}', { params: { model: 'chat' } });
  await call('GET /v1/usage');

  const response = await call('POST /v1/responses', { body: { model: 'chat', input: 'Hello' } });
  for (const route of ['GET /v1/responses/{id}', 'GET /v1/responses/{id}/input_items', 'DELETE /v1/responses/{id}'])
    await call(route, { params: response });
  const { id } = await call('POST /v1/conversations', { body: { metadata: { topic: 'tea' } } });
  const added = await call('POST /v1/conversations/{id}/items', { params: { id }, body: { items: HELLO } });
  const params = { id, item: added.first_id };
  await call('POST /v1/conversations/{id}', { params, body: { metadata: {} } });
  await call('GET /v1/conversations/{id}/items', { params, query: '?limit=1&order=asc' });
  for (const path of ['/v1/conversations/{id}/items/{item}', '/v1/conversations/{id}'])
    for (const method of ['GET', 'DELETE']) await call(`${method} ${path}`, { params });

  async function finishedJob(model, outcome) {
    const job = await call(CHAT, { body: { ...chat, model }, headers: { prefer: 'respond-async' }, status: 202 });
    await expect.poll(async () => (await call('GET /v1/jobs/{id}', { params: job })).status).toBe(outcome);
    return job;
  }
  await call('DELETE /v1/jobs/{id}', { params: await finishedJob('chat', 'completed') });
  const failed = await finishedJob('refusing', 'failed');
  await call('GET /admin/jobs', { query: '?status=failed' });
  await call('GET /admin/jobs/{id}', { params: failed });
  await call('POST /admin/jobs/replay', { body: { id: failed.id, by: 'me', reason: 'to see' } });
  await call('GET /admin/breakers');
  await call('GET /admin/breakers', { headers: { authorization: 'Bearer wrong' }, status: 401 });
  for (const action of ['open', 'probe', 'reset'])
    await call(`POST /admin/breakers/${action}`, { body: { provider: 'p' } });
  await call('POST /admin/cache/purge', { body: { alias: 'chat' } });
  for (const path of ['/healthz', '/readyz', '/metrics']) await call(`GET ${path}`);

  expect(operations.map(({ route }) => route).filter((route) => route.includes(' /v1/') && !called.has(route))).toEqual(
    [],
  );
});

test('so do those of a proxy with no policy', async () => {
  const { call } = checkedClient(await startGateway(undefined));
  expect(await call('GET /readyz', { status: 503 })).toContain('no policy');
  expect((await call('GET /v1/models', { status: 503 })).error.code).toBe('OVERLOADED');
});
