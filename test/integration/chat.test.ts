import { describe, expect, test } from 'vitest';
import { HELLO } from '../support/client.ts';
import { startPair, startSingle } from '../support/gateway.ts';
import { jsonReply, scriptedProvider, simulatedProvider, sseReply } from '../support/providers.ts';
import { credentials, priceBook, secret } from '../support/resources.ts';

const tool = (name, properties) => ({
  type: 'function',
  function: { name, parameters: properties && { type: 'object', properties } },
});
const TOOLS = [tool('weather', { city: { type: 'string' } }), tool('clock')];

describe.each(['openai', 'openai-compatible', 'anthropic'])('a provider of type %s', (type) => {
  test.each([false, true])('runs a tool loop, stream: %s', async (stream) => {
    const { openai } = await startSingle(await simulatedProvider(), { type });
    const complete = (messages) => {
      const body = { model: 'chat', messages, tools: TOOLS };
      return stream ? openai.chat.completions.stream(body).finalChatCompletion() : openai.chat.completions.create(body);
    };

    const [{ message, finish_reason }] = (await complete(HELLO)).choices;
    expect(finish_reason).toBe('tool_calls');
    expect(message.tool_calls.map(({ function: call }) => [call.name, call.arguments])).toEqual([
      ['weather', '{"city":"simulated"}'],
      ['clock', '{}'],
    ]);

    const results = message.tool_calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content: 'done' }));
    expect((await complete([...HELLO, message, ...results])).choices[0]).toMatchObject({
      finish_reason: 'stop',
      message: { content: expect.stringContaining('simulated answer') },
    });
  });

  test("gets its own key and none of the caller's headers", async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(
      simulator,
      { type, credentials: credentials('s', 'k') },
      {},
      secret('s', { k: 'theirs' }),
    );
    await gateway.ask({}, { headers: { cookie: 'a=b', 'x-sluice-user': 'ann' } });

    const { host: _, connection: __, 'content-length': ___, ...headers } = simulator.calls[0].headers;
    const auth =
      type === 'anthropic'
        ? { 'x-api-key': 'theirs', 'anthropic-version': '2023-06-01' }
        : { authorization: 'Bearer theirs' };
    expect(headers).toEqual({ 'content-type': 'application/json', 'user-agent': 'sluice', ...auth });
  });

  test("gets the alias's defaults, and its cap under the name that it obeys", async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(
      simulator,
      { type },
      { params: { defaults: { temperature: 0.2 }, maxOutputTokens: 50 } },
    );
    const capField = type === 'openai' ? 'max_completion_tokens' : 'max_tokens';
    const sent = async (body) => {
      await gateway.ask(body);
      const { model: _, messages: __, ...rest } = simulator.lastBody();
      return rest;
    };

    expect(await sent({})).toEqual({ temperature: 0.2, [capField]: 50 });
    expect(await sent({ temperature: 0, max_tokens: 999 })).toEqual({ temperature: 0, [capField]: 50 });
    expect(await sent({ max_tokens: 40, max_completion_tokens: 5 })).toEqual({ temperature: 0.2, [capField]: 5 });
  });
});

describe('in the same dialect', () => {
  test('both bodies pass through byte for byte, but for the model', async () => {
    const answer = '{ "choices":[{"message":{"content":"é"},"finish_reason":"stop"}], "big":12345678901234567890 }';
    const provider = await scriptedProvider(jsonReply(answer));
    const gateway = await startSingle(provider);
    const request = (model) =>
      `{"novel": {"2":1.50,"1":12345678901234567890},"model":"${model}", "messages":[ {"role":"user","content":"\\u00e9"} ]}`;

    expect(await (await gateway.post(request('chat'))).text()).toBe(answer);
    expect(provider.calls[0].text).toBe(request('model'));
  });

  test('events are forwarded as they came', async () => {
    const events =
      'data: {"choices":[], "odd":1.0}\n\ndata: {"choices":[{"delta":{"content":"x"},"finish_reason":"stop"}]}\n\ndata: [DONE]\n\n';
    const gateway = await startSingle(await scriptedProvider(sseReply(events)));
    expect(await (await gateway.post({ stream: true })).text()).toBe(events);
  });

  test('every spelling of a cap is clamped', async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(simulator, {}, { params: { maxOutputTokens: 50 } });
    await gateway.ask({ n_predict: -1, max_new_tokens: 999, max_output_tokens: 7 });
    expect(simulator.lastBody()).toMatchObject({
      max_tokens: 50,
      n_predict: 50,
      max_new_tokens: 50,
      max_output_tokens: 7,
    });
  });
});

