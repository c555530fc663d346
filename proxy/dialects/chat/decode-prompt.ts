import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import { cacheControl, markable, markerOf } from '../cache-markers.ts';
import { mediaSource } from '../media.ts';
import { EFFORTS, type MediaPart, type Message, type Part, type Prompt, type TextPart } from '../prompt.ts';
import { listOf, readTranslatable, setAside, textOr } from '../request-fields.ts';
import { readThinking, redactedBlock, thinkingBlock } from '../thinking-blocks.ts';
import { splitSystem } from '../turns.ts';

const textPart = z.object({ type: z.literal('text'), text: z.string(), ...markable });
const content = textOr(
  z.discriminatedUnion('type', [
    textPart,
    z.object({ type: z.literal('refusal'), refusal: z.string(), ...markable }),
    z.object({
      type: z.literal('image_url'),
      image_url: z.object({ url: z.string(), detail: z.string().nullish() }),
      ...markable,
    }),
    z.object({
      type: z.literal('file'),
      file: z.object({ file_data: z.string(), filename: z.string().nullish() }),
      ...markable,
    }),
  ]),
);

const toolCall = z.object({
  type: z.literal('function').optional(),
  id: z.string(),
  function: z.object({ name: z.string(), arguments: z.string().nullish() }),
  ...markable,
});

const message = z.discriminatedUnion('role', [
  z.object({
    role: z.enum(['system', 'developer']),
    content: textOr(z.discriminatedUnion('type', [textPart])),
    ...markable,
  }),
  z.object({ role: z.literal('user'), content, ...markable }),
  z.object({ role: z.literal('tool'), tool_call_id: z.string(), content: content.nullish(), ...markable }),
  z.object({
    role: z.literal('assistant'),
    content: content.nullish(),
    refusal: z.string().nullish(),
    thinking_blocks: listOf(z.discriminatedUnion('type', [thinkingBlock, redactedBlock])).nullish(),
    tool_calls: listOf(toolCall).nullish(),
    function_call: z.literal(null).optional(),
    audio: z.literal(null).optional(),
    prefix: z.literal(false).optional(),
    ...markable,
  }),
]);

const described = { description: z.string().nullish(), strict: z.boolean().nullish() };

const tool = z.object({
  type: z.literal('function'),
  function: z.object({ name: z.string(), parameters: z.object({}).nullish(), ...described, ...markable }),
  ...markable,
});

const request = z.strictObject({
  ...setAside(
    'model',
    'stream',
    'stream_options',
    'max_tokens',
    'max_completion_tokens',
    'store',
    'metadata',
    'service_tier',
  ),
  ...setAside('prediction', 'verbosity', 'prompt_cache_key', 'prompt_cache_retention', 'prompt_cache_options'),
  messages: listOf(message),
  tools: listOf(tool).optional(),
  tool_choice: z
    .union([
      z.enum(['auto', 'none', 'required']),
      z.object({ type: z.literal('function'), function: z.object({ name: z.string() }) }),
    ])
    .optional(),
  parallel_tool_calls: z.boolean().optional(),
  response_format: z
    .discriminatedUnion('type', [
      z.object({ type: z.enum(['text', 'json_object']) }),
      z.object({
        type: z.literal('json_schema'),
        json_schema: z.object({ schema: z.object({}), name: z.string().optional(), ...described }),
      }),
    ])
    .optional(),
  reasoning_effort: z.enum(EFFORTS).optional(),
  // OpenRouter's spelling, which many clients of this dialect use.
  reasoning: z
    .strictObject({
      enabled: z.boolean().optional(),
      effort: z.enum(EFFORTS).optional(),
      max_tokens: z.int().optional(),
    })
    .optional(),
  cache_control: cacheControl,
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  top_k: z.number().optional(),
  stop: z.union([z.string().transform((one) => [one]), listOf(z.string())]).optional(),
  seed: z.number().optional(),
  presence_penalty: z.number().optional(),
  frequency_penalty: z.number().optional(),
  user: z.string().optional(),
  safety_identifier: z.string().optional(),
  // Clients send these at their defaults, at which they ask for nothing.
  n: z.literal(1).optional(),
  logprobs: z.literal(false).optional(),
  logit_bias: z.strictObject({}).optional(),
  modalities: listOf(z.literal('text')).optional(),
});

