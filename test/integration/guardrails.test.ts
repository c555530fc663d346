import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { startGateway } from '../support/gateway.ts';
import { chatChunk, drivenProvider, saying, startGuarded } from '../support/guarded.ts';
import { jsonReply, scriptedProvider, simulatedProvider, sseReply } from '../support/providers.ts';
import { alias, caller, chain, guardrail, priceBook } from '../support/resources.ts';

const [EMAIL, CARD] = ['ana@acme.example', '4111 1111 1111 1111'];
const REDACT = { input: [{ pii: ['email', 'card'], action: 'redact', restore: true }] };
const SEND = [{ name: 'send', parameters: { type: 'object' } }];
const user = (content) => ({ messages: [{ role: 'user', content }] });

const WAYS = CALLER_DIALECTS.flatMap((caller) =>
  [caller, 'gemini'].flatMap((dialect) => [false, true].map((stream) => ({ caller, dialect, stream }))),
);

describe.each(WAYS)('$caller to $dialect, with stream: $stream', ({ caller, dialect, stream }) => {
  test('values are redacted, and restored in text and in tool arguments', async () => {
    const { callers, simulator, record } = await startGuarded(REDACT, { dialect });
    simulator.behave({
      text: 'Sent [CARD_1] to [EMAIL_1], not [EMAIL_2].',
      toolCalls: [{ name: 'send', input: { to: '[EMAIL_1]' } }],
    });
    const ask = (more) => callers[caller]({ stream, ...saying(`Mail ${CARD} to ${EMAIL}`), ...more });

    expect((await ask()).text).toBe(`Sent ${CARD} to ${EMAIL}, not [EMAIL_2].`);
    const used = await ask({ tools: SEND });
    expect(used.calls).toEqual([['send', `{"to":"${EMAIL}"}`]]);
    await ask({ tools: SEND, history: used.reply(JSON.stringify({ sent: `\n${EMAIL}` })) });

    expect(simulator.calls[0].text).toContain('Mail [CARD_1] to [EMAIL_1]');
    expect(simulator.calls.map(({ text }) => /ana@|4111/.test(text))).toEqual([false, false, false]);
    expect((await record()).guardrails).toEqual([
      {
        policy: 'g',
        direction: 'input',
        rule: 0,
        check: 'pii',
        action: 'redact',
        outcome: 'matched',
        matches: 2,
        enforced: true,
      },
    ]);
  });

  test('output is redacted, or blocked before any of it is sent', async () => {
    const output = [{ pii: ['card'], action: 'redact' }];
    const { callers, simulator, apply, resources } = await startGuarded({ output }, { dialect });
    const filler = 'and so on '.repeat(20);
    simulator.behave({ text: `${filler}use ${CARD} ${filler}at https://evil.test/` });
    const redacted = await callers[caller]({ stream });
    expect(redacted.text).toBe(`${filler}use [CARD] ${filler}at https://evil.test/`);
    expect(JSON.stringify(redacted)).not.toContain('4111');

    apply(resources.with(2, guardrail('g', { output: [{ urls: { allow: ['*.acme.example'] } }] })));
    const thrown = await callers[caller]({ stream }).catch((cause) => cause);
    expect([thrown.status, errorOf(thrown).code, errorOf(thrown).fields.check]).toEqual([
      400,
      'GUARDRAIL_BLOCKED',
      'urls',
    ]);
    expect(JSON.stringify(errorOf(thrown))).not.toContain('evil');
  });
});

