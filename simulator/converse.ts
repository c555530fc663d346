import { EventStreamCodec } from '@smithy/eventstream-codec';
import { z } from 'zod';
import { isToolCall, type Reply, type ToolCall, textOf } from './reply.ts';
import { halves, signatureOf, type Wire } from './wire.ts';

const SIGNATURE = signatureOf('claude');
const FINISH = { stop: 'end_turn', length: 'max_tokens', tools: 'tool_use' };

const toolUseId = z.string().regex(/^[\w-]{1,64}$/);
const block = z.object({
  text: z.string().regex(/\S/).optional(),
  toolUse: z.object({ toolUseId }).optional(),
  toolResult: z.object({ toolUseId }).optional(),
  reasoningContent: z
    .object({
      reasoningText: z
        .object({ signature: z.literal(SIGNATURE, 'Invalid `signature` in `thinking` block') })
        .optional(),
    })
    .optional(),
});

const request = z
  .object({
    messages: z
      .array(z.object({ role: z.enum(['user', 'assistant']), content: z.array(block).min(1) }))
      .refine((turns) => turns.every(({ role }, index) => role !== turns[index - 1]?.role), 'Roles must alternate.'),
    toolConfig: z
      .object({
        tools: z.array(
          z.object({
            toolSpec: z.object({ name: z.string(), inputSchema: z.object({ json: z.unknown() }) }).optional(),
          }),
        ),
      })
      .optional(),
    inferenceConfig: z.object({ maxTokens: z.int().optional() }).optional(),
    outputConfig: z
      .object({ textFormat: z.object({ structure: z.object({ jsonSchema: z.object({ schema: z.string() }) }) }) })
      .optional(),
  })
  .refine(
    ({ toolConfig, messages }) => toolConfig || !messages.some(({ content }) => content.some(({ toolUse }) => toolUse)),
    'Tool blocks need a toolConfig.',
  );

const codec = new EventStreamCodec(
  (bytes) => Buffer.from(bytes).toString(),
  (text) => Buffer.from(text),
);

export function frame(kind: 'event' | 'exception', type: string, body: object): Uint8Array {
  const text = (value: string) => ({ type: 'string', value }) as const;
  const headers = {
    ':message-type': text(kind),
    [`:${kind}-type`]: text(type),
    ':content-type': text('application/json'),
  };
  return codec.encode({ headers, body: Buffer.from(JSON.stringify(body)) });
}

const delta = (contentBlockIndex: number, change: object) =>
  frame('event', 'contentBlockDelta', { contentBlockIndex, delta: change });
const stop = (contentBlockIndex: number) => frame('event', 'contentBlockStop', { contentBlockIndex });
const identity = ({ tag }: Reply, { index, name }: ToolCall) => ({ toolUseId: `tooluse_${tag}_${index}`, name });
const usageOf = ({ usage }: Reply) =>
  usage && { inputTokens: usage.input, outputTokens: usage.output, totalTokens: usage.input + usage.output };

export const converse: Wire = {
  path: /\/converse(-stream)?$/,
  error: ({ code, message }) => ({ code, message }),
  read(body, path) {
    const { messages, toolConfig, inferenceConfig, outputConfig } = request.parse(body);
    const offered = messages.at(-1)?.content.some(({ toolResult }) => toolResult) ? [] : (toolConfig?.tools ?? []);
    return {
      ask: {
        model: /\/model\/(.+)\/converse/.exec(path)?.[1] ?? '',
        stream: path.endsWith('-stream'),
        cap: inferenceConfig?.maxTokens,
        tools: offered.flatMap(({ toolSpec }) =>
          toolSpec ? { name: toolSpec.name, schema: toolSpec.inputSchema.json } : [],
        ),
        outputSchema: outputConfig && JSON.parse(outputConfig.textFormat.structure.jsonSchema.schema),
      },
      whole(reply) {
        const content = [
          ...(reply.reasoning === undefined
            ? []
            : [{ reasoningContent: { reasoningText: { text: reply.reasoning, signature: SIGNATURE } } }]),
          ...(textOf(reply) ? [{ text: textOf(reply) }] : []),
          ...reply.pieces
            .filter(isToolCall)
            .map((call) => ({ toolUse: { ...identity(reply, call), input: call.input } })),
        ];
        return {
          output: { message: { role: 'assistant', content } },
          stopReason: FINISH[reply.finish],
          usage: usageOf(reply),
        };
      },
      stream: {
        contentType: 'application/vnd.amazon.eventstream',
        error: ({ code = 'modelStreamErrorException', message }) => frame('exception', code, { message }),
        opening: () => frame('event', 'messageStart', { role: 'assistant' }),
        reasoning: (_reply, text) =>
          Buffer.concat([
            delta(0, { reasoningContent: { text } }),
            delta(0, { reasoningContent: { signature: SIGNATURE } }),
            stop(0),
          ]),
        piece(reply, piece) {
          const index = (isToolCall(piece) ? piece.index : 0) + Number(reply.reasoning !== undefined);
          if (!isToolCall(piece)) return delta(index, piece);
          const start = frame('event', 'contentBlockStart', {
            contentBlockIndex: index,
            start: { toolUse: identity(reply, piece) },
          });
          return Buffer.concat([
            start,
            ...halves(piece.input).map((input) => delta(index, { toolUse: { input } })),
            stop(index),
          ]);
        },
        closing: ({ finish }) => frame('event', 'messageStop', { stopReason: FINISH[finish] }),
        terminator: (reply) => frame('event', 'metadata', { usage: usageOf(reply) }),
      },
    };
  },
};
