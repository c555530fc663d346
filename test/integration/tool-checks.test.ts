import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { chatChunk, drivenProvider, saying, startGuarded } from '../support/guarded.ts';
import { scriptedProvider, sseReply } from '../support/providers.ts';

const parameters = { type: 'object', properties: { to: { type: 'string' } }, required: ['to'] };
const tools = ['send', 'wipe'].map((name) => ({ name, parameters }));
const CHAT_TOOLS = tools.map((tool) => ({ type: 'function', function: tool }));
const RULES = {
  allow: ['send', 'ghost'],
  rules: [{ tool: 'send', require: "args.to.endsWith('@acme.example')", rpm: 2 }],
};
const GOOD = { name: 'send', input: { to: 'ana@acme.example' } };
const BAD = { name: 'send', input: { to: 'eve@evil.test' } };
const callChunk = ({ name, input }) =>
  chatChunk({
    tool_calls: [{ index: 0, id: 'call_1', type: 'function', function: { name, arguments: JSON.stringify(input) } }],
  });
const END = `${chatChunk({}, 'tool_calls')}data: [DONE]\n\n`;

const WAYS = CALLER_DIALECTS.flatMap((caller) =>
  [caller, 'converse'].flatMap((dialect) => [false, true].map((stream) => ({ caller, dialect, stream }))),
);

describe.each(WAYS)('$caller to $dialect, with stream: $stream', ({ caller, dialect, stream }) => {
  test('each check stops its case', async () => {
    const { callers, simulator, record } = await startGuarded({ tools: RULES }, { dialect });
    const outcome = (...toolCalls) => {
      simulator.behave({ toolCalls });
      return callers[caller]({ stream, tools }).then(
        ({ calls }) => calls.length,
        (thrown) => `${thrown.status} ${errorOf(thrown).code} ${errorOf(thrown).fields.tools[0].verdict}`,
      );
    };
    expect(await outcome({ ...GOOD, name: 'ghost' })).toBe('422 TOOL_CALL_REJECTED undeclared');
    expect(await outcome({ ...GOOD, name: 'wipe' })).toBe('422 TOOL_CALL_REJECTED notAllowed');
    expect(await outcome({ name: 'send', input: { to: 7 } })).toBe('422 TOOL_CALL_REJECTED invalidArguments');
    expect(await outcome(GOOD, BAD)).toBe('422 TOOL_CALL_REJECTED ruleFailed');
    expect(await outcome(GOOD, GOOD, GOOD)).toBe('422 TOOL_CALL_REJECTED rateLimited');
    expect(await outcome(GOOD, GOOD)).toBe(2);
    expect(await outcome(GOOD)).toBe('422 TOOL_CALL_REJECTED rateLimited');
    expect((await record(3)).tool_calls).toMatchObject([
      { tool: 'send', verdict: 'allowed' },
      { tool: 'send', verdict: 'ruleFailed', policy: 'g', arguments: '{"to":"[EMAIL]"}' },
    ]);
  });

  test('a fault is handed back a bounded number of times, and billed', async () => {
    const tenantSpec = { limits: [{ concurrent: 1 }], budgets: [{ period: 'day', usd: 100 }] };
    const { callers, simulator, record, usage } = await startGuarded(
      { tools: { ...RULES, repairAttempts: 1 } },
      { dialect, tenantSpec },
    );
    simulator.behave({ toolCalls: [BAD], times: 1 }, { toolCalls: [GOOD] });
    expect((await callers[caller]({ stream, tools })).calls).toEqual([['send', JSON.stringify(GOOD.input)]]);
    expect(simulator.calls[1].text).toContain('must satisfy args.to.endsWith');
    expect(await record()).toMatchObject({
      cost_usd: '0.002',
      tool_calls: [{ round: 0 }, { round: 1, verdict: 'allowed' }],
    });
    await expect.poll(async () => (await usage()).budgets[0].spent).toBe('0.002');

    simulator.behave({ toolCalls: [BAD] });
    expect(errorOf(await callers[caller]({ stream, tools }).catch((thrown) => thrown)).code).toBe('TOOL_CALL_REJECTED');
    expect(simulator.calls).toHaveLength(4);
  });

  test('a retry gets the same ids, and the tool loop goes on with them', async () => {
    const { callers, simulator, record } = await startGuarded({ tools: { idempotencyKeys: true } }, { dialect });
    simulator.behave({ toolCalls: [GOOD, GOOD] });
    const ask = (more) => callers[caller]({ stream, tools, ...more });
    const idsOf = (answer) => [...new Set(JSON.stringify(answer.reply('done')).match(/call_[\da-f]{32}/g))];
    const [first, again, other] = [await ask(), await ask(), await ask(saying('Other'))];
    expect(idsOf(first)).toEqual((await record()).tool_calls.map((call) => call.idempotency_key));
    expect([idsOf(again), new Set([first, other].flatMap(idsOf)).size]).toEqual([idsOf(first), 4]);
    expect((await ask({ history: first.reply('done') })).finish).toBe('stop');
  });
});