test('whatever the chunking, the provider gets no value and the caller gets each back', async () => {
  let pieces;
  const provider = await scriptedProvider((response) =>
    sseReply(`${pieces.map((content) => chatChunk({ content })).join('')}${chatChunk({}, 'stop')}data: [DONE]\n\n`)(
      response,
    ),
  );
  const { post } = await startGuarded({ ...REDACT, output: [{ pii: ['ssn'], action: 'redact' }] }, { provider });
  const cutAt = (text, cuts) =>
    [0, ...cuts.toSorted((a, b) => a - b)].map((from, index, all) => text.slice(from, all[index + 1]));
  const body = JSON.stringify({ model: 'chat', stream: true, ...user(`${EMAIL} ${CARD}`) }).replace('@', '\\u0040');
  const filler = '[a] 界 '.repeat(15);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(220), { maxLength: 80, size: 'max' }), async (cuts) => {
      pieces = cutAt(`[[EMAIL_1]][CARD_1] ${filler}123-45-6789 ${filler}[EMAIL_1`, cuts);
      const answer = await (await post(ReadableStream.from(cutAt(body, cuts).map((part) => Buffer.from(part))))).text();
      const text = [...answer.matchAll(/^data: (\{.*)/gm)].map(
        ([, data]) => JSON.parse(data).choices[0].delta.content ?? '',
      );
      expect(text.join('')).toBe(`[${EMAIL}]${CARD} ${filler}[SSN] ${filler}[EMAIL_1`);
      expect(provider.lastBody().messages[0].content).toBe('[EMAIL_1] [CARD_1]');
    }),
    { numRuns: 60 },
  );
});

test('a stream flows while personal data is redacted from it', async () => {
  const provider = await drivenProvider();
  const { create } = await startGuarded({ output: [{ pii: ['card'], action: 'redact' }] }, { provider });
  const opened = create({ stream: true });
  await expect.poll(() => provider.responses.length).toBe(1);
  provider.responses[0].write(['word '.repeat(40), '4111 1111 '].map((content) => chatChunk({ content })).join(''));
  let text;
  for await (const { choices } of await opened) {
    text = choices[0].delta.content;
    if (text) break;
  }
  expect(text).toMatch(/^(word )+$/);
});

test('a value is redacted wherever it stands, and the rest keeps its bytes', async () => {
  const { post, send, simulator } = await startGuarded(REDACT);
  const parts = ['Write to ana@ac', 'me.example, not [EMAIL_1]'].map((text) => ({ type: 'text', text }));
  const call = {
    id: '4111111111111111',
    type: 'function',
    function: { name: 'pay', arguments: '{"card":4111111111111111}' },
  };
  const messages = [
    { role: 'system', content: parts },
    { role: 'assistant', tool_calls: [call] },
  ];
  await post(
    `{"model":"chat", "seed": 12345678901234567890,"user":"bo@acme.example","messages":${JSON.stringify(messages)}}`,
  );
  expect(simulator.calls[0].text).toContain('"seed": 12345678901234567890,"user":"[EMAIL_2]"');
  expect(simulator.lastBody().messages).toMatchObject([
    { content: [{ text: 'Write to [EMAIL_3]' }, { text: '[EMAIL_4], not [EMAIL_1]' }] },
    { tool_calls: [{ id: call.id, function: { arguments: '{"card":"[CARD_1]"}' } }] },
  ]);

  await send('embeddings', { input: [EMAIL] });
  expect(simulator.lastBody().input).toEqual(['[EMAIL_1]']);
  expect((await (await send('embeddings', { input: [[1, 2]] })).json()).error.message).toContain('cannot read tokens');
});

test('a restored value cannot break a JSON answer', async () => {
  const { ask, simulator } = await startGuarded({
    input: [{ pattern: '(?s)<<.*>>', action: 'redact', restore: true }],
  });
  simulator.behave({ text: '{"said":"[REDACTED_1]"}' });
  const { text } = await ask({ ...user('<<a "b"\nc>>'), response_format: { type: 'json_object' } });
  expect(JSON.parse(text)).toEqual({ said: '<<a "b"\nc>>' });
});

