import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS } from '../support/callers.ts';
import { startGateway, startPair } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, gatewayKey, priceBook, tenant } from '../support/resources.ts';

/** "chat" is served by the model "big" unless a rule says otherwise. Every other alias is named for its model. */
async function start(aliasSpec, tenantSpec = {}) {
  const [near, far] = [await simulatedProvider(), await simulatedProvider()];
  const models = ['small', 'top', 'judge', 'embed'];
  const gateway = await startGateway([
    near.as('near'),
    far.as('far'),
    alias('chat', ['near/big'], aliasSpec),
    ...models.map((name) => alias(name, [`near/${name}`])),
    alias('abroad', ['far/abroad']),
    priceBook('prices', { prices: ['big', 'next', ...models].map((model) => ({ model, input: 0, output: 1000 })) }),
    tenant('acme', { residency: { providers: ['near'] }, ...tenantSpec }, { labels: { plan: 'free' } }),
    gatewayKey('app'),
  ]);
  const served = async (body, headers) => {
    const seen = await gateway.ask(body, { headers });
    return seen.error?.code ?? seen.headers['x-sluice-model'];
  };
  const called = () => near.calls.map(({ text }) => JSON.parse(text).model);
  return { ...gateway, near, far, served, called, say: (content) => served({ messages: [{ role: 'user', content }] }) };
}

const SCHEMA = { type: 'object', properties: { city: { type: 'string' } }, required: ['city'] };
const asJson = (schema = SCHEMA) => ({
  chat: { response_format: { type: 'json_schema', json_schema: { name: 'place', schema } } },
  responses: { text: { format: { type: 'json_schema', name: 'place', schema } } },
  messages: { output_config: { format: { type: 'json_schema', schema } } },
});

describe('routes', () => {
  test.each([
    ['request.jsonSchema && request.inputTokens < 4000', asJson().chat, {}],
    ['request.stream && request.maxOutputTokens == 7', { stream: true, max_tokens: 7 }, {}],
    ['request.tools && !request.images', { tools: [{ type: 'function', function: { name: 'f' } }] }, {}],
    ['request.headers["x-team"].matches("^re")', {}, { 'x-team': 'red' }],
    ['feature == "search" && tenant.labels.plan == "free" && caller == "app"', {}, { 'x-sluice-feature': 'search' }],
    [
      'workload == "batch" && tenant.name == "acme" && !("authorization" in request.headers)',
      {},
      { 'x-sluice-workload': 'batch' },
    ],
  ])('%s', async (when, body, headers) => {
    const gateway = await start({ routes: [{ name: 'rule', when, alias: 'small' }] });
    expect([await gateway.served(body, headers), await gateway.served()]).toEqual(['small', 'big']);
    expect(await gateway.record()).toMatchObject({ alias: 'small', routed_from: 'chat', route_reason: 'route:rule' });
  });

  test("the asked alias's budget counts routed calls, and a route can follow it", async () => {
    const budgets = [{ period: 'day', usd: 0.03, aliases: ['chat'] }];
    const { served } = await start(
      { routes: [{ name: 'low', when: 'budget.remainingRatio < 0.5', alias: 'small' }] },
      { budgets },
    );
    const ask = () => served({ max_tokens: 10 });
    expect([await ask(), await ask(), await ask(), await ask()]).toEqual(['big', 'big', 'small', 'BUDGET_EXCEEDED']);
  });

  test('each rule that does not take the call says why', async () => {
    const gateway = await start({
      routes: [
        { name: 'a', when: 'false', alias: 'small' },
        { name: 'b', when: 'request.headers["absent"] == ""', alias: 'small' },
        { name: 'c', when: 'request.headers["x-text"].matches("^(a+)+$")', alias: 'small' },
        { name: 'd', when: 'true', alias: 'small', shadow: true },
        { name: 'e', when: 'true', alias: 'abroad' },
      ],
    });
    expect(await gateway.served({}, { 'x-text': `${'a'.repeat(60)}!` })).toBe('big');
    expect((await gateway.record()).decisions.map(({ outcome }) => outcome)).toEqual([
      'noMatch',
      'undecided',
      'undecided',
      'shadow',
      'noRoute',
    ]);
    expect(await gateway.metrics()).toContain(
      'sluice_tier_decisions_total{alias="chat",rule="route:d",outcome="shadow",to="small"} 1',
    );
  });

  test('strict mode is never routed away', async () => {
    const { served } = await start(
      { routes: [{ name: 'all', when: 'true', alias: 'small' }] },
      { strict: { alias: 'chat' } },
    );
    expect(await served()).toBe('big');
  });

  const like = { embeddingAlias: 'embed', examples: ['hello there', 'thanks that is all'], threshold: 0.8 };

  test('like embeds its examples once, and a failed embedding is no match', async () => {
    const gateway = await start({ routes: [{ name: 'small-talk', like, alias: 'small' }] });
    expect([await gateway.say('Thanks, that is all!'), await gateway.say('Prove this theorem')]).toEqual([
      'small',
      'big',
    ]);
    expect(gateway.called()).toEqual(['embed', 'embed', 'small', 'embed', 'big']);
    expect((await gateway.record()).decisions).toMatchObject([{ outcome: 'taken', score: 1 }]);

    gateway.near.behave({ model: 'embed', fault: 'fail', status: 400 });
    expect(await gateway.say('hello there')).toBe('big');
  });

  test.each(CALLER_DIALECTS)("like reads a %s caller's text, through a tool loop too", async (dialect) => {
    const { callers, called } = await start({
      routes: [{ name: 'small-talk', like: { ...like, examples: ['hello'] }, alias: 'small' }],
    });
    const tools = [{ name: 'f', parameters: { type: 'object' } }];
    await callers[dialect]({ tools, history: (await callers[dialect]({ tools })).reply('a result') });
    expect(called().filter((model) => model !== 'embed')).toEqual(['small', 'small']);
  });
});