export function decodePrompt({ value, raw }: JsonBody): Prompt {
  const fields = readTranslatable(request, value);
  const {
    tool_choice,
    response_format: format,
    temperature,
    top_p,
    top_k,
    stop,
    seed,
    presence_penalty,
    frequency_penalty,
  } = fields;
  const named = format?.type === 'json_schema' ? format.json_schema : undefined;
  const effort = fields.reasoning?.enabled === false ? 'none' : (fields.reasoning_effort ?? fields.reasoning?.effort);
  return {
    ...splitSystem(fields.messages.map(decodeMessage)),
    tools: (fields.tools ?? []).map(({ function: declared, ...marked }, index) => ({
      name: declared.name,
      description: declared.description ?? undefined,
      schema: declared.parameters ? raw.at('tools', index, 'function', 'parameters') : undefined,
      strict: declared.strict ?? undefined,
      cache: markerOf(marked) ?? markerOf(declared),
      field: `tools[${index}].function.name`,
    })),
    toolChoice: typeof tool_choice === 'object' ? tool_choice.function : tool_choice,
    parallelToolCalls: fields.parallel_tool_calls,
    format:
      format && format.type !== 'text'
        ? {
            field: 'response_format',
            schema: named && raw.at('response_format', 'json_schema', 'schema'),
            name: named?.name,
            description: named?.description ?? undefined,
            strict: named?.strict ?? undefined,
          }
        : undefined,
    sampling: { temperature, top_p, top_k, stop, seed, presence_penalty, frequency_penalty },
    reasoning: effort || fields.reasoning ? { effort, budget: fields.reasoning?.max_tokens } : undefined,
    cache: fields.cache_control ?? undefined,
    user: fields.safety_identifier ?? fields.user,
  };
}

function decodeMessage(given: z.output<typeof message>, index: number): Message {
  const field = `messages[${index}]`;
  const content = decodeContent(given.content, `${field}.content`);
  let parts: Part[] = content;
  if (given.role === 'tool') {
    const cache = content.findLast((part) => part.cache)?.cache;
    parts = [{ type: 'toolResult', callId: given.tool_call_id, content, cache, field: `${field}.tool_call_id` }];
  } else if (given.role === 'assistant') {
    const calls = (given.tool_calls ?? []).map((call, position) =>
      decodeToolCall(call, `${field}.tool_calls[${position}]`),
    );
    parts = [
      ...(given.thinking_blocks ?? []).map(readThinking),
      ...content,
      ...decodeContent(given.refusal, field),
      ...calls,
    ];
  }
  const [last, cache] = [parts.at(-1), markerOf(given)];
  return {
    role: given.role === 'tool' ? 'user' : given.role === 'developer' ? 'system' : given.role,
    parts: last && cache ? parts.with(-1, { ...last, cache }) : parts,
  };
}

const decodeToolCall = (call: z.output<typeof toolCall>, field: string): Part => ({
  type: 'toolCall',
  id: call.id,
  name: call.function.name,
  arguments: call.function.arguments ?? '',
  cache: markerOf(call),
  field: `${field}.function.arguments`,
});

function decodeContent(given: z.output<typeof content> | null | undefined, base: string): (TextPart | MediaPart)[] {
  if (typeof given === 'string') return [{ type: 'text', text: given }];
  return (given ?? []).map((part, index) => {
    const [field, cache] = [`${base}[${index}]`, markerOf(part)];
    if (part.type === 'image_url') {
      return {
        type: 'image',
        source: mediaSource(part.image_url.url, field),
        detail: part.image_url.detail ?? undefined,
        cache,
        field,
      };
    }
    if (part.type === 'file') {
      return {
        type: 'document',
        source: mediaSource(part.file.file_data, field),
        name: part.file.filename ?? undefined,
        cache,
        field,
      };
    }
    return { type: 'text', text: part.type === 'text' ? part.text : part.refusal, cache };
  });
}
