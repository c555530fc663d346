// Valid requests, which between them use every kind of part that a dialect has.

import { packSeal } from '../../proxy/dialects/seal.ts';
import { asBytes, mutatorFor, wordsIn } from './mutate.ts';

const SAID = 'Write to ada@example.com about card 4111 1111 1111 1111';
const PNG = 'iVBORw0KGgo=';
const [IMAGE, PDF] = [`data:image/png;base64,${PNG}`, 'data:application/pdf;base64,JVBERi0='];
const cache_control = { type: 'ephemeral', ttl: '1h' };
const schema = {
  type: 'object',
  properties: { city: { type: 'string', pattern: '^\\w+$' }, days: { type: 'array', items: { $ref: '#/$defs/day' } } },
  required: ['city'],
  additionalProperties: false,
  $defs: { day: { anyOf: [{ type: 'integer' }, { enum: ['today'] }] } },
};
const weather = { name: 'weather', description: 'Looks it up' };
const args = '{"city":"Oslo"}';
const hello = [{ role: 'user', content: SAID }];
const thinking = { type: 'thinking', thinking: 'Hmm', signature: 'simulated-claude-signature' };
export const SEAL = packSeal({ issuer: 'gemini', data: 'c2VhbA==', id: 'rs_1' }, 'openai');

const chat = [
  { messages: hello, max_tokens: 50, temperature: 0, stop: ['END'], user: 'ada', n: 1, seed: 1 },
  {
    messages: [
      { role: 'system', content: [{ type: 'text', text: 'Be brief', cache_control }] },
      {
        role: 'user',
        content: [
          { type: 'text', text: SAID },
          { type: 'image_url', image_url: { url: IMAGE, detail: 'low' } },
          { type: 'file', file: { file_data: PDF, filename: 'a.pdf' } },
        ],
      },
    ],
    response_format: { type: 'json_schema', json_schema: { name: 'place', schema, strict: true } },
    stream: true,
    stream_options: { include_usage: true },
  },
  {
    messages: [
      ...hello,
      {
        role: 'assistant',
        content: null,
        thinking_blocks: [thinking],
        tool_calls: [{ type: 'function', id: 'call_1', function: { name: 'weather', arguments: args } }],
      },
      { role: 'tool', tool_call_id: 'call_1', content: SAID },
    ],
    tools: [{ type: 'function', function: { ...weather, parameters: schema, strict: true } }],
    tool_choice: 'auto',
    parallel_tool_calls: false,
    reasoning_effort: 'low',
    max_completion_tokens: 4000,
  },
];

const messages = [
  { messages: hello, max_tokens: 50, system: 'Be brief', stop_sequences: ['END'], metadata: { user_id: 'ada' } },
  {
    system: [{ type: 'text', text: 'Be brief', cache_control }],
    messages: [
      {
        role: 'user',
        content: [
          { type: 'text', text: SAID },
          { type: 'image', source: { type: 'base64', media_type: 'image/png', data: PNG } },
          { type: 'document', source: { type: 'text', data: 'Notes' }, title: 'A', context: 'B' },
        ],
      },
    ],
    output_config: { effort: 'low', format: { type: 'json_schema', schema } },
    max_tokens: 50,
    stream: true,
  },
  {
    messages: [
      ...hello,
      {
        role: 'assistant',
        content: [
          thinking,
          { type: 'redacted_thinking', data: SEAL },
          { type: 'tool_use', id: 'toolu_1', name: 'weather', input: { city: 'Oslo' } },
        ],
      },
      {
        role: 'user',
        content: [{ type: 'tool_result', tool_use_id: 'toolu_1', content: [{ type: 'text', text: SAID }] }],
      },
    ],
    tools: [{ ...weather, input_schema: schema, cache_control }],
    tool_choice: { type: 'auto', disable_parallel_tool_use: true },
    thinking: { type: 'enabled', budget_tokens: 2048 },
    max_tokens: 4000,
  },
];

const responses = [
  {
    input: SAID,
    instructions: 'Be brief',
    max_output_tokens: 50,
    store: true,
    metadata: { a: 'b' },
    truncation: 'auto',
  },
  {
    input: [
      {
        role: 'user',
        content: [
          { type: 'input_text', text: SAID },
          { type: 'input_image', image_url: IMAGE },
          { type: 'input_file', file_data: PDF, filename: 'a.pdf' },
        ],
      },
    ],
    text: { format: { type: 'json_schema', name: 'place', schema } },
    stream: true,
  },
  {
    input: [
      ...hello,
      { type: 'reasoning', id: 'rs_1', summary: [{ type: 'summary_text', text: 'Hmm' }], encrypted_content: SEAL },
      { type: 'function_call', call_id: 'call_1', name: 'weather', arguments: args },
      { type: 'function_call_output', call_id: 'call_1', output: SAID },
      { type: 'custom_tool_call', call_id: 'call_2', name: 'patch', namespace: 'files', input: 'diff' },
      { type: 'custom_tool_call_output', call_id: 'call_2', output: [{ type: 'input_text', text: 'done' }] },
      { type: 'tool_search_call', call_id: 'call_3', arguments: { query: 'time' } },
      { type: 'tool_search_output', call_id: 'call_3', tools: [{ type: 'function', name: 'time', parameters: {} }] },
    ],
    tools: [
      { type: 'function', ...weather, parameters: schema },
      {
        type: 'namespace',
        name: 'files',
        tools: [{ type: 'custom', name: 'patch', format: { syntax: 'lark', definition: 'a' } }],
      },
      { type: 'tool_search', execution: 'client' },
    ],
    reasoning: { effort: 'low', summary: 'auto' },
    include: ['reasoning.encrypted_content'],
    store: false,
  },
];

const embeddings = [
  { input: SAID },
  { input: ['a', 'b'], dimensions: 4, encoding_format: 'base64' },
  { input: [[1, 2]] },
];

export const REQUESTS = { chat, messages, responses, embeddings };

const mutate = mutatorFor(
  Object.values(REQUESTS).flat(),
  wordsIn('proxy/dialects', /(request|decode-prompt|pass-through|gist)\.ts$/),
);

export const mutatedRequest = (dice, dialect, model = 'chat') =>
  mutate(dice, { model, ...dice.pick(REQUESTS[dialect]) });

export const requestBytes = (dice, dialect, model) => asBytes(dice, mutatedRequest(dice, dialect, model));