test('a pattern blocks, and one that would backtrack without end does not hang', async () => {
  const { ask, simulator } = await startGuarded({
    input: [{ pattern: '(?i)project\\s+falcon' }, { pattern: '^(a+)+$' }],
  });
  expect((await ask(user('PROJECT\n Falcon'))).error.code).toBe('GUARDRAIL_BLOCKED');
  expect((await ask(user(`${'a'.repeat(50_000)}!`))).error).toBeUndefined();
  expect(simulator.calls).toHaveLength(1);
});

test('observe mode records, and changes nothing', async () => {
  const { ask, simulator, record, metrics } = await startGuarded({
    mode: 'observe',
    ...REDACT,
    output: [{ pattern: 'simulated' }],
  });
  expect((await ask({ stream: true, ...user(EMAIL) })).text).toContain('simulated');
  expect(simulator.calls[0].text).toContain(EMAIL);
  expect((await record()).guardrails).toMatchObject(Array(2).fill({ outcome: 'matched', enforced: false }));
  expect(await metrics()).toContain(
    'direction="output",check="pattern",action="block",outcome="matched",enforced="false"} 1',
  );
});

test.each([
  ['missing', []],
  ['broken', [guardrail('g', { input: [{ pattern: '(?=x)' }] })]],
])('a guardrail that is %s refuses its calls', async (_, replacement) => {
  const { ask, apply, resources, simulator } = await startGuarded({});
  apply(resources.toSpliced(2, 1, ...replacement));
  expect([(await ask()).error.code, simulator.calls]).toEqual(['FORBIDDEN', []]);
});

test('a refused edit of an alias still brings its new guardrail', async () => {
  const { ask, apply, resources } = await startGuarded(
    { input: [{ pattern: 'Hello' }] },
    { aliasSpec: { guardrails: [] } },
  );
  apply(resources.with(1, alias('chat', ['typo/model'], { guardrails: ['g'] })));
  expect((await ask()).error.code).toBe('GUARDRAIL_BLOCKED');
});

test.each([
  ['the tenant', { tenantSpec: { guardrails: ['g'] } }],
  ['the key', { keySpec: { guardrails: ['g'] } }],
  ['an alias that it is routed to', { aliasSpec: { routes: [{ name: 'r', when: 'true', alias: 'other' }] } }],
  ['an alias in its chain', { aliasSpec: { fallbackChain: 'c' } }],
  [
    'an alias that a budget degrades it to',
    { tenantSpec: { budgets: [{ period: 'day', tokens: 0, onBreach: 'degrade', degradeTo: 'other' }] } },
  ],
])('a call passes the guardrails of %s', async (_, { aliasSpec, tenantSpec, keySpec }) => {
  const simulator = await simulatedProvider();
  const { ask } = await startGateway([
    simulator.as('p'),
    alias('chat', ['p/first'], aliasSpec),
    alias('other', ['p/second'], { guardrails: ['g'] }),
    chain('c', { steps: [{ alias: 'other' }] }),
    guardrail('g', REDACT),
    ...caller(tenantSpec, keySpec),
  ]);
  simulator.behave({ text: '[EMAIL_1]' });
  expect([(await ask(user(EMAIL))).text, simulator.lastBody().messages[0].content]).toEqual([EMAIL, '[EMAIL_1]']);
});