test.each(CALLER_DIALECTS)('a repair continues a %s stream whose text has been sent', async (caller) => {
  const provider = await scriptedProvider((response) =>
    sseReply(
      chatChunk({ role: 'assistant' }) +
        (provider.calls.length === 1 ? chatChunk({ content: 'On it.' }) + callChunk(BAD) : callChunk(GOOD)) +
        END,
    )(response),
  );
  const { callers } = await startGuarded({ tools: { ...RULES, repairAttempts: 1 } }, { provider });
  expect(await callers[caller]({ stream: true, tools })).toMatchObject({
    text: 'On it.',
    calls: [['send', JSON.stringify(GOOD.input)]],
    finish: 'tool_calls',
  });
});

test('text flows while a tool call is held, and a rejected one is never seen', async () => {
  const provider = await drivenProvider();
  const { post } = await startGuarded({ tools: RULES }, { provider });
  const opened = post({ stream: true, tools: CHAT_TOOLS });
  await expect.poll(() => provider.responses.length).toBe(1);
  provider.responses[0].write(chatChunk({ content: 'On it.' }) + callChunk(BAD));
  let seen = '';
  for await (const bytes of (await opened).body) {
    seen += Buffer.from(bytes);
    if (seen.includes('On it.') && !provider.responses[0].writableEnded) provider.responses[0].end(END);
  }
  expect([seen.includes('TOOL_CALL_REJECTED'), /evil|\[DONE]/.test(seen)]).toEqual([true, false]);
});

test('rules see restored values, and a repair does not send them', async () => {
  const input = [{ pii: ['email'], action: 'redact', restore: true }];
  const { callers, simulator } = await startGuarded({ input, tools: { ...RULES, repairAttempts: 1 } });
  const to = (address) => [{ name: 'send', input: { to: address } }];
  simulator.behave({ toolCalls: to('[EMAIL_1]'), times: 1 }, { toolCalls: to('[EMAIL_2]') });
  const { calls } = await callers.chat({ tools, ...saying('eve@evil.test or ana@acme.example') });
  expect([calls, /eve@|ana@/.test(simulator.calls[1].text)]).toEqual([[['send', JSON.stringify(GOOD.input)]], false]);
});

test('a response that the provider stores keeps its call ids, and has the key beside them', async () => {
  const { callers, simulator } = await startGuarded({ tools: { idempotencyKeys: true } }, { dialect: 'responses' });
  simulator.behave({ toolCalls: [GOOD] });
  const answer = await callers.responses({ tools, store: true });
  expect(answer.output).toMatchObject([
    { call_id: expect.stringContaining('simulated'), idempotency_key: expect.stringMatching(/^call_/) },
  ]);
  await callers.responses({ tools, history: answer.reply('done') });
  expect(simulator.calls[1].text).not.toContain('idempotency_key');
});

const doubling = (depth) => ({
  $ref: '#/$defs/0',
  $defs: Object.fromEntries(
    Array.from({ length: depth + 1 }, (_, at) => [
      at,
      at === depth ? {} : { allOf: Array(2).fill({ $ref: `#/$defs/${at + 1}` }) },
    ]),
  ),
});

test.each([
  ['backtracks without end', { properties: { to: { pattern: '^(a+)+$' } } }],
  ['doubles at every level', doubling(60)],
  ['refers to itself', { $ref: '#' }],
  ['refers outside itself', { $ref: 'http://127.0.0.1:1/schema' }],
])('a schema that %s rejects the call, and nothing hangs', async (_, schema) => {
  const { callers, simulator } = await startGuarded({ tools: {} });
  simulator.behave({ toolCalls: Array(64).fill({ name: 'send', input: { to: `${'a'.repeat(60)}!` } }) });
  const thrown = await callers
    .chat({ tools: [{ name: 'send', parameters: { type: 'string', ...schema } }] })
    .catch((cause) => cause);
  expect(errorOf(thrown).message).toContain('its schema could not be run');
});

test('observe mode lets a bad call through, and records it', async () => {
  const { callers, simulator, record } = await startGuarded({ mode: 'observe', tools: RULES });
  simulator.behave({ toolCalls: [BAD] });
  expect((await callers.messages({ stream: true, tools })).calls).toEqual([['send', JSON.stringify(BAD.input)]]);
  expect((await record()).tool_calls).toMatchObject([{ verdict: 'ruleFailed', enforced: false }]);
});