describe('the classifier', () => {
  const classifier = { alias: 'judge', tiers: [{ alias: 'top', description: 'hard problems' }] };

  test.each([
    ['{"tier": "top", "confidence": 0.9}', 'top', 'taken'],
    ['Sure! ```json\n{"tier": "top", "confidence": 1}\n```', 'top', 'taken'],
    ['{"tier": "top", "confidence": 0.84}', 'big', 'lowConfidence'],
    ['{"tier": "none", "confidence": 1}', 'big', 'kept'],
    ['{"tier": "small", "confidence": 1}', 'big', 'undecided'],
    ['I would rather not say', 'big', 'undecided'],
  ])('saying %j sends the call to %s', async (text, model, outcome) => {
    const gateway = await start({ classifier });
    gateway.near.behave({ model: 'judge', text });
    expect([await gateway.served(), (await gateway.record()).decisions]).toMatchObject([
      model,
      [{ rule: 'classifier', outcome }],
    ]);
  });

  test('is paid for by the tenant, takes none of its rate, and is not asked again for a repeat', async () => {
    const quota = { limits: [{ rpm: 1 }], budgets: [{ period: 'day', usd: 1 }] };
    const gateway = await start({ classifier: { ...classifier, shadow: true } }, quota);
    gateway.near.behave({ model: 'judge', text: '{"tier":"top","confidence":1}' });
    const ask = () => gateway.served({ max_tokens: 10 }, { 'idempotency-key': 'once' });

    expect([await ask(), await ask(), gateway.called()]).toEqual(['big', 'big', ['judge', 'big']]);
    const { request_id, decisions } = await gateway.record();
    expect(decisions).toMatchObject([{ outcome: 'shadow', to: 'top' }]);
    expect(gateway.recordsOf('side_call')).toMatchObject([
      { purpose: 'classifier', parent_request_id: request_id, tenant: 'acme', cost_usd: '0.001' },
    ]);
    expect((await gateway.usage()).budgets).toMatchObject([{ spent: '0.011' }]);
  });

  test('that hangs leaves the call most of its time', async () => {
    const gateway = await start({ classifier });
    gateway.near.behave({ model: 'judge', fault: 'hang' });
    expect(await gateway.served({}, { 'x-sluice-deadline-ms': '4000' })).toBe('big');
  });
});

describe('a mirror', () => {
  test.each([false, true])('is measured, and never delays or reaches the caller, with stream: %s', async (stream) => {
    const gateway = await start({ mirror: { provider: 'near', model: 'next' } });
    gateway.near.behave({ model: 'next', fault: 'hang', times: 1 });
    expect(await gateway.served({ stream })).toBe('big');
    await expect.poll(gateway.called).toEqual(['big', 'next']);
    expect(await gateway.served({ stream })).toBe('big');
    await expect
      .poll(() => gateway.recordsOf('side_call'))
      .toMatchObject([{ purpose: 'mirror', model: 'next', stream, usage: { output: 12 } }]);
  });

  test.each([
    [{ provider: 'far', model: 'next' }, [{ error_code: 'NO_ROUTE_AVAILABLE' }]],
    [{ provider: 'near', model: 'next', percent: 0 }, []],
  ])('%j gets nothing', async (mirror, records) => {
    const gateway = await start({ mirror });
    await gateway.served();
    await gateway.close();
    expect([gateway.called(), gateway.far.calls, gateway.recordsOf('side_call')]).toMatchObject([['big'], [], records]);
  });
});