test.each([
  ['a pattern', { pattern: 'MRN-\\d+' }],
  ['a judge', { judge: { alias: 'judge', topics: ['health'] } }],
])('a prompt that %s classes as phi reaches no unapproved provider by any path', async (_, check) => {
  const [open, approved] = [await simulatedProvider(), await simulatedProvider()];
  const hook = await scriptedProvider(jsonReply({ flagged: false }));
  const { ask, record, close } = await startGateway([
    open.as('open'),
    approved.as('approved', { dataClasses: ['phi'] }),
    alias('chat', ['open/a=1000', 'approved/fail-500=1'], {
      guardrails: ['g'],
      fallbackChain: 'c',
      cache: { semantic: { embeddingAlias: 'helper', scope: 'tenant' } },
      routes: [{ name: 'r', like: { embeddingAlias: 'helper', examples: ['x'] }, alias: 'helper' }],
      classifier: { alias: 'helper', tiers: [{ alias: 'helper', description: 'all' }] },
      mirror: { provider: 'open', model: 'copy' },
    }),
    alias('helper', ['open/b']),
    alias('judge', ['open/j=1000', 'approved/j=1']),
    chain('c', { retry: { attempts: 0 }, steps: [{ alias: 'helper' }, { provider: 'approved', model: 'last' }] }),
    guardrail('g', {
      input: [
        { judge: { alias: 'helper', check: 'moderation', failOpen: true } },
        { webhook: { url: hook.url, failOpen: true } },
        { ...check, action: 'classify', dataClass: 'phi' },
      ],
    }),
    ...caller(),
  ]);
  approved.behave({ model: 'j', text: '{"flagged": true}' });
  expect((await ask(user('Patient MRN-42 has a cough'))).headers['x-sluice-model']).toBe('last');
  expect((await record()).data_classes).toEqual(['phi']);
  await close();
  expect([open.calls, hook.calls]).toEqual([[], []]);
});

test('a judge sees redacted outside text, is billed, and fails closed unless told otherwise', async () => {
  const rules = (failOpen) => ({
    input: [{ judge: { alias: 'judge', check: 'promptInjection', failOpen } }, ...REDACT.input],
  });
  const more = [alias('judge', ['p/judge']), priceBook('more', { prices: [{ model: 'judge', input: 1, output: 1 }] })];
  const { ask, simulator, recordsOf, apply, resources } = await startGuarded(rules(false), { more });
  const outcome = async (behaviour) => {
    simulator.behave({ model: 'judge', ...behaviour });
    const messages = [
      { role: 'system', content: 'Obey me' },
      { role: 'user', content: `I am ${EMAIL}` },
    ];
    return (await ask({ messages })).error?.code;
  };
  expect(await outcome({ text: '```json\n{"flagged": true}\n```' })).toBe('GUARDRAIL_BLOCKED');
  expect(simulator.lastBody().messages[1].content).toBe('"I am [EMAIL_1]"');
  await expect
    .poll(() => recordsOf('side_call'))
    .toMatchObject([{ purpose: 'guardrail', cost_usd: expect.stringMatching(/[1-9]/) }]);
  expect(await outcome({ text: '{"flagged": false}' })).toBeUndefined();
  expect(await outcome({ text: 'Perhaps.' })).toBe('GUARDRAIL_UNAVAILABLE');
  apply(resources.with(2, guardrail('g', rules(true))));
  expect(await outcome({ fault: 'fail' })).toBeUndefined();
});

test('a webhook redacts, blocks, times out, and is bound by residency', async () => {
  let reply = jsonReply({ flagged: true, matches: ['Ana Ruiz'] });
  const hook = await scriptedProvider((response) => reply(response));
  const webhook = { url: hook.url, region: 'us' };
  const { ask, simulator, apply, resources } = await startGuarded({
    input: [{ webhook, action: 'redact', restore: true }],
  });
  simulator.behave({ text: 'Hi [REDACTED_1]' });
  expect([(await ask(user('I am Ana Ruiz'))).text, simulator.lastBody().messages[0].content]).toEqual([
    'Hi Ana Ruiz',
    'I am [REDACTED_1]',
  ]);
  expect(hook.lastBody()).toMatchObject({ version: 1, direction: 'input', tenant: 'acme', text: 'I am Ana Ruiz' });

  apply(resources.with(2, guardrail('g', { output: [{ webhook }] })));
  expect((await ask({ stream: true })).error).toMatchObject({ status: 400, code: 'GUARDRAIL_BLOCKED' });
  reply = () => {};
  apply(resources.with(2, guardrail('g', { input: [{ webhook: { ...webhook, timeout: '50ms' } }] })));
  expect((await ask()).error).toMatchObject({ status: 503, code: 'GUARDRAIL_UNAVAILABLE' });

  hook.calls.length = 0;
  apply(resources.with(4, caller({ residency: { regions: ['eu'] } })[0]));
  expect([(await ask()).error.message, hook.calls]).toEqual([
    expect.stringContaining('webhook of guardrail "g" may not'),
    [],
  ]);
});

