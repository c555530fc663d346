import { describe, expect, test } from 'vitest';
import { frame } from '../../simulator/converse.ts';
import { errorOf } from '../support/callers.ts';
import { HELLO } from '../support/client.ts';
import { startSingle } from '../support/gateway.ts';
import { jsonReply, scriptedProvider, simulatedProvider, speaking, sseReply } from '../support/providers.ts';

const PNG = 'data:image/png;base64,AAAA';
const PDF = 'data:application/pdf;base64,AAAA';
const TOOLS = [{ type: 'function', function: { name: 'f', parameters: { type: 'object' } } }];
const call = (id, name = 'f') => ({ id, type: 'function', function: { name, arguments: '{}' } });
const loop = (...ids) => [
  ...HELLO,
  { role: 'assistant', content: '', tool_calls: ids.map((id) => call(id)) },
  ...ids.map((id) => ({ role: 'tool', tool_call_id: id, content: `result ${id}` })),
];
const MARKER = { cache_control: { type: 'ephemeral' } };

/** What a provider is sent for a request, or the gateway's error. */
async function sent(caller, provider, body, { model = {}, aliasSpec, headers, behave = [] } = {}) {
  const simulator = await simulatedProvider();
  simulator.behave(...behave);
  const spec = speaking(provider) ?? { type: provider };
  const gateway = await startSingle(
    simulator,
    { ...spec, models: [{ name: 'model', ...spec.models?.[0], ...model }] },
    aliasSpec,
  );
  const response = await gateway.send(caller, caller === 'messages' ? { max_tokens: 4096, ...body } : body, headers);
  if (!response.ok) return { error: (await response.json()).error };
  return { ...simulator.lastBody(), calls: simulator.calls };
}

const answering = async (provider, respond) =>
  (await startSingle(await scriptedProvider(respond), speaking(provider))).callers;
const events = (...payloads) => sseReply(payloads.map((payload) => `data: ${JSON.stringify(payload)}\n\n`).join(''));

describe('tool history', () => {
  test('parallel results share one turn, in the order of their calls', async () => {
    const [asked, calling, first, second] = loop('a', 'b');
    const messages = [asked, calling, second, first];
    const converse = await sent('chat', 'converse', { messages, tools: TOOLS });
    expect(converse.messages.map(({ content }) => content.flatMap(Object.keys))).toEqual([
      ['text'],
      ['toolUse', 'toolUse'],
      ['toolResult', 'toolResult'],
    ]);
    expect((await sent('chat', 'gemini', { messages, tools: TOOLS })).contents[2].parts).toEqual(
      ['a', 'b'].map((id) => ({ functionResponse: { id, name: 'f', response: { output: `result ${id}` } } })),
    );
  });

  test.each([
    ['messages', /^[\w-]+$/],
    ['converse', /^[\w-]{1,64}$/],
    ['responses', /^.{1,64}$/],
    ['openai', /^.{1,40}$/],
    ['mistral', /^[a-zA-Z0-9]{9}$/],
  ])(
    "another provider's ids are made fit for %s, alike on call and result, and valid ones are kept",
    async (provider, rule) => {
      const long = 'functions.Bash:'.padEnd(93, 'x');
      const { calls } = await sent('chat', provider, {
        messages: loop(`${long}0`, `${long}1`, 'Valid1234'),
        tools: TOOLS,
      });
      const ids = [...calls[0].text.matchAll(/"(?:id|tool_use_id|toolUseId|call_id|tool_call_id)":"([^"]+)"/g)].map(
        ([, id]) => id,
      );
      expect([ids.slice(3), new Set(ids).size, ids[2]]).toEqual([ids.slice(0, 3), 3, 'Valid1234']);
      for (const id of ids) expect(id).toMatch(rule);
    },
  );

  test.each([{}, { tools: TOOLS, tool_choice: 'none' }])(
    'becomes text for Converse when no tool may be called: %j',
    async (rest) => {
      const { messages, toolConfig } = await sent('chat', 'converse', { messages: loop('a'), ...rest });
      expect([toolConfig, messages[1].content, messages[2].content]).toEqual([
        undefined,
        [{ text: 'Called f (a) with {}' }],
        [{ text: 'Result of a: result a' }],
      ]);
    },
  );

  test("a tool's image and its failure reach every provider", async () => {
    const image = { type: 'image', source: { type: 'base64', media_type: 'image/png', data: 'AAAA' } };
    const messages = [
      ...HELLO,
      { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 'f', input: {} }] },
      {
        role: 'user',
        content: [
          {
            type: 'tool_result',
            tool_use_id: 'a',
            is_error: true,
            content: [{ type: 'text', text: 'Blurred' }, image],
          },
        ],
      },
    ];
    const to = (provider) => sent('messages', provider, { messages, tools: [{ name: 'f', input_schema: {} }] });
    expect((await to('chat')).messages.slice(2)).toEqual([
      { role: 'tool', tool_call_id: 'a', content: 'Error: Blurred' },
      { role: 'user', content: [{ type: 'image_url', image_url: { url: PNG } }] },
    ]);
    expect((await to('responses')).input[2].output).toEqual([
      { type: 'input_text', text: 'Error: Blurred' },
      { type: 'input_image', image_url: PNG, detail: 'auto' },
    ]);
    expect((await to('gemini')).contents[2].parts).toMatchObject([
      { functionResponse: { response: { error: 'Blurred' } } },
      { inlineData: { data: 'AAAA' } },
    ]);
    expect((await to('converse')).messages[2].content[0].toolResult).toMatchObject({
      status: 'error',
      content: [{ text: 'Blurred' }, { image: { format: 'png' } }],
    });
  });
});

