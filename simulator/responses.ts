import { z } from 'zod';
import { error } from './openai.ts';
import { isToolCall, type Reply, type ToolCall, textOf } from './reply.ts';
import { halves, signatureOf, sse, type Wire } from './wire.ts';

const SIGNATURE = signatureOf('openai');

const item = z.object({
  type: z.string().optional(),
  call_id: z.string().max(64).optional(),
  encrypted_content: z.string().startsWith(SIGNATURE, 'The encrypted content could not be verified.').nullish(),
});

const request = z.object({
  model: z.string(),
  input: z.union([z.string().transform(() => []), z.array(item)]),
  stream: z.boolean().nullish(),
  store: z.boolean().nullish(),
  max_output_tokens: z.int().min(1).nullish(),
  tools: z.array(z.object({ name: z.string().optional(), parameters: z.unknown().optional() })).nullish(),
  tool_choice: z.unknown().optional(),
  text: z.object({ format: z.object({ schema: z.unknown().optional() }).optional() }).nullish(),
});

const thought = ({ tag }: Reply, text: string) => ({
  id: `rs_${tag}`,
  type: 'reasoning',
  summary: [{ type: 'summary_text', text }],
  encrypted_content: `${SIGNATURE}-${tag}`,
});
const part = (text: string) => ({ type: 'output_text', text, annotations: [] });
const message = ({ tag }: Reply, content: object[]) => ({
  id: `msg_${tag}`,
  type: 'message',
  role: 'assistant',
  status: 'completed',
  content,
});
const call = ({ tag }: Reply, { index, name }: ToolCall, text: string) => ({
  id: `fc_${tag}_${index}`,
  type: 'function_call',
  status: 'completed',
  call_id: `call_${tag}_${index}`,
  name,
  arguments: text,
});

export const responses: Wire = {
  path: /\/responses$/,
  error,
  read(body) {
    const { model, input, stream, store, max_output_tokens, tools, tool_choice, text } = request.parse(body);
    const answered = tool_choice === 'none' || input.at(-1)?.type?.endsWith('_output');
    let sequence = 0;
    const event = (name: string, members: object) =>
      sse({ type: `response.${name}`, sequence_number: sequence++, ...members }, `response.${name}`);
    const head = ({ tag }: Reply) => ({
      id: `resp_${tag}`,
      object: 'response',
      created_at: 1,
      model,
      error: null,
      store: store ?? true,
    });

    function whole(reply: Reply) {
      const { usage, finish, reasoning, pieces } = reply;
      return {
        ...head(reply),
        status: finish === 'length' ? 'incomplete' : 'completed',
        incomplete_details: finish === 'length' ? { reason: 'max_output_tokens' } : null,
        output: [
          ...(reasoning === undefined ? [] : [thought(reply, reasoning)]),
          ...(textOf(reply) ? [message(reply, [part(textOf(reply))])] : []),
          ...pieces.filter(isToolCall).map((piece) => call(reply, piece, JSON.stringify(piece.input))),
        ],
        usage: usage && {
          input_tokens: usage.input,
          output_tokens: usage.output,
          total_tokens: usage.input + usage.output,
        },
      };
    }

    return {
      ask: {
        model,
        stream: stream === true,
        cap: max_output_tokens ?? undefined,
        tools: answered
          ? []
          : (tools ?? []).flatMap(({ name, parameters }) => (name ? { name, schema: parameters } : [])),
        outputSchema: text?.format?.schema,
      },
      whole,
      stream: {
        error: (fault) => event('failed', { response: { status: 'failed', ...error(fault) } }),
        opening: (reply) => event('created', { response: { ...head(reply), status: 'in_progress', output: [] } }),
        reasoning: (reply, said) =>
          ['added', 'done']
            .map((stage) => event(`output_item.${stage}`, { output_index: 0, item: thought(reply, said) }))
            .join(''),
        piece(reply, piece, position) {
          const output_index = (isToolCall(piece) ? piece.index : 0) + Number(reply.reasoning !== undefined);
          const stage = (name: string, item: object) => event(`output_item.${name}`, { output_index, item });
          if (isToolCall(piece)) {
            const opened = stage('added', call(reply, piece, ''));
            const deltas = halves(piece.input).map((delta) =>
              event('function_call_arguments.delta', { item_id: call(reply, piece, '').id, output_index, delta }),
            );
            return opened + deltas.join('') + stage('done', call(reply, piece, JSON.stringify(piece.input)));
          }
          const place = { item_id: `msg_${reply.tag}`, output_index, content_index: 0 };
          return (
            (position === 0
              ? stage('added', message(reply, [])) + event('content_part.added', { ...place, part: part('') })
              : '') +
            event('output_text.delta', { ...place, delta: piece.text }) +
            (position === reply.pieces.length - 1 ? stage('done', message(reply, [part(textOf(reply))])) : '')
          );
        },
        closing: (reply) => event(whole(reply).status, { response: whole(reply) }),
      },
    };
  },
};
