import { describe, expect, test } from 'vitest';
import { callersFor, errorOf } from '../support/callers.ts';
import { HELLO } from '../support/client.ts';
import { startGateway, startPair, startSingle } from '../support/gateway.ts';
import { serviceAccount } from '../support/google.ts';
import { jsonReply, scriptedProvider, simulatedProvider, speaking } from '../support/providers.ts';
import { alias, caller, credentials, gatewayKey, secret, tenant } from '../support/resources.ts';

describe('a client like Claude Code', () => {
  const headers = {
    'anthropic-version': '2099-01-01',
    'anthropic-beta': 'claude-code-20250219, interleaved-thinking-2025-05-14',
  };
  const system = [
    { type: 'text', text: 'x-anthropic-billing-header: cch=1234' },
    { type: 'text', text: 'Rules' },
  ];
  const body = { max_tokens: 100, messages: HELLO, system, context_management: { edits: [] } };

  test('reaches Anthropic with its betas and its bytes, new fields and all', async () => {
    const simulator = await simulatedProvider();
    const { post } = await startSingle(simulator, speaking('messages'));
    const text = (model) =>
      JSON.stringify({ model, ...body, next_years_field: 1 }, null, 1)
        .slice(0, -2)
        .concat('}');
    await post(text('chat'), headers, '/v1/messages?beta=true');
    expect([simulator.calls[0].text.replace(':"model"', ': "model"'), simulator.calls[0].headers]).toMatchObject([
      text('model'),
      headers,
    ]);
  });

  test('reaches Claude on Vertex with only what Vertex takes', async () => {
    const [simulator, google] = [await simulatedProvider(), await serviceAccount()];
    const { send } = await startSingle(
      simulator,
      { ...google.spec, models: [{ name: 'model', dialect: 'messages' }] },
      {},
      google.secret,
    );
    await send('messages', body, headers);
    expect(simulator.lastBody()).toEqual({
      anthropic_version: 'vertex-2023-10-16',
      max_tokens: 100,
      messages: HELLO,
      system: system.slice(1),
    });
    expect([simulator.calls[0].headers['anthropic-beta'], simulator.calls[0].headers['anthropic-version']]).toEqual([
      'interleaved-thinking-2025-05-14',
      undefined,
    ]);
    expect((await (await send('messages', { ...body, next_years_field: 1 })).json()).error.param).toBe(
      'next_years_field',
    );
  });

  test.each(['chat', 'gemini', 'converse'])('reaches %s with no beta and no attribution', async (provider) => {
    const simulator = await simulatedProvider();
    expect((await (await startSingle(simulator, speaking(provider))).send('messages', body, headers)).status).toBe(200);
    expect(JSON.stringify(simulator.calls)).not.toMatch(/anthropic-|context_management/);
  });

  test("gets Anthropic's own token count, for free", async () => {
    const provider = await scriptedProvider(jsonReply({ input_tokens: 1234 }));
    const gateway = await startSingle(provider, speaking('messages'));
    expect(await gateway.callers.anthropic.messages.countTokens({ model: 'chat', messages: HELLO })).toEqual({
      input_tokens: 1234,
    });
    expect([provider.calls[0].path, provider.lastBody()]).toEqual([
      '/v1/messages/count_tokens',
      { model: 'model', messages: HELLO },
    ]);
    expect((await gateway.record()).usage.input).toBe(0);
  });

  test.each(['chat', 'messages'])(
    'gets an estimate that counts tools and thinking when %s cannot count',
    async (dialect) => {
      const gateway = await startSingle(await scriptedProvider(jsonReply({}, 503)), speaking(dialect));
      const long = 'x'.repeat(4000);
      const content = [
        { type: 'thinking', thinking: long, signature: long },
        { type: 'tool_use', id: 'a', name: 'f', input: { long } },
      ];
      const asked = {
        model: 'chat',
        messages: [{ role: 'assistant', content }],
        tools: [{ name: 'f', description: long, input_schema: {} }],
      };
      expect((await gateway.callers.anthropic.messages.countTokens(asked)).input_tokens).toBeCloseTo(3000, -2);
    },
  );

  test('is told in its own words that the prompt is too long, and can list models', async () => {
    const { callers } = await startSingle(await simulatedProvider(), {}, { params: { maxInputTokens: 1 } });
    const error = await callers.messages().catch((thrown) => thrown);
    expect([error.status, error.requestID, error.error]).toMatchObject([
      400,
      expect.stringMatching(/^req_/),
      { type: 'error', error: { message: expect.stringMatching(/^prompt is too long/) } },
    ]);
    const listed = [];
    for await (const { id, display_name } of callers.anthropic.models.list()) listed.push([id, display_name]);
    expect(listed).toEqual([['chat', 'chat']]);
  });
});