describe('a request', () => {
  test.each(['responses', 'messages', 'gemini', 'converse'])(
    "keeps a schema's keywords, order and numbers for %s",
    async (provider) => {
      const schema =
        '{"type":"object","properties":{"z":{"$ref":"#/$defs/n"},"1":{"const":9007199254740993}},"$defs":{"n":{"exclusiveMinimum":1.0}}}';
      const simulator = await simulatedProvider();
      const { post } = await startSingle(simulator, speaking(provider));
      await post(
        `{"model":"chat","messages":${JSON.stringify(HELLO)},"tools":[{"type":"function","function":{"name":"f","parameters":${schema}}}]}`,
      );
      expect(simulator.calls[0].text).toContain(provider === 'gemini' ? `"parametersJsonSchema":${schema}` : schema);
    },
  );

  test.each([
    ['responses', (body) => body.tool_choice, [{ type: 'function', name: 'f' }, 'required']],
    ['messages', (body) => body.tool_choice, [{ type: 'tool', name: 'f' }, { type: 'any' }]],
    [
      'gemini',
      (body) => body.toolConfig.functionCallingConfig,
      [{ mode: 'ANY', allowedFunctionNames: ['f'] }, { mode: 'ANY' }],
    ],
    ['converse', (body) => body.toolConfig.toolChoice, [{ tool: { name: 'f' } }, { any: {} }]],
  ])('keeps its tool choice for %s', async (provider, pick, expected) => {
    const choose = async (tool_choice) =>
      pick(await sent('chat', provider, { messages: HELLO, tools: TOOLS, tool_choice }));
    expect([await choose({ type: 'function', function: { name: 'f' } }), await choose('required')]).toEqual(expected);
  });

  test('hoists its first instructions, and leaves later ones in their place', async () => {
    const input = [
      { role: 'developer', content: 'Second' },
      ...HELLO,
      { role: 'assistant', content: 'Hi' },
      { role: 'developer', content: 'Later' },
    ];
    expect(await sent('responses', 'gemini', { instructions: 'First', input })).toMatchObject({
      systemInstruction: { parts: [{ text: 'First' }, { text: 'Second' }] },
      contents: [{}, {}, { role: 'user', parts: [{ text: 'Later' }] }],
    });
    expect(
      (
        await sent('messages', 'openai', {
          messages: input.map((turn) => ({ ...turn, role: turn.role.replace('developer', 'system') })),
        })
      ).messages.at(-1),
    ).toEqual({ role: 'system', content: 'Later' });
  });

  test.each([
    [
      'chat',
      (body) => body.messages[0].content[0],
      { type: 'file', file: { filename: 'Q1 (final).pdf', file_data: PDF } },
    ],
    [
      'messages',
      (body) => body.messages[0].content[0],
      {
        type: 'document',
        title: 'Q1 (final).pdf',
        source: { type: 'base64', media_type: 'application/pdf', data: 'AAAA' },
      },
    ],
    ['gemini', (body) => body.contents[0].parts[0], { inlineData: { mimeType: 'application/pdf', data: 'AAAA' } }],
    [
      'converse',
      (body) => body.messages[0].content[0],
      { document: { format: 'pdf', name: 'Q1 final pdf 1', source: { bytes: 'AAAA' } } },
    ],
  ])('carries a PDF to %s', async (provider, pick, expected) => {
    const input = [{ role: 'user', content: [{ type: 'input_file', filename: 'Q1 (final).pdf', file_data: PDF }] }];
    expect(pick(await sent('responses', provider, { input }))).toEqual(expected);
  });

  test('passes a link on with its type, or is refused where only bytes will do', async () => {
    const linking = (url) => ({ messages: [{ role: 'user', content: [{ type: 'image_url', image_url: { url } }] }] });
    const signed = 'https://images.example/cat.JPG?signature=a.b';
    expect((await sent('chat', 'gemini', linking(signed))).contents[0].parts).toEqual([
      { fileData: { fileUri: signed, mimeType: 'image/jpeg' } },
    ]);
    for (const [provider, url] of [
      ['gemini', 'https://images.example/cat'],
      ['converse', signed],
    ]) {
      expect((await sent('chat', provider, linking(url))).error).toMatchObject({
        code: 'INVALID_REQUEST',
        param: 'messages[0].content[0]',
      });
    }
  });

  test.each([
    ['messages', 'responses', { messages: HELLO, stop_sequences: ['x'] }, 'stop_sequences'],
    ['messages', 'chat', { messages: HELLO, top_k: 5 }, 'top_k'],
    [
      'messages',
      'gemini',
      { messages: HELLO, tools: [{ type: 'web_search_20250305', name: 'web_search' }] },
      'tools[0].type',
    ],
    ['messages', 'converse', { messages: HELLO, mcp_servers: [] }, 'mcp_servers'],
    ['responses', 'messages', { input: 'Hi', tools: [{ type: 'file_search' }] }, 'tools[0].type'],
    [
      'responses',
      'chat',
      { input: [{ role: 'user', content: [{ type: 'input_file', file_id: 'f' }] }] },
      'input[0].content[0].file_id',
    ],
    ['chat', 'converse', { messages: HELLO, response_format: { type: 'json_object' } }, 'response_format'],
    ['chat', 'messages', { messages: HELLO, stop: ['\n'] }, 'stop'],
    [
      'chat',
      'messages',
      { messages: [...HELLO, { role: 'assistant', content: 'Hi' }, { role: 'user', content: '' }] },
      'messages',
    ],
  ])('from %s that %s cannot express is refused by name: %j', async (caller, provider, body, param) => {
    expect((await sent(caller, provider, body)).error).toMatchObject({ code: 'INVALID_REQUEST', param });
  });

  test('loses its sampling settings for a model that is known to refuse them', async () => {
    for (const caller of ['chat', 'messages']) {
      expect(
        await sent(caller, 'messages', { messages: HELLO, temperature: 0.5 }, { model: { sampling: false } }),
      ).not.toHaveProperty('temperature');
    }
  });

  test('does not ask Mistral for the usage that it always sends', async () => {
    expect(await sent('chat', 'mistral', { messages: HELLO, stream: true })).not.toHaveProperty('stream_options');
  });
});

