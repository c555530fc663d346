import { describe, expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { jsonReply, scriptedProvider } from '../support/providers.ts';
import { gatewayKey, settings } from '../support/resources.ts';

const SPENT = 'BUDGET_EXCEEDED';
const budgeted = (budget, rest = {}) =>
  startMetered({ tenantSpec: { budgets: [{ period: 'month', ...budget }] }, ...rest });

test('a hard budget is spent to the last cent, and then says when it resets', async () => {
  const { outcomes, ask, budget } = await budgeted({ usd: 0.03 });
  expect(await outcomes(4)).toEqual(['ok', 'ok', 'ok', SPENT]);
  const { error, headers } = await ask();
  const { resets_at } = await budget();
  expect([error.status, error.error.fields, headers['x-should-retry']]).toEqual([
    402,
    {
      scope: 'tenant acme',
      period: 'month',
      unit: 'usd',
      on_breach: 'refuse',
      limit: '0.03',
      remaining: '0',
      resets_at,
    },
    'false',
  ]);
  expect(await budget()).toMatchObject({
    spent: '0.03',
    held: '0',
    remaining: '0',
    resets_at: expect.stringMatching(/-01T00:00:00/),
  });
});

test("a call that only others' holds stand in the way of is told to retry", async () => {
  const { outcome, holdOpen, budget } = await budgeted({ usd: 1 });
  const hangUp = await holdOpen({ max_tokens: 995 });
  expect([await outcome(), await outcome({ max_tokens: 1001 }), (await budget()).held]).toEqual([
    'RATE_LIMIT_EXCEEDED',
    SPENT,
    '0.995',
  ]);
  hangUp();
  // The two words that were seen were ten bytes, and 16 more tokens may have been on their way.
  await expect.poll(budget).toMatchObject({ spent: '0.026', held: '0' });
});

test('a call with no cap gets one that the budget affords, and every choice is counted', async () => {
  const { outcome, simulator, behave, budget } = await budgeted({ usd: 0.1 });
  expect(await outcome({ n: 11 })).toBe(SPENT);
  behave({ text: 'word '.repeat(5000) });
  expect([await outcome({ max_tokens: undefined }), simulator.lastBody().max_tokens, (await budget()).spent]).toEqual([
    'ok',
    100,
    '0.1',
  ]);
});

test('a refused attempt is free, and one whose output could not be seen costs its whole hold', async () => {
  const { outcome, behave, budget, record } = await budgeted({ usd: 1 });
  behave({ fault: 'fail', status: 400, times: 1 }, { fault: 'hang' });
  await outcome();
  expect((await budget()).spent).toBe('0');
  await outcome({ max_tokens: 200 }, { 'x-sluice-deadline-ms': '500' });
  expect([(await record(1)).attempts[0].charged_usd, (await budget()).spent]).toEqual(['0.2', '0.2']);
});

test('a model with no price is offered only to a caller with no budget in dollars and no ceiling', async () => {
  const unpriced = { model: 'unpriced' };
  expect((await (await budgeted({ usd: 1, onBreach: 'notify' })).ask(unpriced)).error).toMatchObject({
    status: 422,
    message: expect.stringContaining('no price'),
  });
  const { outcome } = await budgeted({ tokens: 10_000 });
  expect([await outcome(unpriced), await outcome(unpriced, { 'x-sluice-max-cost-usd': '1' })]).toEqual([
    'ok',
    'NO_ROUTE_AVAILABLE',
  ]);
});

test('a hold is at the long-context rate when the prompt could reach it', async () => {
  const { outcome } = await budgeted(
    { usd: 0.05 },
    { price: { tiers: [{ aboveInputTokens: 1000, input: 0, output: 10_000 }] } },
  );
  expect([await outcome(), await outcome({ messages: [{ role: 'user', content: 'x'.repeat(1000) }] })]).toEqual([
    'ok',
    SPENT,
  ]);
});

test('a premium service tier needs a price, and is billed as the provider served it', async () => {
  const answer = (service_tier) => ({
    service_tier,
    choices: [{ message: { content: 'Hi' } }],
    usage: { prompt_tokens: 1, completion_tokens: 10 },
  });
  const provider = await scriptedProvider((response) =>
    jsonReply(answer(provider.calls.length === 1 ? 'priority' : 'default'))(response),
  );
  const { ask } = await startGateway(
    meteredPolicy(provider, {
      tenantSpec: { budgets: [{ period: 'day', usd: 1 }] },
      price: { serviceTiers: [{ name: 'priority', multiplier: 1.75 }] },
    }),
  );
  const cost = async (service_tier) =>
    ask({ service_tier, max_tokens: 10 }).then(({ error, headers }) => error?.code ?? headers['x-sluice-cost-usd']);
  expect([await cost('priority'), await cost('priority'), await cost('scale')]).toEqual([
    '0.0175',
    '0.01',
    'NO_ROUTE_AVAILABLE',
  ]);
});

test('a cost ceiling caps a call, refuses one that asks for more, and can only be tightened', async () => {
  const { outcome, simulator } = await startMetered({ tenantSpec: { maxCostPerCallUsd: 0.05 } });
  const capAt = async (usd) =>
    (await outcome({ max_tokens: undefined }, { 'x-sluice-max-cost-usd': usd })) && simulator.lastBody().max_tokens;
  expect([await capAt('9'), await capAt('0.02'), await outcome({ max_tokens: 51 })]).toEqual([
    50,
    20,
    'NO_ROUTE_AVAILABLE',
  ]);
});

test('degrade moves calls to another alias, and they still count', async () => {
  const { ask, record, budget } = await budgeted({ usd: 0.01, onBreach: 'degrade', degradeTo: 'cheap' });
  const served = async () =>
    ask({ max_tokens: 10 }).then(({ headers }) => [headers['x-sluice-model'], headers['x-sluice-degraded']]);
  expect([await served(), await served()]).toEqual([
    ['dear', 'false'],
    ['small', 'true'],
  ]);
  expect([await record(1), (await budget()).spent]).toMatchObject([
    { alias: 'cheap', degraded_from: 'chat' },
    '0.01001',
  ]);
});

test('notify lets calls through, and each threshold alerts once, beside a hard budget on the same spend', async () => {
  const budgets = [
    { period: 'month', usd: 0.02, onBreach: 'notify', alertAt: [0.5] },
    { period: 'month', usd: 0.04 },
  ];
  const { outcomes, allRecords, metrics, record } = await startMetered({ tenantSpec: { budgets } });
  expect(await outcomes(5)).toEqual(['ok', 'ok', 'ok', 'ok', SPENT]);
  await record(4);
  const alerts = allRecords().filter(({ type }) => type === 'budget_alert');
  expect(alerts.map(({ on_breach, threshold, spent }) => [on_breach, threshold, spent])).toEqual([
    ['notify', 0.5, '0.01'],
    ['notify', 1, '0.02'],
    ['refuse', 1, '0.04'],
  ]);
  expect(await metrics()).toMatch(/sluice_budget_alerts_total\{.*threshold="0.5"\} 1/);
  await expect.poll(metrics).toMatch(/sluice_budget_used_ratio\{.*on_breach="notify"\} 2/);
});

test('a budget applies to its own users, keys and dates', async () => {
  const each = await budgeted({ usd: 0.01, per: 'user' });
  expect([await each.outcomes(2, { user: 'ann' }), await each.outcome({ user: 'bob' })]).toEqual([['ok', SPENT], 'ok']);
  expect((await each.usage({ 'x-sluice-user': 'ann' })).budgets[0].spent).toBe('0.01');
  for (const selector of [{ keys: ['other'] }, { until: '2020-01-01T00:00:00Z' }, { from: '2999-01-01T00:00:00Z' }]) {
    expect(await (await budgeted({ usd: 0, ...selector })).outcome()).toBe('ok');
  }
  expect(await (await startMetered({ keySpec: { budgets: [{ period: 'week', tokens: 5 }] } })).outcome()).toBe(SPENT);
});

test('past the spend breaker, only interactive calls are served', async () => {
  const { outcome, outcomes } = await startMetered({ more: [settings({ spendBreaker: { usdPerHour: 0.015 } })] });
  const batch = { 'x-sluice-workload': 'batch' };
  expect([await outcome(), await outcomes(2, {}, batch), await outcome()]).toEqual(['ok', ['ok', 'OVERLOADED'], 'ok']);
});

describe('an idempotency key', () => {
  const headers = { 'idempotency-key': 'order-1' };

  test.each([false, true])('gives every repeat the first answer, for one charge, stream: %s', async (stream) => {
    const { post, behave, simulator, budget } = await budgeted({ usd: 1 });
    behave({ delayMs: 100 });
    const send = () => post({ stream, max_tokens: 10 }, headers);
    const responses = [...(await Promise.all([send(), send(), send()])), await send()];
    const bodies = await Promise.all(responses.map((response) => response.text()));
    expect([new Set(bodies).size, simulator.calls.length, (await budget()).spent]).toEqual([1, 1, '0.01']);
    expect(Object.fromEntries(responses[3].headers)).toMatchObject({
      'idempotent-replayed': 'true',
      'x-sluice-model': 'dear',
      'x-sluice-cost-usd': '0',
    });
  });

  test("is refused with another body, is free again after a failure, and is one caller's own", async () => {
    const { outcome, behave, url, simulator } = await startMetered({ more: [gatewayKey('second', {}, 'second')] });
    behave({ fault: 'fail', status: 400, times: 1 });
    expect([await outcome({}, headers), await outcome({}, headers), await outcome({ seed: 1 }, headers)]).toEqual([
      'INVALID_REQUEST',
      'ok',
      'IDEMPOTENCY_KEY_REUSED',
    ]);
    await clientFor(url, 'second').ask({ max_tokens: 10 }, { headers });
    expect(simulator.calls).toHaveLength(3);
  });
});

test.each([
  ['the request asks it to reason', { reasoning_effort: 'high' }, {}],
  ['policy says that it reasons', {}, { models: [{ name: 'dear', reasoning: 'effort' }] }],
  ['Bedrock finishes it all the same', {}, { type: 'bedrock' }],
  ['Groq does too', {}, { type: 'groq' }],
])(
  'a stream that is hung up on counts its whole hold when the model may make output unseen: %s',
  async (_, body, providerSpec) => {
    const gateway = await startMetered({ providerSpec, tenantSpec: { budgets: [{ period: 'month', usd: 1 }] } });
    (await gateway.holdOpen({ max_tokens: 900, ...body }))();
    await expect.poll(gateway.budget).toMatchObject({ spent: '0.9', held: '0' });
  },
);

test('a stream that its provider cuts counts only what was seen, whichever the provider', async () => {
  const { outcome, behave, budget } = await budgeted({ usd: 1 }, { providerSpec: { type: 'groq' } });
  behave({ fault: 'cut' });
  expect(await outcome({ stream: true, max_tokens: 900 })).toBe('STREAM_INTERRUPTED');
  await expect.poll(budget).toMatchObject({ spent: '0.01', held: '0' });
});

test('a caller that stops reading and then hangs up counts its whole hold, since the provider ran ahead', async () => {
  const event = `data: ${JSON.stringify({ padding: 'x'.repeat(100_000), choices: [{ index: 0, delta: { content: 'w' } }] })}\n\n`;
  let blockedAt = Infinity;
  const server = await scriptedProvider(async (response) => {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    while (!response.destroyed) {
      blockedAt = performance.now();
      await new Promise((resolve) => response.write(event, resolve));
    }
  });
  const gateway = await startGateway(
    meteredPolicy(server, { tenantSpec: { budgets: [{ period: 'month', usd: 100 }] } }),
  );
  const stream = await gateway.create({ stream: true, max_tokens: 90_000 });
  await expect.poll(() => performance.now() - blockedAt).toBeGreaterThan(200);
  stream.controller.abort();
  await expect.poll(async () => (await gateway.usage()).budgets[0]).toMatchObject({ spent: '90', held: '0' });
});