describe('a client like Codex', () => {
  const long = 'a_rather_long_name_for_a_group_of_tools_that_an_mcp_server_offers';
  const tools = [
    { type: 'custom', name: 'apply_patch', format: { type: 'grammar', syntax: 'lark', definition: 'start: PATCH' } },
    {
      type: 'namespace',
      name: long,
      description: 'Tickets',
      tools: [{ type: 'function', name: 'open', parameters: {} }],
    },
    { type: 'tool_search', execution: 'client', parameters: {} },
    { type: 'web_search', external_web_access: false },
  ];

  test('gets every event of an item, in order and numbered', async () => {
    const simulator = await simulatedProvider();
    simulator.behave({ text: 'Hi', reasoning: 'Hm' });
    const { openai } = await startSingle(simulator, speaking('messages'));
    const seen = [];
    for await (const event of await openai.responses.create({ model: 'chat', input: 'Hello', stream: true }))
      seen.push(event);

    const item = (part, text) => [
      'output_item.added',
      `${part}.added`,
      `${text}.delta`,
      `${text}.done`,
      `${part}.done`,
      'output_item.done',
    ];
    expect(seen.map(({ type }) => type.slice('response.'.length))).toEqual([
      'created',
      'in_progress',
      ...item('reasoning_summary_part', 'reasoning_summary_text'),
      ...item('content_part', 'output_text'),
      'completed',
    ]);
    expect(seen.map(({ sequence_number }) => sequence_number)).toEqual([...seen.keys()]);
    expect(seen[10]).toMatchObject({ delta: 'Hi', output_index: 1, content_index: 0, item_id: seen[8].item.id });
    expect(seen.at(-1).response.output).toEqual([seen[7].item, seen[13].item]);
  });

  test.each([false, true])(
    'has its custom, namespaced and searched-for tools run by another vendor, stream: %s',
    async (stream) => {
      const simulator = await simulatedProvider();
      const { openai, callers } = await startSingle(simulator, speaking('messages'));
      const body = { model: 'chat', tools, input: HELLO };
      const { output } = await (stream ? openai.responses.stream(body).finalResponse() : openai.responses.create(body));

      expect(simulator.lastBody().tools).toMatchObject([
        { name: 'apply_patch', description: expect.stringContaining('start: PATCH') },
        { name: expect.stringMatching(/^[\w-]{1,64}$/) },
        { name: 'tool_search' },
      ]);
      expect(output).toMatchObject([
        { type: 'custom_tool_call', id: expect.stringMatching(/^ctc_/), name: 'apply_patch', input: 'simulated' },
        { type: 'function_call', id: expect.stringMatching(/^fc_/), name: 'open', namespace: long },
        { type: 'tool_search_call', execution: 'client', arguments: {} },
      ]);

      const offered = simulator.lastBody().tools.map(({ name }) => name);
      const results = [
        { type: 'custom_tool_call_output', call_id: output[0].call_id, output: 'Patched' },
        { type: 'function_call_output', call_id: output[1].call_id, output: 'Opened' },
        { type: 'tool_search_output', call_id: output[2].call_id, tools: [{ type: 'function', name: 'found' }] },
      ];
      await openai.responses.create({ ...body, input: [...HELLO, ...output, ...results] });
      const { messages, tools: now } = simulator.lastBody();
      expect([messages[1].content.map(({ name }) => name), messages[1].content[0].input, now.at(-1).name]).toEqual([
        offered,
        { input: 'simulated' },
        'found',
      ]);
      await expect(
        callers.responses({
          tools: [{ name: 'a__b' }, { type: 'namespace', name: 'a', tools: [{ type: 'function', name: 'b' }] }],
        }),
      ).rejects.toMatchObject({ param: 'tools[1].tools[0].name' });
    },
  );
});

