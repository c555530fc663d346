import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { startPair, startSingle } from '../support/gateway.ts';
import { PROVIDER_DIALECTS, simulatedProvider, speaking } from '../support/providers.ts';

const tools = [
  { name: 'weather', parameters: { type: 'object', properties: { city: { type: 'string' } } } },
  { name: 'clock', parameters: { type: 'object', properties: {} } },
];
const SCHEMA = { type: 'object', properties: { n: { type: 'integer' } }, required: ['n'], additionalProperties: false };
const TO_SCHEMA = {
  chat: { response_format: { type: 'json_schema', json_schema: { name: 'out', schema: SCHEMA } } },
  responses: { text: { format: { type: 'json_schema', name: 'out', schema: SCHEMA } } },
  messages: { output_config: { format: { type: 'json_schema', schema: SCHEMA } } },
};
const CAP = { chat: 'max_tokens', responses: 'max_output_tokens', messages: 'max_tokens' };
const SIGNERS = { responses: 'openai', messages: 'claude', gemini: 'gemini', converse: 'claude' };

const pairs = CALLER_DIALECTS.flatMap((caller) =>
  PROVIDER_DIALECTS.flatMap((provider) => [false, true].map((stream) => ({ caller, provider, stream }))),
);

describe.each(pairs)('a $caller caller and a $provider provider, stream: $stream', ({ caller, provider, stream }) => {
  async function start() {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(simulator, speaking(provider));
    return { simulator, ask: (body) => gateway.callers[caller]({ stream, ...body }) };
  }

  test('run a loop of parallel tools, and the signed reasoning goes back', async () => {
    const { simulator, ask } = await start();
    simulator.behave({ reasoning: 'Let me look.' });

    const first = await ask({ tools, thinking: true });
    expect(first).toMatchObject({
      reasoning: 'Let me look.',
      finish: 'tool_calls',
      calls: [
        ['weather', '{"city":"simulated"}'],
        ['clock', '{}'],
      ],
    });

    const second = await ask({ tools, thinking: true, history: first.reply('Sunny') });
    expect(second).toMatchObject({ finish: 'stop', text: expect.stringContaining('simulated answer') });
    expect([simulator.calls.length, simulator.calls[1].text.match(/Sunny/g).length]).toEqual([2, 2]);
    if (SIGNERS[provider]) expect(simulator.calls[1].text).toContain(`"simulated-${SIGNERS[provider]}-signature`);
    expect(simulator.calls[1].text).not.toContain('sluice.v1.');
  });

  test('agree on a schema, a cap and the usage', async () => {
    const { simulator, ask } = await start();
    expect((await ask(TO_SCHEMA[caller])).text).toBe('{"n":1}');
    const usage = (call) => ({ prompt: Math.ceil(call.text.length / 4), cached: 0, output: 3 });
    expect(await ask({ [CAP[caller]]: 3 })).toMatchObject({
      text: 'This is a ',
      finish: 'length',
      usage: usage(simulator.calls[1]),
    });
  });

  test("put errors in the caller's dialect", async () => {
    const { simulator, ask } = await start();
    simulator.behave(
      { fault: 'fail', status: 429, times: 1 },
      { fault: 'truncate', times: 1 },
      { fault: 'error-event' },
    );
    const failure = async () => errorOf(await ask().catch((error) => error)).code;
    expect(await failure()).toBe('PROVIDER_RATE_LIMITED');
    for (let broken = 0; broken < 2; broken++)
      expect(await failure()).toBe(stream ? 'STREAM_INTERRUPTED' : 'MODEL_UNAVAILABLE_TRY_LATER');
  });
});

const crossings = CALLER_DIALECTS.flatMap((caller) =>
  PROVIDER_DIALECTS.flatMap((from) =>
    PROVIDER_DIALECTS.filter((to) => to !== from).map((to) => ({ caller, from, to })),
  ),
);

test.each(crossings)(
  'a $caller caller falls back from $from to $to in the middle of a tool loop, and returns',
  async ({ caller, from, to }) => {
    const { gateway, primary, backup, callCounts } = await startPair({ primaryType: from, backupType: to });
    const ask = (history) => gateway.callers[caller]({ stream: true, tools, thinking: true, history });
    primary.behave({ reasoning: 'First.', times: 1 }, { fault: 'fail', status: 429, times: 1 });
    backup.behave({ reasoning: 'Second.' });

    const afterFallback = await ask((await ask()).reply('Sunny'));
    expect([afterFallback.text, callCounts()]).toEqual([expect.stringContaining('from second'), [2, 1]]);

    const history = afterFallback.reply('').filter(({ content }) => content?.length !== 0);
    expect((await ask([...history, { role: 'user', content: 'Again' }])).finish).toBe('tool_calls');
    expect(callCounts().reduce((a, b) => a + b)).toBe(4);
  },
);
