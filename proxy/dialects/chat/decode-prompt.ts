import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import { mediaSource } from '../media.ts';
import type { MediaPart, Message, Part, Prompt, TextPart } from '../prompt.ts';
import { readTranslatable } from '../request-fields.ts';

const textPart = z.object({ type: z.literal('text'), text: z.string() });
const refusalPart = z.object({ type: z.literal('refusal'), refusal: z.string() });
const imagePart = z.object({ type: z.literal('image_url'), image_url: z.object({ url: z.string() }) });
const filePart = z.object({ type: z.literal('file'), file: z.object({ file_data: z.string() }) });

const textContent = z.union([z.string(), z.array(z.discriminatedUnion('type', [textPart]))]);
const content = z.union([
  z.string(),
  z.array(z.discriminatedUnion('type', [textPart, refusalPart, imagePart, filePart])),
]);

const toolCall = z.object({
  type: z.literal('function').optional(),
  id: z.string(),
  function: z.object({ name: z.string(), arguments: z.string().nullish() }),
});

const message = z.discriminatedUnion('role', [
  z.object({ role: z.enum(['system', 'developer']), content: textContent }),
  z.object({ role: z.literal('user'), content }),
  z.object({ role: z.literal('tool'), tool_call_id: z.string(), content: content.nullish() }),
  z.object({
    role: z.literal('assistant'),
    content: content.nullish(),
    refusal: z.string().nullish(),
    tool_calls: z.array(toolCall).nullish(),
    function_call: z.literal(null).optional(),
    audio: z.literal(null).optional(),
  }),
]);

const tool = z.object({
  type: z.literal('function'),
  function: z.object({
    name: z.string(),
    description: z.string().nullish(),
    parameters: z.object({}).nullish(),
    strict: z.boolean().nullish(),
  }),
});

/** Fields that the gateway has dealt with already, or that cannot change what the model is asked. */
const SET_ASIDE = [
  'model',
  'stream',
  'stream_options',
  'max_tokens',
  'max_completion_tokens',
  'store',
  'metadata',
  'service_tier',
  'prediction',
  'prompt_cache_key',
  'prompt_cache_retention',
] as const;

const request = z.strictObject({
  ...Object.fromEntries(SET_ASIDE.map((field) => [field, z.unknown().optional()])),
  messages: z.array(message),
  tools: z.array(tool).optional(),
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
      z.object({ type: z.literal('json_schema'), json_schema: z.object({ schema: z.object({}) }) }),
    ])
    .optional(),
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  stop: z.union([z.string().transform((one) => [one]), z.array(z.string())]).optional(),
  seed: z.number().optional(),
  presence_penalty: z.number().optional(),
  frequency_penalty: z.number().optional(),
  user: z.string().optional(),
  safety_identifier: z.string().optional(),
  // Clients send these at their defaults, at which they ask for nothing.
  n: z.literal(1).optional(),
  logprobs: z.literal(false).optional(),
  logit_bias: z.strictObject({}).optional(),
  modalities: z.array(z.literal('text')).optional(),
});

export function decodePrompt({ value, raw }: JsonBody): Prompt {
  const fields = readTranslatable(request, value);
  const { tool_choice, response_format, temperature, top_p, stop, seed, presence_penalty, frequency_penalty } = fields;
  return {
    ...decodeMessages(fields.messages),
    tools: (fields.tools ?? []).map(({ function: { name, description, parameters, strict } }, index) => ({
      name,
      description: description ?? undefined,
      schema: parameters ? raw.at('tools', index, 'function', 'parameters') : undefined,
      strict: strict ?? undefined,
    })),
    toolChoice: typeof tool_choice === 'object' ? tool_choice.function : tool_choice,
    parallelToolCalls: fields.parallel_tool_calls,
    format:
      response_format && response_format.type !== 'text'
        ? {
            field: 'response_format',
            schema:
              response_format.type === 'json_schema' ? raw.at('response_format', 'json_schema', 'schema') : undefined,
          }
        : undefined,
    sampling: { temperature, top_p, stop, seed, presence_penalty, frequency_penalty },
    user: fields.safety_identifier ?? fields.user,
  };
}

function decodeMessages(given: readonly z.output<typeof message>[]): Pick<Prompt, 'system' | 'messages'> {
  const system: TextPart[] = [];
  const messages: Message[] = [];
  given.forEach((entry, index) => {
    const field = `messages[${index}]`;
    const parts = decodeContent(entry.content, `${field}.content`);
    if (entry.role === 'user') messages.push({ role: 'user', parts });
    else if (entry.role === 'tool') {
      messages.push({ role: 'user', parts: [{ type: 'toolResult', callId: entry.tool_call_id, content: parts }] });
    } else if (entry.role === 'assistant') {
      const calls = (entry.tool_calls ?? []).map((call, callIndex) =>
        decodeToolCall(call, `${field}.tool_calls[${callIndex}]`),
      );
      messages.push({ role: 'assistant', parts: [...parts, ...decodeContent(entry.refusal, field), ...calls] });
    } else for (const part of parts) if (part.type === 'text') system.push(part);
  });
  return { system, messages };
}

const decodeToolCall = ({ id, function: call }: z.output<typeof toolCall>, field: string): Part => ({
  type: 'toolCall',
  id,
  name: call.name,
  arguments: call.arguments ?? '',
  field: `${field}.function.arguments`,
});

function decodeContent(given: z.output<typeof content> | null | undefined, base: string): (TextPart | MediaPart)[] {
  if (typeof given === 'string') return [{ type: 'text', text: given }];
  return (given ?? []).map((part, index) => {
    const field = `${base}[${index}]`;
    if (part.type === 'image_url') return { type: 'image', source: mediaSource(part.image_url.url, field), field };
    if (part.type === 'file') return { type: 'document', source: mediaSource(part.file.file_data, field), field };
    return { type: 'text', text: part.type === 'text' ? part.text : part.refusal };
  });
}
