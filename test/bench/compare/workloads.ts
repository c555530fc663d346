const SENTENCE = 'The quick brown fox, having read the "manual", jumps over the lazy dog.\n';
const prose = (bytes) => SENTENCE.repeat(Math.ceil(bytes / SENTENCE.length)).slice(0, bytes);
const asking = (content) => [{ role: 'user', content }];

const agentHistory = [
  { role: 'system', content: prose(12_000) },
  ...asking('Mend the failing test.'),
  ...Array.from({ length: 96 }, (_, round) => [
    {
      role: 'assistant',
      content: null,
      tool_calls: [
        {
          id: `call_${round}`,
          type: 'function',
          function: { name: 'tool_0', arguments: `{"path":"src/${round}.ts"}` },
        },
      ],
    },
    { role: 'tool', tool_call_id: `call_${round}`, content: prose(3700) },
  ]).flat(),
];
const agentTools = Array.from({ length: 12 }, (_, index) => ({
  type: 'function',
  function: {
    name: `tool_${index}`,
    description: prose(300),
    parameters: { type: 'object', properties: { path: { type: 'string' } } },
  },
}));

/** LiteLLM ends a stream that repeats one word. */
const WORDS = `${Array.from({ length: 199 }, (_, index) => `w${index} `).join('')}last`;

/** What the simulated provider says for each model. */
export const ANSWERS = [
  { model: 'whole', text: `${'0123456789'.repeat(205)} last` },
  { model: 'paced', pieceDelayMs: 2, text: WORDS },
  { text: WORDS },
];

export const WORKLOADS = {
  '8 KB prompt, 2 KB answer': { model: 'whole', messages: asking(prose(8192)) },
  '200-event stream': { model: 'streamed', stream: true, messages: asking(prose(1024)) },
  'The same, from Anthropic': { model: 'claude', stream: true, messages: asking(prose(1024)) },
  '200 events, 2 ms apart': { model: 'paced', stream: true, messages: asking(prose(1024)) },
  '400 KB agent prompt': { model: 'whole', tools: agentTools, messages: agentHistory },
};