describe('state that is tied to a deployment', () => {
  async function twoAccounts(providerSpec = {}) {
    const simulators = { a: await simulatedProvider(), b: await simulatedProvider() };
    for (const simulator of Object.values(simulators)) simulator.behave({ reasoning: 'Hm' });
    const policy = (weights, spec = {}) => [
      secret('keys', { one: 'one', two: 'two' }),
      simulators.a.as('a', {
        type: 'openai',
        credentials: credentials('keys', 'one', 'two'),
        dataClasses: ['phi'],
        ...providerSpec,
        ...spec,
      }),
      simulators.b.as('b', { type: 'openai', ...providerSpec }),
      alias('chat', weights),
      ...caller(),
      tenant('other'),
      gatewayKey('other', { tenant: 'other' }, 'other-key'),
    ];
    const gateway = await startGateway(policy(['a/model=1', 'b/model=0']));
    return { ...simulators, gateway, moveTraffic: (spec) => gateway.apply(policy(['a/model=0', 'b/model=1'], spec)) };
  }

  test.each([
    ['a stored response', 'responses', (first) => ({ previous_response_id: first.id })],
    [
      'a stored item',
      'responses',
      (first) => ({ history: [{ type: 'item_reference', id: first.output[1].id }, ...HELLO] }),
    ],
    ['encrypted reasoning', 'responses', (first) => ({ history: [...first.reply(), ...HELLO] })],
    ['encrypted reasoning in another dialect', 'chat', (first) => ({ history: [...first.reply(), ...HELLO] })],
  ])('%s goes back to its provider and its key, whatever the weights', async (_, dialect, next) => {
    const { a, b, gateway, moveTraffic } = await twoAccounts(speaking('responses'));
    const first = await gateway.callers[dialect]({ stream: true, store: true });
    moveTraffic();
    for (let turn = 0; turn < 2; turn++) await gateway.callers[dialect](next(first));
    expect([a.calls.map(({ headers }) => headers.authorization), b.calls]).toEqual([Array(3).fill('Bearer one'), []]);
    expect((await gateway.record(1)).route_reason).toBe('pinned');
  });

  test('with its provider down, encrypted reasoning is left behind and a stored response is not served elsewhere', async () => {
    const { a, b, gateway } = await twoAccounts();
    const first = await gateway.callers.responses({ store: true });
    a.behave({ fault: 'fail', status: 429 });

    await gateway.callers.responses({ history: [...first.reply(), ...HELLO] });
    expect(b.lastBody().input.map(({ type, id }) => [type, id])).toEqual([
      [undefined, undefined],
      ['message', undefined],
      [undefined, undefined],
    ]);
    await expect(gateway.callers.responses({ previous_response_id: first.id })).rejects.toMatchObject({ status: 429 });
    expect(b.calls).toHaveLength(1);
  });

  test("a stored response is its tenant's alone, and keeps its data classes", async () => {
    const { gateway, moveTraffic } = await twoAccounts();
    const { id } = await gateway.callers.responses({ store: true }, { headers: { 'x-sluice-data-class': 'phi' } });
    await expect(callersFor(gateway.url, 'other-key').responses({ previous_response_id: id })).rejects.toMatchObject({
      status: 404,
      param: 'previous_response_id',
    });
    moveTraffic({ dataClasses: [] });
    expect(
      errorOf(await gateway.callers.responses({ previous_response_id: id }).catch((error) => error)).message,
    ).toContain('not approved for data class phi');
  });

  test('encrypted reasoning that nobody remembers is tried, and then left out', async () => {
    const { gateway, primary } = await startPair();
    await gateway.callers.responses({
      history: [{ type: 'reasoning', summary: [], encrypted_content: 'from elsewhere' }, ...HELLO],
    });
    expect(primary.lastBody().input).toEqual(HELLO);
    expect((await gateway.record()).attempts).toMatchObject([
      { class: 'request', remedy: 'omitReasoningHistory' },
      { class: 'ok' },
    ]);
  });
});