describe('the cheap-first cascade', () => {
  const GOOD = '{"city":"Oslo"}';
  async function cascade(chainSpec, first, second = GOOD) {
    const pair = await startPair({ chainSpec, backupType: 'openai' });
    pair.primary.behave({ text: first });
    pair.backup.behave({ text: second });
    return pair;
  }

  test.each(
    CALLER_DIALECTS.flatMap((dialect) => [
      [dialect, false],
      [dialect, true],
    ]),
  )("moves on from an answer that breaks a %s caller's schema, with stream: %s", async (dialect, stream) => {
    const { gateway } = await cascade({ validateOutput: true }, '{"town": "Oslo"}');
    expect((await gateway.callers[dialect]({ stream, ...asJson()[dialect] })).text).toBe(GOOD);
    const { fallback_reason, attempts } = await gateway.record();
    expect([fallback_reason, attempts[0].provider_error_code, attempts[0].usage.output]).toEqual([
      'invalidOutput',
      'schema_mismatch',
      2,
    ]);
  });

  test.each([
    [{ validateOutput: true }, GOOD, asJson().chat, 'first'],
    [{ validateOutput: true }, 'prose', {}, 'first'],
    [{ validateOutput: true }, 'prose', { response_format: { type: 'json_object' } }, 'second'],
    [{}, 'prose', asJson().chat, 'first'],
    [
      { acceptWhen: 'size(answer.text) > 10 && answer.finishReason == "stop"' },
      'Too short',
      { stream: true },
      'second',
    ],
    [
      { acceptWhen: 'answer.toolCalls.exists(call, call.name == "f")' },
      '',
      { tools: [{ type: 'function', function: { name: 'f' } }] },
      'first',
    ],
  ])('under %j, "%s" for %j ends with the %s model', async (chainSpec, text, body, model) => {
    const { gateway } = await cascade(chainSpec, text);
    expect((await gateway.ask(body)).headers['x-sluice-model']).toBe(model);
  });

  test('an answer that fails the check is not returned, even by the last model', async () => {
    const { gateway } = await cascade({ validateOutput: true }, 'no', 'nor this');
    expect((await gateway.ask(asJson().chat)).error.code).toBe('MODEL_UNAVAILABLE_TRY_LATER');
  });

  test.each([
    ['backtracks for ever', { type: 'string', pattern: '^(a+)+$' }],
    ['refers to itself', { $ref: '#' }],
    ['refers to another host', { $ref: 'https://schemas.invalid/a.json' }],
  ])('a schema that %s is given up on, and the record says so', async (_, schema) => {
    const { gateway } = await cascade({ validateOutput: true }, `"${'a'.repeat(60)}!"`);
    await gateway.ask(asJson(schema).chat);
    expect((await gateway.record()).attempts).toMatchObject([{ class: 'ok', unchecked: true }]);
  });
});

test('a conversation stays on one candidate, and a header chooses the strategy', async () => {
  const simulator = await simulatedProvider();
  const prices = ['a', 'b'].map((model, index) => ({ model, input: index, output: index }));
  const gateway = await startGateway([
    simulator.as('p'),
    alias('chat', ['p/a', 'p/b']),
    priceBook('prices', { prices }),
    tenant('acme'),
    gatewayKey('app'),
  ]);
  const models = async (headersFor) => {
    const seen = await Promise.all(
      Array.from({ length: 12 }, (_, turn) => gateway.ask({}, { headers: headersFor(turn) })),
    );
    return [...new Set(seen.map(({ error, headers }) => error?.param ?? headers['x-sluice-model']))];
  };
  // A refused request says nothing of health, which therefore stays equal.
  simulator.behave({ fault: 'fail', status: 400 });
  await models((turn) => ({ 'x-sluice-conversation': 'one', 'x-sluice-user': `user ${turn}` }));
  await gateway.record(11);
  expect(new Set(gateway.records().map(({ model, route_reason }) => `${model} ${route_reason}`)).size).toBe(1);
  simulator.behave({});
  expect(await models(() => ({ 'x-sluice-strategy': 'cheapest' }))).toEqual(['a']);
  expect(await models(() => ({ 'x-sluice-strategy': 'best' }))).toEqual(['x-sluice-strategy']);
});