describe('towards Anthropic', () => {
  test('a conversation is translated whole', async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(simulator, {
      type: 'anthropic',
      models: [{ name: 'model', maxOutputTokens: 64_000 }],
    });
    const call = (id, text) => ({ id, type: 'function', function: { name: 'weather', arguments: text } });
    await gateway.ask({
      messages: [
        { role: 'developer', content: 'Be brief.' },
        {
          role: 'user',
          content: [
            { type: 'text', text: 'Where?' },
            { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } },
          ],
        },
        {
          role: 'assistant',
          content: ' ',
          tool_calls: [call('functions.weather:0', '{"city":"Oslo"}'), call('ok_1', '')],
        },
        { role: 'tool', tool_call_id: 'functions.weather:0', content: 'Cold' },
        { role: 'tool', tool_call_id: 'ok_1', content: '' },
      ],
      tools: TOOLS,
      tool_choice: 'required',
      parallel_tool_calls: false,
      stop: 'END',
      n: 1,
      frequency_penalty: 0,
    });

    const sent = simulator.lastBody();
    const rewritten = sent.messages[1].content[0].id;
    expect(sent).toEqual({
      model: 'model',
      max_tokens: 64_000,
      system: [{ type: 'text', text: 'Be brief.' }],
      messages: [
        {
          role: 'user',
          content: [
            { type: 'text', text: 'Where?' },
            { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'AAAA' } },
          ],
        },
        {
          role: 'assistant',
          content: [
            { type: 'tool_use', id: expect.stringMatching(/^[\w-]+$/), name: 'weather', input: { city: 'Oslo' } },
            { type: 'tool_use', id: 'ok_1', name: 'weather', input: {} },
          ],
        },
        {
          role: 'user',
          content: [
            { type: 'tool_result', tool_use_id: rewritten, content: [{ type: 'text', text: 'Cold' }] },
            { type: 'tool_result', tool_use_id: 'ok_1', content: [] },
          ],
        },
      ],
      tools: [
        { name: 'weather', input_schema: TOOLS[0].function.parameters },
        { name: 'clock', input_schema: { type: 'object', properties: {} } },
      ],
      tool_choice: { type: 'any', disable_parallel_tool_use: true },
      stop_sequences: ['END'],
    });
  });

  test('a schema keeps its key order and its numbers', async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(simulator, { type: 'anthropic' });
    const schema = '{"properties":{"z":{"maximum":9007199254740993},"1":{}}}';
    await gateway.post(
      `{"model":"chat","messages":${JSON.stringify(HELLO)},"response_format":{"type":"json_schema","json_schema":{"schema":${schema}}}}`,
    );
    expect(simulator.calls[0].text).toContain(`"output_config":{"format":{"type":"json_schema","schema":${schema}}}`);
  });

  test.each([
    ['n', { n: 2 }],
    ['logprobs', { logprobs: true }],
    ['novel_field', { novel_field: 1 }],
    ['presence_penalty', { presence_penalty: 1 }],
    ['temperature', { temperature: 1.5 }],
    [
      'messages[0].content[0].type',
      { messages: [{ role: 'user', content: [{ type: 'input_audio', input_audio: {} }] }] },
    ],
  ])('%s is never dropped: the candidate is skipped, or the call refused by its name', async (param, body) => {
    const { gateway, callCounts } = await startPair({ primaryType: 'anthropic', backupType: 'openai' });
    expect([(await gateway.ask(body)).finish, callCounts()]).toEqual(['stop', [0, 1]]);

    const alone = await startSingle(await simulatedProvider(), { type: 'anthropic' });
    expect((await alone.ask(body)).error).toMatchObject({ status: 400, code: 'INVALID_REQUEST', param });
  });
});

test.each([
  [
    'openai',
    {
      choices: [{ message: { content: 'x' } }],
      usage: { prompt_tokens: 1100, completion_tokens: 10, prompt_tokens_details: { cached_tokens: 1000 } },
    },
  ],
  [
    'anthropic',
    {
      content: [{ type: 'text', text: 'x' }],
      usage: { input_tokens: 100, output_tokens: 10, cache_read_input_tokens: 1000 },
    },
  ],
])('cached tokens from %s are counted and priced once', async (type, answer) => {
  const prices = priceBook('book', { prices: [{ model: 'model', input: 3, output: 15, cacheRead: 0.3 }] });
  const gateway = await startSingle(await scriptedProvider(jsonReply(answer)), { type }, {}, prices);
  const { data, headers } = await gateway.ask();
  expect([
    data.usage.prompt_tokens,
    data.usage.prompt_tokens_details.cached_tokens,
    headers['x-sluice-cost-usd'],
  ]).toEqual([1100, 1000, '0.00075']);
});
