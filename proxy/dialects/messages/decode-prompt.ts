import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import type { RawJson } from '../../json/raw.ts';
import { asObject, isObject } from '../../json/values.ts';
import { cacheControl, markable, markerOf } from '../cache-markers.ts';
import { EFFORTS, type MediaPart, type Message, type Part, type Prompt, type TextPart } from '../prompt.ts';
import { listOf, readTranslatable, setAside, textOr } from '../request-fields.ts';
import { readThinking, redactedBlock, thinkingBlock } from '../thinking-blocks.ts';
import { splitSystem } from '../turns.ts';
import { ANTHROPIC_ONLY_FIELDS, isAttribution } from './platform.ts';

const bytes = z.object({ type: z.literal('base64'), media_type: z.string(), data: z.string() });
const link = z.object({ type: z.literal('url'), url: z.string() });

const textBlock = z.object({ type: z.literal('text'), text: z.string(), ...markable });
const plainBlocks = [
  textBlock,
  z.object({ type: z.literal('image'), source: z.discriminatedUnion('type', [bytes, link]), ...markable }),
  z.object({
    type: z.literal('document'),
    source: z.discriminatedUnion('type', [bytes, link, z.object({ type: z.literal('text'), data: z.string() })]),
    title: z.string().nullish(),
    context: z.string().nullish(),
    citations: z.object({ enabled: z.literal(false).optional() }).nullish(),
    ...markable,
  }),
  z.object({ type: z.literal('tool_reference'), tool_name: z.string(), ...markable }),
] as const;
const plainBlock = z.discriminatedUnion('type', plainBlocks);

const block = z.discriminatedUnion('type', [
  ...plainBlocks,
  thinkingBlock,
  redactedBlock,
  z.object({ type: z.literal('tool_use'), id: z.string(), name: z.string(), input: z.object({}), ...markable }),
  z.object({
    type: z.literal('tool_result'),
    tool_use_id: z.string(),
    content: textOr(plainBlock).nullish(),
    is_error: z.boolean().nullish(),
    ...markable,
  }),
]);

const tool = z.object({
  type: z.literal('custom').nullish(),
  name: z.string(),
  description: z.string().nullish(),
  input_schema: z.object({}),
  allowed_callers: listOf(z.literal('direct')).nullish(),
  strict: z.boolean().nullish(),
  ...markable,
});

const format = z.object({ type: z.literal('json_schema'), schema: z.looseObject({}) });

const request = z.strictObject({
  ...setAside('model', 'stream', ...ANTHROPIC_ONLY_FIELDS),
  max_tokens: z.int().min(1).optional(),
  system: textOr(z.discriminatedUnion('type', [textBlock])).optional(),
  messages: listOf(z.object({ role: z.enum(['user', 'assistant', 'system']), content: textOr(block) })),
  tools: listOf(tool).optional(),
  tool_choice: z
    .object({
      type: z.enum(['auto', 'any', 'tool', 'none']),
      name: z.string().optional(),
      disable_parallel_tool_use: z.boolean().optional(),
    })
    .optional(),
  thinking: z
    .object({ type: z.enum(['enabled', 'adaptive', 'between_tools', 'disabled']), budget_tokens: z.int().optional() })
    .optional(),
  output_config: z.strictObject({ effort: z.enum(EFFORTS).nullish(), format: format.nullish() }).optional(),
  output_format: format.optional(),
  cache_control: cacheControl,
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  top_k: z.number().optional(),
  stop_sequences: listOf(z.string()).optional(),
  metadata: z.object({ user_id: z.string().nullish() }).optional(),
});

