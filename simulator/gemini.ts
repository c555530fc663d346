import { z } from 'zod';
import { isToolCall, type Piece, type Reply, textOf } from './reply.ts';
import { signatureOf, sse, type Wire, type WireError } from './wire.ts';

const SIGNATURE = signatureOf('gemini');

const part = z.object({
  functionCall: z.object({}).optional(),
  functionResponse: z.object({ name: z.string() }).optional(),
  thoughtSignature: z.enum([SIGNATURE, 'skip_thought_signature_validator'], 'Corrupted thought signature.').optional(),
});
const content = z.object({ role: z.enum(['user', 'model']), parts: z.array(part).min(1) });

type Content = z.output<typeof content>;
const count = (turn: Content | undefined, kind: 'functionCall' | 'functionResponse') =>
  turn?.parts.filter((given) => given[kind]).length ?? 0;

const request = z.object({
  contents: z
    .array(content)
    .min(1)
    .refine(
      (turns) =>
        turns.every((turn, index) => count(turn, 'functionResponse') === count(turns[index - 1], 'functionCall')),
      'Each call needs one response, in the next turn.',
    )
    .refine(
      (turns) =>
        turns.every(
          (turn) =>
            count(turn, 'functionCall') === 0 || turn.parts.find((given) => given.functionCall)?.thoughtSignature,
        ),
      'A call lacks its signature.',
    ),
  tools: z
    .array(
      z.object({ functionDeclarations: z.array(z.object({ name: z.string(), parametersJsonSchema: z.unknown() })) }),
    )
    .optional(),
  toolConfig: z.object({ functionCallingConfig: z.object({ mode: z.string() }) }).optional(),
  generationConfig: z
    .object({ maxOutputTokens: z.int().optional(), responseJsonSchema: z.unknown().optional() })
    .optional(),
});

const error = ({ status, code, message }: WireError) => ({ error: { code: status, status: code, message } });

const partOf = (piece: Piece) =>
  isToolCall(piece)
    ? {
        functionCall: { name: piece.name, args: piece.input },
        thoughtSignature: piece.index === 0 ? SIGNATURE : undefined,
      }
    : piece;

const chunk = (parts: object[]) => ({ candidates: [{ content: { role: 'model', parts } }] });

const lastChunk = ({ finish, usage }: Reply, parts: object[]) => ({
  candidates: [{ content: { role: 'model', parts }, finishReason: finish === 'length' ? 'MAX_TOKENS' : 'STOP' }],
  usageMetadata: usage && { promptTokenCount: usage.input, candidatesTokenCount: usage.output },
});

export const gemini: Wire = {
  path: /:(generate|streamGenerate)Content$/,
  error,
  read(body, path) {
    const { contents, tools = [], toolConfig, generationConfig } = request.parse(body);
    const answered =
      count(contents.at(-1), 'functionResponse') > 0 || toolConfig?.functionCallingConfig.mode === 'NONE';
    return {
      ask: {
        model: /([^/]+):/.exec(path)?.[1] ?? '',
        stream: path.includes(':stream'),
        cap: generationConfig?.maxOutputTokens,
        tools: answered
          ? []
          : tools
              .flatMap(({ functionDeclarations }) => functionDeclarations)
              .map((tool) => ({ name: tool.name, schema: tool.parametersJsonSchema })),
        outputSchema: generationConfig?.responseJsonSchema,
      },
      whole: (reply) =>
        lastChunk(reply, [
          ...(reply.reasoning === undefined ? [] : [{ text: reply.reasoning, thought: true }]),
          ...(textOf(reply) ? [{ text: textOf(reply) }] : reply.pieces.map(partOf)),
        ]),
      stream: {
        error: (fault) => sse(error(fault)),
        opening: () => '',
        reasoning: (_reply, text) => sse(chunk([{ text, thought: true }])),
        piece: (_reply, piece) => sse(chunk([partOf(piece)])),
        closing: (reply) =>
          sse(lastChunk(reply, [{ text: '', thoughtSignature: reply.finish === 'stop' ? SIGNATURE : undefined }])),
      },
    };
  },
};
