import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CALLER_DIALECTS } from '../support/callers.ts';
import { startGateway } from '../support/gateway.ts';
import { sluice } from '../support/process.ts';
import { jsonReply, scriptedProvider, simulatedProvider, speaking } from '../support/providers.ts';
import { alias, caller, chain, gatewayKey, guardrail, KEY, priceBook, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const SEMANTIC = { semantic: { embeddingAlias: 'embed', threshold: 0.8 } };
const user = (content) => ({ messages: [{ role: 'user', content }] });

async function startCached(initial = {}) {
  const simulator = initial.provider ?? (await simulatedProvider());
  const policy = ({
    cache = { exact: {} },
    candidates = ['p/model'],
    dialect = 'chat',
    aliasSpec,
    tenantSpec,
    chainSpec,
    guard = {},
    providerSpec,
  }) => [
    simulator.as('p', { ...speaking(dialect), region: 'eu', ...providerSpec }),
    alias('chat', candidates, { cache, fallbackChain: 'c', guardrails: ['g'], ...aliasSpec }),
    alias('embed', ['p/vectors']),
    chain('c', { retry: { attempts: 0 }, ...chainSpec }),
    guardrail('g', guard),
    priceBook('prices', { prices: [{ model: 'model', input: 0, output: 1000 }] }),
    ...caller(tenantSpec),
    tenant('other'),
    gatewayKey('theirs', { tenant: 'other' }, 'sk-other'),
  ];
  const gateway = await startGateway(policy(initial), { environment: { SLUICE_ADMIN_TOKEN: 'token' } });
  const ask = (body, headers) => gateway.ask({ temperature: 0, ...body }, { headers });
  const status = async (body, headers) => (await ask(body, headers)).headers['x-sluice-cache'];
  return { ...gateway, simulator, ask, status, change: (edit) => gateway.apply(policy({ ...initial, ...edit })) };
}

const FORMS = CALLER_DIALECTS.flatMap((dialect) =>
  [false, true].flatMap((first) => [false, true].map((second) => [dialect, first, second])),
);

test.each(FORMS)('a %s answer made with stream: %s is replayed with stream: %s', async (dialect, first, second) => {
  const { callers, simulator, record } = await startCached({ dialect, cache: { exact: { deterministicOnly: false } } });
  simulator.behave({ reasoning: 'Let me think.' });
  for (const tools of [
    undefined,
    [{ name: 'look', parameters: { type: 'object', properties: { at: { type: 'string' } } } }],
  ]) {
    const seen = [];
    for (const stream of [first, second]) {
      const { text, reasoning, calls, finish, usage } = await callers[dialect]({ stream, tools });
      seen.push({ text, reasoning, calls, finish, usage });
    }
    expect(seen[1]).toEqual(seen[0]);
  }
  expect([simulator.calls.length, (await record(3)).cache]).toEqual([2, 'exact']);
});

test('a hit costs nothing and takes no tokens, but is a request, and its saving is counted', async () => {
  const { ask, simulator, record, metrics, usage } = await startCached({
    tenantSpec: { limits: [{ rpm: 1, burst: 2 }], budgets: [{ period: 'day', usd: 100 }] },
  });
  simulator.behave({ text: 'one two' });
  expect((await ask()).headers['x-sluice-cache']).toBe('miss');
  expect((await ask()).headers).toMatchObject({
    'x-sluice-cache': 'exact',
    'x-sluice-model': 'model',
    'x-sluice-attempts': '0',
    'x-sluice-cost-usd': '0',
  });
  expect((await ask()).error.code).toBe('RATE_LIMIT_EXCEEDED');
  expect(await record(1)).toMatchObject({
    cost_usd: '0',
    cache_saved_usd: '0.002',
    usage: { output: 0 },
    region: 'eu',
  });
  expect((await usage()).budgets[0].spent).toBe('0.002');
  expect(await metrics()).toContain('sluice_cache_saved_usd_total{tenant="acme",alias="chat"} 0.002');
});

test.each([{ exact: {} }, { semantic: { ...SEMANTIC.semantic, scope: 'tenant' } }])(
  'no hit crosses tenants, with %j',
  async (cache) => {
    const { status } = await startCached({ cache });
    await status();
    await expect.poll(status).not.toBe('miss');
    expect(await status({}, { authorization: 'Bearer sk-other' })).toBe('miss');
  },
);

test('changing any parameter but a few is a miss', async () => {
  const provider = await scriptedProvider(
    jsonReply({ choices: [{ message: { content: 'Hi' }, finish_reason: 'stop' }] }),
  );
  const { status } = await startCached({ provider, cache: { exact: { deterministicOnly: false } } });
  const known = fc.constantFrom(
    'temperature',
    'top_p',
    'top_k',
    'seed',
    'stop',
    'reasoning_effort',
    'logit_bias',
    'tool_choice',
  );
  const values = fc.uniqueArray(fc.jsonValue({ maxDepth: 1 }), {
    minLength: 2,
    maxLength: 2,
    selector: (value) => JSON.stringify(value),
  });
  let run = 0;
  await fc.assert(
    fc.asyncProperty(fc.oneof(known, fc.stringMatching(/^x_[a-z]{1,8}$/)), values, async (name, [one, other]) => {
      const base = user(`Run ${run++}`);
      const seen = [await status({ ...base, [name]: one }), await status({ ...base, [name]: other })];
      expect([...seen, await status({ [name]: one, user: 'anyone', ...base })]).toEqual(['miss', 'miss', 'exact']);
    }),
    { numRuns: 60 },
  );
});

test.each([
  ['rebinding the alias', { candidates: ['p/next'] }],
  ['moving all the weight', { candidates: ['p/model=0', 'p/next'] }],
  ['a default parameter', { aliasSpec: { params: { defaults: { seed: 1 } } } }],
  ['tightening residency', { tenantSpec: { residency: { regions: ['eu'] } } }],
  ['tightening a guardrail', { guard: { input: [{ pattern: 'never' }] } }],
])('%s never serves an old answer', async (_, edit) => {
  const { status, change } = await startCached();
  expect([await status(), await status()]).toEqual(['miss', 'exact']);
  change(edit);
  expect([await status(), await status()]).toEqual(['miss', 'exact']);
});

const answering = (message, finish_reason) => scriptedProvider(jsonReply({ choices: [{ message, finish_reason }] }));

test.each([
  ['an error', () => ({ candidates: ['p/fail-500'] })],
  ['a cut stream', () => ({ candidates: ['p/cut'] }), { stream: true }],
  ['a truncated answer', () => ({}), { max_tokens: 2 }],
  ['a refusal', async () => ({ provider: await answering({ refusal: 'No' }, 'stop') })],
  ['a filtered answer', async () => ({ provider: await answering({ content: 'I' }, 'content_filter') })],
  [
    'a degraded answer',
    () => ({ candidates: ['p/fail-500'], chainSpec: { steps: [{ provider: 'p', model: 'model', degraded: true }] } }),
  ],
  ['a blocked answer', () => ({ guard: { output: [{ pattern: 'simulated' }] } })],
  ['an answer past maxBytes', () => ({ cache: { exact: { maxBytes: 50 } } })],
])('%s is not stored', async (_, setting, body) => {
  const { status, adminUrl } = await startCached(await setting());
  expect([await status(body), await status(body)]).toEqual(['miss', 'miss']);
  const purged = await fetch(`${adminUrl}/admin/cache/purge`, {
    method: 'POST',
    headers: { authorization: 'Bearer token' },
  });
  expect(await purged.json()).toEqual({ purged: 0 });
});

test('headers, the tenant and determinism decide what is cached', async () => {
  const { status, change, simulator, ask, send } = await startCached();
  expect([await status({}, { 'cache-control': 'no-store' }), await status()]).toEqual(['bypass', 'miss']);
  simulator.behave({ text: 'Newer' });
  expect(await status({}, { 'cache-control': 'no-cache' })).toBe('bypass');
  expect((await ask()).text).toBe('Newer');
  expect(await status({}, { 'x-sluice-cache-version': '2' })).toBe('miss');
  expect([
    await status({ temperature: 1 }),
    await status({ tools: [{ type: 'function', function: { name: 'a' } }] }),
  ]).toEqual(['bypass', 'bypass']);
  await send('embeddings', { input: 'a' });
  expect((await send('embeddings', { input: 'a' })).headers.get('x-sluice-cache')).toBe('exact');
  change({ tenantSpec: { cache: false } });
  expect(await status()).toBe('bypass');
});

test("an answer is stored with its placeholders, and a hit gets the caller's own values and the output guards", async () => {
  const guard = {
    input: [{ pii: ['email'], action: 'redact', restore: true }],
    output: [{ pii: ['ssn'], action: 'redact' }],
  };
  const { ask, simulator } = await startCached({ guard });
  simulator.behave({ text: 'Hi [EMAIL_1] 123-45-6789' });
  await ask(user('I am ana@acme.example'));
  const { text, headers } = await ask({ ...user('I am bo@acme.example'), stream: true });
  expect([text, headers['x-sluice-cache']]).toEqual(['Hi bo@acme.example [SSN]', 'exact']);
});

test("a chain's cache step serves an old answer in its turn, for its triggers, marked degraded", async () => {
  const steps = [{ provider: 'p', model: 'before' }, { cache: { maxAge: '1h' } }, { provider: 'p', model: 'after' }];
  const { ask, status, simulator, change, record } = await startCached({
    cache: { exact: { ttl: '1ms' } },
    chainSpec: { steps },
    providerSpec: { breaker: { consecutiveFailures: 100 } },
  });
  const { text } = await ask();
  const failing = (status) =>
    simulator.behave(...['model', 'before'].map((model) => ({ model, fault: 'fail', status })));
  failing(503);
  await expect.poll(status).toBe('stale');
  expect(await ask({ stream: true })).toMatchObject({
    text,
    headers: {
      'x-sluice-degraded': 'true',
      'x-sluice-attempts': '2',
      'x-sluice-fallback-step': '2',
      'x-sluice-fallback-reason': 'providerError',
    },
  });
  expect((await ask(user('New'))).headers['x-sluice-model']).toBe('after');
  expect(await record()).toMatchObject({ cache: 'miss' });
  failing(400);
  expect((await ask()).error.code).toBe('INVALID_REQUEST');
  change({ providerSpec: { suspend: true } });
  expect(await status()).toBe('stale');
  change({ providerSpec: { suspend: true }, chainSpec: { steps, allowDegrade: false } });
  expect((await ask()).error.code).toBe('NO_ROUTE_AVAILABLE');
});

test('a similar question hits only for the same user, model and context, and a failed embedding is a miss', async () => {
  const { status, simulator, change, records } = await startCached({ cache: SEMANTIC });
  const [asked, alike] = ['how do I reset my password today', 'today how do I reset my password please'];
  const ana = (body) => status(body, { 'x-sluice-user': 'ana' });
  expect([await ana(user(asked)), await ana({ ...user(alike), stream: true })]).toEqual(['miss', 'semantic']);
  await expect.poll(() => records()[1]?.cache_similarity).toBeGreaterThan(0.8);

  expect(await ana(user('what is the weather like'))).toBe('miss');
  expect(await status(user(alike), { 'x-sluice-user': 'bo' })).toBe('miss');
  expect(await status(user(alike))).toBe('bypass');
  expect(await ana({ messages: [{ role: 'system', content: 'Be brief' }, ...user(alike).messages] })).toBe('miss');
  expect(await ana({ ...user(alike), seed: 1 })).toBe('miss');
  change({ candidates: ['p/next'] });
  expect(await ana(user(alike))).toBe('miss');
  simulator.behave({ model: 'vectors', fault: 'fail' });
  expect(await ana(user(alike))).toBe('miss');
});

test('a partition keeps its newest 128 questions', async () => {
  const { status } = await startCached({
    cache: { semantic: { embeddingAlias: 'embed', threshold: 0.999, scope: 'tenant' } },
  });
  const question = (number) => user(`${number} ${number + 1000} ${number + 2000} ${number + 3000}`);
  for (let number = 0; number <= 128; number++) expect(await status(question(number))).toBe('miss');
  expect([await status(question(1)), await status(question(0))]).toEqual(['semantic', 'miss']);
});

test('sluice cache purge empties what it is told to, and leaves a record', async () => {
  const { status, adminUrl, recordsOf } = await startCached();
  const both = async () => [await status(), await status({}, { authorization: 'Bearer sk-other' })];
  await both();
  const { stdout } = await sluice(['cache', 'purge', '--tenant', 'acme', '--admin-url', adminUrl], {
    env: { SLUICE_ADMIN_TOKEN: 'token' },
  });
  expect([stdout, await both()]).toEqual(['Entries purged: 1\n', ['miss', 'exact']]);
  await expect.poll(() => recordsOf('admin')).toMatchObject([{ action: 'cache.purge', tenant: 'acme', purged: 1 }]);
});

test('sluice cache calibrate counts wrong hits at each threshold', async () => {
  const { url } = await startCached();
  const path = join(scratchFolder(), 'pairs.csv');
  const calibrate = (text, ...flags) => {
    writeFileSync(path, Buffer.from(`\ufeff${text}`, 'utf16le'));
    return sluice(['cache', 'calibrate', path, '--alias', 'embed', '--url', url, ...flags], {
      env: { SLUICE_API_KEY: KEY },
    });
  };
  // Four words of five are shared in the second pair, which makes a similarity of 0.8.
  const pairs =
    'My pairs\r\nA;B;Same\r\nred fox;"fox; red";yes\r\ncancel my order for shoes;track my order for shoes;no\r\nup;down;no\r\n';
  const { thresholds } = JSON.parse((await calibrate(pairs, '--json')).stdout);
  expect([thresholds[1], thresholds[3]]).toEqual([
    { threshold: 0.75, hit_rate: 1, wrong_hit_rate: 0.5, wrong_hits: 1 },
    { threshold: 0.85, hit_rate: 1, wrong_hit_rate: 0, wrong_hits: 0 },
  ]);
  expect((await calibrate(pairs)).stdout).toContain('lowest threshold with no wrong hit is 0.8');
  expect((await calibrate('a,b,same\nx,y,maybe')).stderr).toContain('pairs.csv:2: same must be yes or no');
});

test('a semantic hit has the same placeholders, a ttl that is still in force, and no response that a provider stores', async () => {
  const cache = { semantic: { ...SEMANTIC.semantic, scope: 'tenant' } };
  const { status, change, send } = await startCached({
    cache,
    dialect: 'responses',
    guard: { input: [{ pii: ['email'], action: 'redact', restore: true }] },
  });
  const mail = (to) => status(user(`please be so kind as to send the whole quarterly report today to ${to}`));
  expect([await mail('a@x.example b@x.example'), await mail('c@x.example'), await mail('d@x.example')]).toEqual([
    'miss',
    'miss',
    'semantic',
  ]);
  expect((await send('responses', { input: 'Hi' })).headers.get('x-sluice-cache')).toBe('bypass');
  change({ cache: { semantic: { ...cache.semantic, ttl: '1ms' } } });
  expect(await mail('d@x.example')).toBe('miss');
});
