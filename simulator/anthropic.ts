import { z } from 'zod';
import { isToolCall, type Reply, type ToolCall, textOf } from './reply.ts';
import { halves, signatureOf, sse, type Wire, type WireError } from './wire.ts';

const SIGNATURE = signatureOf('claude');

const block = z
  .object({
    type: z.string(),
    signature: z.literal(SIGNATURE, 'Invalid `signature` in `thinking` block').optional(),
    text: z.string().regex(/\S/).optional(),
    id: z
      .string()
      .regex(/^[\w-]+$/)
      .optional(),
  })
  .loose();

const request = z.object({
  model: z.string().optional(),
  max_tokens: z.int().min(1),
  messages: z
    .array(
      z.object({
        role: z.enum(['user', 'assistant', 'system']),
        content: z.preprocess((given) => (typeof given === 'string' ? [] : given), z.array(block)),
      }),
    )
    .min(1),
  temperature: z.number().max(1).optional(),
  stream: z.boolean().optional(),
  tools: z.array(z.object({ name: z.string(), input_schema: z.unknown().optional() })).optional(),
  tool_choice: z.object({ type: z.string() }).optional(),
  output_config: z.object({ format: z.object({ schema: z.unknown() }).nullish() }).optional(),
});

const FINISH = { stop: 'end_turn', length: 'max_tokens', tools: 'tool_use' };
const ERROR_TYPES: Record<number, string> = {
  401: 'authentication_error',
  404: 'not_found_error',
  429: 'rate_limit_error',
  529: 'overloaded_error',
};

const event = (type: string, members: object = {}) => sse({ type, ...members }, type);
const head = ({ tag, model }: Reply) => ({
  id: `msg_${tag}`,
  type: 'message',
  role: 'assistant',
  model,
  stop_sequence: null,
});
const toolUse = ({ tag }: Reply, { index, name }: ToolCall, input: object) => ({
  type: 'tool_use',
  id: `toolu_${tag}_${index}`,
  name,
  input,
});
const error = ({ status, code, message }: WireError) => ({
  type: 'error',
  error: { type: code ?? ERROR_TYPES[status] ?? (status < 500 ? 'invalid_request_error' : 'api_error'), message },
});

export const anthropic: Wire = {
  path: /\/v1\/messages$|:(raw|streamRaw)Predict$/,
  error,
  read(body, path) {
    // Vertex names the model in the path.
    const {
      model = /([^/]+):/.exec(path)?.[1] ?? '',
      max_tokens,
      messages,
      stream,
      tools = [],
      tool_choice,
      output_config,
    } = request.parse(body);
    const last = messages.findLast(({ role }) => role !== 'system')?.content;
    const answered = last?.some(({ type }) => type === 'tool_result');
    return {
      ask: {
        model,
        stream: stream === true,
        cap: max_tokens,
        tools:
          answered || tool_choice?.type === 'none'
            ? []
            : tools.map(({ name, input_schema }) => ({ name, schema: input_schema })),
        outputSchema: output_config?.format?.schema,
      },
      whole(reply) {
        const calls = reply.pieces.filter(isToolCall).map((call) => toolUse(reply, call, call.input));
        const usage = reply.usage && { input_tokens: reply.usage.input, output_tokens: reply.usage.output };
        const content = textOf(reply) ? [{ type: 'text', text: textOf(reply) }] : calls;
        const thoughts =
          reply.reasoning === undefined ? [] : [{ type: 'thinking', thinking: reply.reasoning, signature: SIGNATURE }];
        return { ...head(reply), content: [...thoughts, ...content], stop_reason: FINISH[reply.finish], usage };
      },
      stream: {
        error: (fault) => sse(error(fault), 'error'),
        reasoning: (_reply, thinking) =>
          event('content_block_start', { index: 0, content_block: { type: 'thinking', thinking: '', signature: '' } }) +
          event('content_block_delta', { index: 0, delta: { type: 'thinking_delta', thinking } }) +
          event('content_block_delta', { index: 0, delta: { type: 'signature_delta', signature: SIGNATURE } }) +
          event('content_block_stop', { index: 0 }),
        opening(reply) {
          const usage = reply.usage && { input_tokens: reply.usage.input, output_tokens: 1 };
          return (
            event('message_start', { message: { ...head(reply), content: [], stop_reason: null, usage } }) +
            event('ping')
          );
        },
        piece(reply, piece, position) {
          const index = (isToolCall(piece) ? piece.index : 0) + Number(reply.reasoning !== undefined);
          const start = (content_block: object) => event('content_block_start', { index, content_block });
          const extend = (delta: object) => event('content_block_delta', { index, delta });
          const stop = event('content_block_stop', { index });
          if (isToolCall(piece)) {
            const deltas = halves(piece.input).map((partial_json) =>
              extend({ type: 'input_json_delta', partial_json }),
            );
            return start(toolUse(reply, piece, {})) + deltas.join('') + stop;
          }
          const first = position === 0 ? start({ type: 'text', text: '' }) : '';
          return (
            first +
            extend({ type: 'text_delta', text: piece.text }) +
            (position === reply.pieces.length - 1 ? stop : '')
          );
        },
        closing: ({ finish, usage }) =>
          event('message_delta', {
            delta: { stop_reason: FINISH[finish], stop_sequence: null },
            usage: usage && { output_tokens: usage.output },
          }),
        terminator: () => event('message_stop'),
      },
    };
  },
};