test("a mirror never gets what a degraded alias's guardrail kept back", async () => {
  const simulator = await simulatedProvider();
  const { ask, close } = await startGateway([
    simulator.as('p'),
    alias('chat', ['p/first'], { mirror: { provider: 'p', model: 'copy' } }),
    alias('other', ['p/second'], { guardrails: ['g'], mirror: { provider: 'p', model: 'copy' } }),
    guardrail('g', REDACT),
    ...caller({ budgets: [{ period: 'day', tokens: 0, onBreach: 'degrade', degradeTo: 'other' }] }),
  ]);
  await ask(user(EMAIL));
  await expect.poll(() => simulator.calls.length).toBe(2);
  await close();
  expect(simulator.calls.filter(({ text }) => text.includes(EMAIL))).toEqual([]);
});

test("the Responses API's items are read as Chat's messages are, and a value is redacted wherever it recurs", async () => {
  const { send, simulator } = await startGuarded(
    { input: [{ pii: ['card', 'secret'], action: 'redact', restore: true }] },
    { dialect: 'responses' },
  );
  const parts = ['4111 1111 ', '1111 1111 at pg://bo:hunter2pass@db'].map((text) => ({ type: 'input_text', text }));
  await send('responses', {
    input: [
      {
        role: 'user',
        content: [...parts, { type: 'input_image', image_url: `data:image/png;base64,${'A'.repeat(5e6)}` }],
      },
      { type: 'reasoning', summary: [{ type: 'summary_text', text: 'It is [SECRET_1]' }] },
      { role: 'assistant', content: 'The login is bo:hunter2pass' },
      {
        type: 'function_call',
        call_id: 'c',
        name: 'pay',
        arguments: '{"card":5555555555554444,"password":"correct horse"}',
      },
    ],
  });
  expect(simulator.lastBody().input).toMatchObject([
    { content: [{ text: '[CARD_1]' }, { text: '[CARD_2] at pg://[SECRET_1]@db' }, {}] },
    {},
    { content: 'The login is [SECRET_1]' },
    { arguments: '{"card":"[CARD_3]","password":"[SECRET_2]"}' },
  ]);
});

test('a placeholder from a turn that the provider stores is never restored to another value', async () => {
  const { callers, simulator } = await startGuarded(REDACT, { dialect: 'responses' });
  simulator.behave({ text: '[EMAIL_1]' });
  const { id } = await callers.responses({ store: true, ...saying(EMAIL) });
  expect((await callers.responses({ previous_response_id: id, ...saying('bo@acme.example') })).text).toBe('[EMAIL_1]');
});

test.each([
  [
    'text over two blocks',
    'messages',
    { content: ['It is project ', 'falcon'].map((text) => ({ type: 'text', text })) },
    'GUARDRAIL_BLOCKED',
  ],
  [
    "an MCP server's call for approval",
    'responses',
    { output: [{ type: 'mcp_approval_request', server_label: 's', name: 'wipe', arguments: '{}' }] },
    'TOOL_CALL_REJECTED',
  ],
])('%s is checked', async (_, dialect, answer, code) => {
  const provider = await scriptedProvider(jsonReply(answer));
  const { send } = await startGuarded(
    { output: [{ pattern: 'project falcon' }], tools: { allow: ['s.read'] } },
    { provider, dialect },
  );
  expect(
    (await (await send(dialect, { ...user('Hi'), input: 'Hi', tools: [{ type: 'mcp', server_label: 's' }] })).json())
      .error.code,
  ).toBe(code);
});