export function decodePrompt({ value, raw }: JsonBody): Prompt {
  const fields = readTranslatable(request, value);
  const { tool_choice: choice, thinking, output_config, temperature, top_p, top_k } = fields;
  const system: Message = {
    role: 'system',
    parts: decodePlain(fields.system, 'system').filter((part) => !(part.type === 'text' && isAttribution(part.text))),
  };
  const messages = fields.messages.map(({ role, content }, index) => ({
    role,
    parts: decodeContent(content, `messages[${index}].content`, raw.at('messages', index, 'content')),
  }));
  const formatPath = output_config?.format ? ['output_config', 'format'] : ['output_format'];
  const wanted = output_config?.format ?? fields.output_format;
  return {
    ...splitSystem([system, ...messages]),
    tools: (fields.tools ?? []).map((declared, index) => ({
      name: declared.name,
      description: declared.description ?? undefined,
      schema: raw.at('tools', index, 'input_schema'),
      strict: declared.strict ?? undefined,
      cache: markerOf(declared),
      field: `tools[${index}].name`,
    })),
    toolChoice:
      choice?.type === 'tool' ? { name: choice.name ?? '' } : choice?.type === 'any' ? 'required' : choice?.type,
    parallelToolCalls: choice?.disable_parallel_tool_use ? false : undefined,
    format: wanted && {
      field: formatPath.join('.'),
      schema: raw.at(...formatPath, 'schema'),
      strict: isClosed(wanted.schema),
    },
    sampling: { temperature, top_p, top_k, stop: fields.stop_sequences },
    reasoning:
      thinking &&
      (thinking.type === 'disabled'
        ? { budget: 0 }
        : { budget: thinking.budget_tokens, effort: output_config?.effort ?? undefined }),
    cache: fields.cache_control ?? undefined,
    user: fields.metadata?.user_id ?? undefined,
  };
}

/** Claude always keeps to a schema. OpenAI will promise that only when every object is closed and all of it required. */
function isClosed(schema: unknown): boolean {
  if (Array.isArray(schema)) return schema.every(isClosed);
  if (!isObject(schema)) return true;
  const { type, properties, required, additionalProperties } = schema;
  const demanded = new Set(Array.isArray(required) ? required : []);
  const complete = Object.keys(asObject(properties)).every((name) => demanded.has(name));
  return (type !== 'object' || (additionalProperties === false && complete)) && Object.values(schema).every(isClosed);
}

function decodeContent(content: string | z.output<typeof block>[], base: string, raw: RawJson): Part[] {
  if (typeof content === 'string') return decodePlain(content, base);
  return content.flatMap((given, index): Part | Part[] => {
    const field = `${base}[${index}]`;
    switch (given.type) {
      case 'thinking':
      case 'redacted_thinking':
        return readThinking(given);
      case 'tool_use':
        return {
          type: 'toolCall',
          id: given.id,
          name: given.name,
          arguments: raw.at(index, 'input').text,
          cache: markerOf(given),
          field,
        };
      case 'tool_result': {
        const parts = decodePlain(given.content, `${field}.content`);
        const cache = markerOf(given) ?? parts.findLast((part) => part.cache)?.cache;
        return {
          type: 'toolResult',
          callId: given.tool_use_id,
          content: parts,
          isError: given.is_error ?? undefined,
          cache,
          field,
        };
      }
      default:
        return decodeBlock(given, field);
    }
  });
}

const decodePlain = (
  content: string | z.output<typeof plainBlock>[] | null | undefined,
  base: string,
): (TextPart | MediaPart)[] =>
  typeof content === 'string'
    ? [{ type: 'text', text: content }]
    : (content ?? []).flatMap((given, index) => decodeBlock(given, `${base}[${index}]`));

function decodeBlock(given: z.output<typeof plainBlock>, field: string): (TextPart | MediaPart)[] {
  const cache = markerOf(given);
  if (given.type === 'text') return [{ type: 'text', text: given.text, cache }];
  // Elsewhere no tool is deferred, so there is nothing to load.
  if (given.type === 'tool_reference')
    return [{ type: 'text', text: `The tool ${given.tool_name} is available.`, cache }];

  const { source } = given;
  const { title, context } = given.type === 'document' ? given : {};
  if (source.type === 'text')
    return [{ type: 'text', text: [title, context, source.data].filter(Boolean).join('\n\n'), cache }];
  const from = source.type === 'url' ? { url: source.url } : { mediaType: source.media_type, base64: source.data };
  const medium = { type: given.type, source: from, name: title ?? undefined, cache, field };
  return context ? [{ type: 'text', text: context }, medium] : [medium];
}
