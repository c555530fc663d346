import { z } from 'zod';
import { isToolCall, type Reply, type ToolCall, textOf } from './reply.ts';
import { halves, sse, type Wire, type WireError } from './wire.ts';

const request = z.object({
  model: z.string(),
  messages: z.array(z.object({ role: z.string() })).min(1),
  stream: z.boolean().nullish(),
  stream_options: z.object({ include_usage: z.boolean().nullish() }).nullish(),
  max_tokens: z.int().min(1).nullish(),
  max_completion_tokens: z.int().min(1).nullish(),
  tools: z
    .array(z.object({ function: z.object({ name: z.string(), parameters: z.unknown().optional() }).optional() }))
    .nullish(),
  tool_choice: z.unknown().optional(),
  response_format: z.object({ json_schema: z.object({ schema: z.unknown().optional() }).optional() }).nullish(),
});

const FINISH = { stop: 'stop', length: 'length', tools: 'tool_calls' };

const head = ({ tag, model }: Reply, object: string) => ({
  id: `chatcmpl-${tag}`,
  object,
  created: 1,
  model,
});
const chunk = (reply: Reply, delta: object, finish_reason: string | null = null) =>
  sse({ ...head(reply, 'chat.completion.chunk'), choices: [{ index: 0, delta, finish_reason }] });
const usageOf = ({ usage }: Reply) =>
  usage && { prompt_tokens: usage.input, completion_tokens: usage.output, total_tokens: usage.input + usage.output };
const toolCall = ({ tag }: Reply, { index, name }: ToolCall, text: string) => ({
  id: `call_${tag}_${index}`,
  type: 'function',
  function: { name, arguments: text },
});
export const error = ({ status, code, message }: WireError) => ({
  error: { message, type: status < 500 ? 'invalid_request_error' : 'server_error', param: null, code: code ?? null },
});

export const openai: Wire = {
  path: /\/chat\/completions$/,
  error,
  read(body) {
    const { model, messages, stream, stream_options, tools, tool_choice, response_format, ...caps } =
      request.parse(body);
    const offered =
      tool_choice === 'none' ||
      messages.slice(messages.findLastIndex(({ role }) => role === 'assistant') + 1).some(({ role }) => role === 'tool')
        ? []
        : (tools ?? []);
    return {
      ask: {
        model,
        stream: stream === true,
        cap: caps.max_completion_tokens ?? caps.max_tokens ?? undefined,
        tools: offered.flatMap(({ function: tool }) => (tool ? { name: tool.name, schema: tool.parameters } : [])),
        outputSchema: response_format?.json_schema?.schema,
      },
      whole(reply) {
        const calls = reply.pieces.filter(isToolCall).map((call) => toolCall(reply, call, JSON.stringify(call.input)));
        const message = calls.length > 0 ? { content: null, tool_calls: calls } : { content: textOf(reply) };
        const choice = {
          index: 0,
          message: { role: 'assistant', reasoning_content: reply.reasoning, ...message },
          finish_reason: FINISH[reply.finish],
        };
        return { ...head(reply, 'chat.completion'), choices: [choice], usage: usageOf(reply) };
      },
      stream: {
        error: (fault) => sse(error(fault)),
        reasoning: (reply, reasoning_content) => chunk(reply, { reasoning_content }),
        opening: (reply) => chunk(reply, { role: 'assistant', content: '' }),
        piece(reply, piece) {
          if (!isToolCall(piece)) return chunk(reply, { content: piece.text });
          const deltas = [
            toolCall(reply, piece, ''),
            ...halves(piece.input).map((text) => ({ function: { arguments: text } })),
          ];
          return deltas.map((delta) => chunk(reply, { tool_calls: [{ index: piece.index, ...delta }] })).join('');
        },
        closing(reply) {
          const usage = stream_options?.include_usage && usageOf(reply);
          const usageChunk = usage ? sse({ ...head(reply, 'chat.completion.chunk'), choices: [], usage }) : '';
          return chunk(reply, {}, FINISH[reply.finish]) + usageChunk;
        },
        terminator: () => 'data: [DONE]\n\n',
      },
    };
  },
};