describe('reasoning', () => {
  const budgeted = { model: { reasoning: 'budget' } };
  const THINKING = { type: 'enabled', budget_tokens: 2048 };
  const useAfter = (...blocks) => [
    ...HELLO,
    { role: 'assistant', content: [...blocks, { type: 'tool_use', id: 'a', name: 'f', input: {} }] },
    { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a' }] },
  ];
  const signed = (signature) => ({ type: 'thinking', thinking: '', signature });

  test.each([
    [{}, {}, { thinking: { type: 'adaptive' }, output_config: { effort: 'high' } }],
    [{ max_tokens: 4000, temperature: 0.2 }, budgeted, { thinking: { type: 'enabled', budget_tokens: 2000 } }],
    [{ max_tokens: 1024, temperature: 0.2 }, budgeted, { temperature: 0.2 }],
    [{ tools: TOOLS, tool_choice: 'required' }, budgeted, {}],
    [{ tools: TOOLS, messages: loop('a') }, budgeted, {}],
    [{}, { model: { reasoning: 'none' } }, {}],
  ])('an effort reaches Claude only in a form that it takes: %j %j', async (body, options, expected) => {
    const { thinking, output_config, temperature } = await sent(
      'chat',
      'messages',
      { messages: HELLO, reasoning_effort: 'high', ...body },
      options,
    );
    expect({ thinking, output_config, temperature }).toEqual(expected);
  });

  test.each([
    ['chat', (body) => body.reasoning_effort, 'low'],
    ['responses', (body) => body.reasoning, { effort: 'low', summary: 'auto' }],
    ['gemini', (body) => body.generationConfig.thinkingConfig, { includeThoughts: true, thinkingBudget: 2048 }],
    ['converse', (body) => body.additionalModelRequestFields, { thinking: THINKING }],
  ])('a budget reaches %s', async (provider, pick, expected) => {
    expect(pick(await sent('messages', provider, { messages: HELLO, thinking: THINKING }))).toEqual(expected);
  });

  test('a budget stays below a cap that policy lowered', async () => {
    const aliasSpec = { params: { maxOutputTokens: 2048 } };
    expect(await sent('messages', 'messages', { messages: HELLO, thinking: THINKING }, { aliasSpec })).toMatchObject({
      max_tokens: 2048,
      thinking: { budget_tokens: 1024 },
    });
  });

  test('a signed block with no text is kept, an unsigned one is not, and thinking is off only when none is left', async () => {
    const kept = await sent('messages', 'messages', {
      thinking: THINKING,
      messages: useAfter(signed('simulated-claude-signature'), signed('')),
    });
    expect([kept.thinking, kept.messages[1].content.map(({ type }) => type)]).toEqual([
      THINKING,
      ['thinking', 'tool_use'],
    ]);
    const lost = await sent('messages', 'messages', { thinking: THINKING, messages: useAfter(signed('')) });
    expect([lost.thinking, lost.messages[1].content.length]).toEqual([undefined, 1]);
  });

  test.each(['messages', 'converse'])(
    'a signature that %s refuses is removed, and the call is sent once more',
    async (provider) => {
      const { calls, error } = await sent('messages', provider, {
        thinking: THINKING,
        tools: [{ name: 'f', input_schema: {} }],
        messages: useAfter(signed('forged')),
      });
      expect(error).toBeUndefined();
      expect(calls.map(({ text }) => [text.includes('forged'), text.includes('budget_tokens')])).toEqual([
        [true, true],
        [false, false],
      ]);
    },
  );

  test.each([
    [
      'messages',
      '"thinking.type.enabled" is not supported for this model.',
      (body) => body.thinking,
      { type: 'adaptive' },
    ],
    ['chat', "Unsupported parameter: 'reasoning_effort'", (body) => body.reasoning_effort, undefined],
  ])('a setting that %s refuses is put another way', async (provider, message, pick, expected) => {
    const body = await sent(
      'messages',
      provider,
      { messages: HELLO, thinking: THINKING },
      { behave: [{ fault: 'fail', status: 400, message, times: 1 }] },
    );
    expect([body.calls.length, pick(body)]).toEqual([2, expected]);
  });

  test('a remedy that would change nothing is not tried', async () => {
    const behave = [{ fault: 'fail', status: 400, message: 'Invalid signature', times: 1 }];
    expect((await sent('messages', 'messages', { messages: HELLO }, { behave })).error.message).toBe(
      'Invalid signature',
    );
  });

  test('redacted thinking from Bedrock is good on Anthropic, and goes back to Bedrock as it came', async () => {
    const redactedContent = btoa('Opaque+Data=');
    const answer = {
      output: { message: { content: [{ reasoningContent: { redactedContent } }, { text: 'Hi' }] } },
      stopReason: 'end_turn',
    };
    const { content } = await (await answering('converse', jsonReply(answer))).messages();
    expect(content[0]).toEqual({ type: 'redacted_thinking', data: 'Opaque+Data=' });
    expect(
      (await sent('messages', 'converse', { messages: [...HELLO, { role: 'assistant', content }, ...HELLO] }))
        .messages[1].content[0],
    ).toEqual({ reasoningContent: { redactedContent } });
  });

  test("Gemini's first call is marked when its signature is lost", async () => {
    const { contents } = await sent('chat', 'gemini', { messages: loop('a', 'b'), tools: TOOLS });
    expect(contents[1].parts.map(({ thoughtSignature }) => thoughtSignature)).toEqual([
      'skip_thought_signature_validator',
      undefined,
    ]);
  });

  test("Gemini's signature on plain text reaches only a caller that asked for reasoning, and goes back", async () => {
    const callers = await answering(
      'gemini',
      jsonReply({
        candidates: [
          {
            content: { parts: [{ text: 'Hi', thoughtSignature: 'simulated-gemini-signature' }] },
            finishReason: 'STOP',
          },
        ],
        usageMetadata: {},
      }),
    );
    expect((await callers.messages()).content).toEqual([{ type: 'text', text: 'Hi' }]);
    const { content } = await callers.messages({ thinking: true });
    const { contents } = await sent('messages', 'gemini', {
      messages: [...HELLO, { role: 'assistant', content }, ...HELLO],
    });
    expect(contents[1].parts).toEqual([{ text: 'Hi', thoughtSignature: 'simulated-gemini-signature' }]);
  });

  test('DeepSeek and OpenRouter get their reasoning back in their own fields', async () => {
    const detail = { type: 'reasoning.text', signature: 'theirs' };
    const { content } = await (
      await answering(
        'chat',
        jsonReply({
          choices: [{ message: { content: 'Hi', reasoning: 'Hm', reasoning_details: [{ ...detail, text: 'Hm' }] } }],
        }),
      )
    ).messages();
    const messages = [...HELLO, { role: 'assistant', content }, ...HELLO];
    expect((await sent('messages', 'deepseek', { messages })).messages[1]).toEqual({
      role: 'assistant',
      content: 'Hi',
      reasoning_content: 'Hm',
    });
    expect((await sent('messages', 'openrouter', { messages })).messages[1].reasoning_details).toEqual([
      { ...detail, text: 'Hm' },
    ]);
  });
});

describe('prompt-cache markers', () => {
  const hour = { cache_control: { type: 'ephemeral', ttl: '1h' } };
  const marked = {
    tools: [{ ...TOOLS[0], ...hour }],
    messages: [
      { role: 'system', content: [{ type: 'text', text: 'Rules', ...hour }] },
      ...HELLO,
      { role: 'assistant', tool_calls: [{ ...call('a'), ...MARKER }] },
      { role: 'tool', tool_call_id: 'a', content: [{ type: 'text', text: 'Done', ...MARKER }] },
    ],
  };

  test('stay on every kind of block', async () => {
    expect(await sent('chat', 'messages', marked)).toMatchObject({
      tools: [hour],
      system: [hour],
      messages: [{}, { content: [MARKER] }, { content: [MARKER] }],
    });
    const [long, short] = [{ cachePoint: { type: 'default', ttl: '1h' } }, { cachePoint: { type: 'default' } }];
    const { toolConfig, system, messages } = await sent('chat', 'converse', marked);
    expect([toolConfig.tools[1], system[1], messages[1].content[1], messages[2].content]).toEqual([
      long,
      long,
      short,
      [{ toolResult: { toolUseId: 'a', content: [{ text: 'Done' }] } }, short],
    ]);
  });

  test('are left out for a model that refuses them', async () => {
    const behave = [{ fault: 'fail', status: 403, message: 'Your request did not allow prompt caching.', times: 1 }];
    expect(
      (await sent('chat', 'converse', marked, { behave })).calls.map(({ text }) => text.includes('cachePoint')),
    ).toEqual([true, false]);
    expect((await sent('chat', 'converse', marked, { model: { cacheMarkers: false } })).calls[0].text).not.toContain(
      'cachePoint',
    );
  });

  test.each([
    ['chat', 'converse', { messages: [{ role: 'system', content: 'Rules' }, ...HELLO] }, /cachePoint/g, 2],
    [
      'messages',
      'messages',
      { system: 'Rules', messages: [{ role: 'user', content: [{ type: 'text', text: 'Hi' }] }] },
      /cache_control/g,
      2,
    ],
    [
      'messages',
      'messages',
      { system: [{ type: 'text', text: 'Rules', ...MARKER }], messages: HELLO },
      /cache_control/g,
      1,
    ],
    ['chat', 'messages', marked, /cache_control/g, 4],
  ])(
    'are added from %s to %s by promptCaching: auto, unless the caller set any: %#',
    async (caller, provider, body, pattern, count) => {
      expect(
        (await sent(caller, provider, body, { aliasSpec: { promptCaching: 'auto' } })).calls[0].text.match(pattern),
      ).toHaveLength(count);
    },
  );
});

describe('an answer', () => {
  const chunk = (delta, finish_reason = null) => ({ choices: [{ index: 0, delta, finish_reason }] });
  const piece = (index, text, id) =>
    chunk({ tool_calls: [{ index, id, function: { name: id && `tool_${id}`, arguments: text } }] });
  const TWO_CALLS = [
    ['tool_a', '{"x":1}'],
    ['tool_b', '{"y":2}'],
  ];

  test.each([
    ['interleaved', [piece(0, '{"x"', 'a'), piece(1, '{"y"', 'b'), piece(0, ':1}'), piece(1, ':2}')]],
    ['all numbered 0', [piece(0, '{"x":1}', 'a'), piece(0, '{"y":2}', 'b')]],
    ['numbered from 1', [piece(1, '{"x":1}', 'a'), piece(2, '{"y":2}', 'b')]],
  ])('with tool calls that are %s has each whole', async (_, pieces) => {
    const callers = await answering('chat', events(chunk({ content: 'Looking.' }), ...pieces, chunk({}, 'stop')));
    for (const caller of ['messages', 'responses'])
      expect(await callers[caller]({ stream: true })).toMatchObject({
        text: 'Looking.',
        calls: TWO_CALLS,
        finish: 'tool_calls',
      });
  });

  const geminiCall = {
    candidates: [
      { content: { parts: [{ text: 'Looking.' }, { functionCall: { name: 'f' } }, { functionCall: { name: 'g' } }] } },
    ],
  };
  const geminiEnd = (finishReason) => ({
    candidates: [{ finishReason }],
    usageMetadata: {
      promptTokenCount: 100,
      cachedContentTokenCount: 60,
      candidatesTokenCount: 150,
      thoughtsTokenCount: 8000,
    },
  });

  test('from Gemini remembers its calls to the end, and counts its thoughts as output', async () => {
    const { chat } = await answering('gemini', events(geminiCall, geminiEnd('STOP')));
    expect(await chat({ stream: true })).toMatchObject({
      calls: [
        ['f', '{}'],
        ['g', '{}'],
      ],
      finish: 'tool_calls',
      usage: { prompt: 100, cached: 60, output: 8150 },
    });
    expect((await chat({ stream: true, parallel_tool_calls: false })).calls).toEqual([['f', '{}']]);
  });

  test('with a malformed call is a failure, never a normal stop', async () => {
    const { chat } = await answering('gemini', events(geminiEnd('MALFORMED_FUNCTION_CALL')));
    expect(errorOf(await chat({ stream: true }).catch((error) => error)).fields.attempts).toMatchObject([
      { class: 'invalidOutput' },
    ]);
    const { messages } = await answering(
      'chat',
      jsonReply({
        choices: [
          {
            message: { tool_calls: [{ id: 'a', function: { name: 'f', arguments: '{oops' } }] },
            finish_reason: 'tool_calls',
          },
        ],
      }),
    );
    expect(errorOf(await messages().catch((error) => error)).fields.attempts).toMatchObject([
      { code: 'malformed_tool_call' },
    ]);
  });

  test.each(['responses', 'messages'])(
    'that the cap cut inside a call ends properly for a %s caller',
    async (caller) => {
      const callers = await answering(
        'chat',
        events(piece(0, '{"x', 'a'), { ...chunk({}, 'length'), usage: { prompt_tokens: 5, completion_tokens: 2 } }),
      );
      expect(await callers[caller]({ stream: true })).toMatchObject({
        finish: 'length',
        usage: { prompt: 5, output: 2 },
      });
    },
  );

  test.each([
    [
      'a throttling exception',
      frame('exception', 'throttlingException', { message: 'Slow down' }),
      'throttlingException',
    ],
    ['a frame that claims 4 GiB', Buffer.from([0xff, 0xff, 0xff, 0xff]), 'bad_frame_length'],
    [
      'a frame with a bad checksum',
      Buffer.from(frame('event', 'messageStop', { stopReason: 'end_turn' })).fill(0, 20, 24),
      'damaged_frame',
    ],
  ])('from Bedrock with %s is a failed attempt', async (_, bytes, code) => {
    const { chat } = await answering('converse', (response) => response.writeHead(200).write(bytes));
    expect(errorOf(await chat({ stream: true }).catch((error) => error)).fields.attempts[0].code).toBe(code);
  });
});

describe('an awkward case', () => {
  const use = { role: 'assistant', content: [{ type: 'tool_use', id: 'a', name: 'f', input: {} }] };
  const result = { role: 'user', content: [{ type: 'tool_result', tool_use_id: 'a' }] };
  const chunk = (delta, finish_reason) => ({ choices: [{ delta, finish_reason }] });

  test("a namespace's description is sent once, however many tools it has", async () => {
    const tools = [
      {
        type: 'namespace',
        name: 'n',
        description: 'Shared',
        tools: ['a', 'b'].map((name) => ({ type: 'function', name })),
      },
    ];
    expect((await sent('responses', 'chat', { input: 'Hi', tools })).calls[0].text.match(/Shared/g)).toHaveLength(1);
  });

  test('thinking that is disabled is switched off on Gemini, and not mentioned to OpenAI', async () => {
    const body = { messages: HELLO, thinking: { type: 'disabled' } };
    expect((await sent('messages', 'gemini', body)).generationConfig.thinkingConfig).toEqual({
      includeThoughts: false,
      thinkingBudget: 0,
    });
    for (const provider of ['chat', 'responses', 'converse'])
      expect((await sent('messages', provider, body)).calls[0].text).not.toMatch(/effort|summary|thinking/);
  });

  test('an effort that a model lacks is lowered before it is left out', async () => {
    const behave = [{ fault: 'fail', status: 400, message: "Unsupported value for 'reasoning_effort'", times: 1 }];
    expect(
      (await sent('responses', 'chat', { input: 'Hi', reasoning: { effort: 'max' } }, { behave })).reasoning_effort,
    ).toBe('high');
  });

  test('a remedy that would leave nothing to send is not tried', async () => {
    const messages = [{ role: 'assistant', thinking_blocks: [{ type: 'thinking', signature: 'forged' }] }];
    expect((await sent('chat', 'messages', { messages })).error.code).toBe('INVALID_REQUEST');
  });

  test('a system message never parts a call from its result, and blank text passes its marker back', async () => {
    const { messages } = await sent('messages', 'openai', {
      messages: [...HELLO, use, { role: 'system', content: 'Note' }, result],
    });
    expect(messages.map(({ role }) => role)).toEqual(['user', 'assistant', 'tool', 'user']);
    const content = [
      { type: 'text', text: 'Hi' },
      { type: 'text', text: ' ', ...MARKER },
    ];
    expect((await sent('chat', 'messages', { messages: [{ role: 'user', content }] })).messages[0].content).toEqual([
      { ...content[0], ...MARKER },
    ]);
  });

  test("a reasoning item with only an id that is not the tenant's never reaches the provider", async () => {
    expect(
      (await sent('responses', 'responses', { input: [{ type: 'reasoning', id: 'rs_theirs', summary: [] }, ...HELLO] }))
        .input,
    ).toEqual(HELLO);
  });

  test('a demand for a tool that was left out is refused', async () => {
    const body = { input: 'Hi', tools: [{ type: 'web_search', external_web_access: false }], tool_choice: 'required' };
    expect((await sent('responses', 'chat', body)).error.param).toBe('tool_choice');
  });

  test('a call whose name comes late has it, and one with broken arguments never looks whole', async () => {
    const streaming = (...pieces) =>
      answering(
        'chat',
        events(...pieces.map((piece) => chunk({ tool_calls: [{ index: 0, ...piece }] })), chunk({}, 'tool_calls')),
      );
    const late = await streaming({ id: 'a' }, { function: { name: 'f', arguments: '{}' } });
    expect((await late.messages({ stream: true })).content).toMatchObject([{ id: 'a', name: 'f' }]);
    const broken = await streaming({ id: 'a', function: { name: 'f', arguments: '{"a":' } });
    expect(errorOf(await broken.messages({ stream: true }).catch((error) => error)).code).toBe('STREAM_INTERRUPTED');
  });
});
