import { z } from 'zod';
import type { JsonBody } from '../../json/body.ts';
import type { RawJson } from '../../json/raw.ts';
import { asObjects } from '../../json/values.ts';
import { markable, markerOf } from '../cache-markers.ts';
import { mediaSource } from '../media.ts';
import {
  CannotExpress,
  EFFORTS,
  type MediaPart,
  type Message,
  type Part,
  type Prompt,
  type TextPart,
} from '../prompt.ts';
import { listOf, readTranslatable, setAside, textOr } from '../request-fields.ts';
import { unpackSeal } from '../seal.ts';
import { splitSystem } from '../turns.ts';
import { declaredTool, flatName, TOOL_SEARCH, Toolbox } from './tools.ts';

const content = textOr(
  z.discriminatedUnion('type', [
    z.object({ type: z.enum(['input_text', 'output_text']), text: z.string(), ...markable }),
    z.object({ type: z.literal('refusal'), refusal: z.string(), ...markable }),
    z.object({
      type: z.literal('input_image'),
      image_url: z.string().nullish(),
      detail: z.string().nullish(),
      ...markable,
    }),
    z.object({
      type: z.literal('input_file'),
      file_data: z.string().nullish(),
      file_url: z.string().nullish(),
      filename: z.string().nullish(),
      ...markable,
    }),
  ]),
);

const texts = listOf(z.object({ text: z.string() })).nullish();
const call = { call_id: z.string(), name: z.string(), namespace: z.string().nullish() };

const item = z.discriminatedUnion('type', [
  z.object({ type: z.literal('message'), role: z.enum(['user', 'assistant', 'system', 'developer']), content }),
  z.object({
    type: z.literal('reasoning'),
    id: z.string().nullish(),
    summary: texts,
    content: texts,
    encrypted_content: z.string().nullish(),
  }),
  z.object({ type: z.literal('function_call'), arguments: z.string(), ...call }),
  z.object({ type: z.literal('custom_tool_call'), input: z.string(), ...call }),
  z.object({ type: z.enum(['function_call_output', 'custom_tool_call_output']), call_id: z.string(), output: content }),
  z.object({ type: z.literal('tool_search_call'), call_id: z.string(), arguments: z.object({}) }),
  z.object({ type: z.literal('tool_search_output'), call_id: z.string(), tools: listOf(declaredTool) }),
  z.object({ type: z.literal('additional_tools'), tools: listOf(declaredTool) }),
]);

const request = z.strictObject({
  ...setAside(
    'model',
    'stream',
    'stream_options',
    'max_output_tokens',
    'store',
    'metadata',
    'client_metadata',
    'service_tier',
  ),
  ...setAside(
    'truncation',
    'context_management',
    'max_tool_calls',
    'prompt_cache_key',
    'prompt_cache_retention',
    'prompt_cache_options',
  ),
  instructions: z.string().optional(),
  input: listOf(item),
  tools: listOf(declaredTool).optional(),
  tool_choice: z
    .union([
      z.enum(['auto', 'none', 'required']),
      z.object({ type: z.enum(['function', 'custom']), name: z.string(), namespace: z.string().nullish() }),
    ])
    .optional(),
  parallel_tool_calls: z.boolean().optional(),
  text: z
    .strictObject({
      ...setAside('verbosity'),
      format: z
        .discriminatedUnion('type', [
          z.object({ type: z.enum(['text', 'json_object']) }),
          z.object({
            type: z.literal('json_schema'),
            schema: z.object({}),
            name: z.string().optional(),
            description: z.string().nullish(),
            strict: z.boolean().nullish(),
          }),
        ])
        .nullish(),
    })
    .optional(),
  reasoning: z
    .strictObject({ ...setAside('summary', 'generate_summary', 'mode', 'context'), effort: z.enum(EFFORTS).nullish() })
    .optional(),
  include: listOf(z.string().regex(/^(?!.*logprobs)/)).optional(),
  temperature: z.number().optional(),
  top_p: z.number().optional(),
  user: z.string().optional(),
  safety_identifier: z.string().optional(),
  // Clients send these at their defaults, at which they ask for nothing.
  background: z.literal(false).optional(),
  top_logprobs: z.literal(0).optional(),
});

export function decodePrompt({ value, raw }: JsonBody): { prompt: Prompt; toolNames: Toolbox['origins'] } {
  const input = typeof value.input === 'string' ? [{ role: 'user', content: value.input }] : asObjects(value.input);
  const fields = readTranslatable(request, {
    ...value,
    input: input.map((given) => (given.type ? given : { ...given, type: 'message' })),
  });
  const { tool_choice: choice, instructions = '', temperature, top_p } = fields;
  const format = fields.text?.format;
  const named = format?.type === 'json_schema' ? format : undefined;

  const toolbox = new Toolbox();
  toolbox.add(fields.tools ?? [], raw.at('tools'), 'tools');
  const messages = fields.input.map((given, index) =>
    decodeItem(given, `input[${index}]`, raw.at('input', index), toolbox),
  );
  const prompt: Prompt = {
    ...splitSystem([
      { role: 'system', parts: instructions ? [{ type: 'text', text: instructions }] : [] },
      ...messages,
    ]),
    tools: toolbox.tools,
    toolChoice: typeof choice === 'object' ? { name: flatName(choice.name, choice.namespace) } : choice,
    parallelToolCalls: fields.parallel_tool_calls,
    format:
      format && format.type !== 'text'
        ? {
            field: 'text.format',
            schema: named && raw.at('text', 'format', 'schema'),
            name: named?.name,
            description: named?.description ?? undefined,
            strict: named?.strict ?? undefined,
          }
        : undefined,
    sampling: { temperature, top_p },
    reasoning: fields.reasoning?.effort ? { effort: fields.reasoning.effort } : undefined,
    user: fields.safety_identifier ?? fields.user,
  };
  return { prompt, toolNames: toolbox.origins };
}

function decodeItem(given: z.output<typeof item>, field: string, raw: RawJson, toolbox: Toolbox): Message {
  const said = (part: Part): Message => ({ role: 'assistant', parts: [part] });
  const called = (id: string, name: string, text: string) =>
    said({ type: 'toolCall', id, name, arguments: text, field: `${field}.arguments` });
  const answered = (callId: string, parts: (TextPart | MediaPart)[]): Message => ({
    role: 'user',
    parts: [
      {
        type: 'toolResult',
        callId,
        content: parts,
        cache: parts.findLast(({ cache }) => cache)?.cache,
        field: `${field}.call_id`,
      },
    ],
  });

  switch (given.type) {
    case 'message':
      return {
        role: given.role === 'developer' ? 'system' : given.role,
        parts: decodeContent(given.content, `${field}.content`),
      };
    case 'reasoning': {
      const text = (given.summary?.length ? given.summary : (given.content ?? []))
        .map((part) => part.text)
        .join('\n\n');
      return said({
        type: 'reasoning',
        text,
        seal: unpackSeal(given.encrypted_content ?? '', { issuer: 'openai', id: given.id ?? undefined }),
      });
    }
    case 'function_call':
      return called(given.call_id, flatName(given.name, given.namespace), given.arguments);
    case 'custom_tool_call':
      return called(given.call_id, flatName(given.name, given.namespace), JSON.stringify({ input: given.input }));
    case 'tool_search_call':
      return called(given.call_id, TOOL_SEARCH, raw.at('arguments').text);
    case 'tool_search_output':
    case 'additional_tools': {
      const before = toolbox.tools.length;
      toolbox.add(given.tools, raw.at('tools'), `${field}.tools`);
      const text = `Tools loaded: ${
        toolbox.tools
          .slice(before)
          .map(({ name }) => name)
          .join(', ') || 'none'
      }`;
      return given.type === 'additional_tools'
        ? { role: 'user', parts: [] }
        : answered(given.call_id, [{ type: 'text', text }]);
    }
    default:
      return answered(given.call_id, decodeContent(given.output, `${field}.output`));
  }
}

function decodeContent(given: z.output<typeof content>, base: string): (TextPart | MediaPart)[] {
  if (typeof given === 'string') return [{ type: 'text', text: given }];
  return given.map((part, index) => {
    const [field, cache] = [`${base}[${index}]`, markerOf(part)];
    if (part.type !== 'input_image' && part.type !== 'input_file')
      return { type: 'text', text: part.type === 'refusal' ? part.refusal : part.text, cache };
    const url = part.type === 'input_image' ? part.image_url : (part.file_data ?? part.file_url);
    if (!url) throw new CannotExpress(`${field}.file_id`, 'names a file that only its own provider has');
    const source = mediaSource(url, field);
    return part.type === 'input_image'
      ? { type: 'image', source, detail: part.detail ?? undefined, cache, field }
      : { type: 'document', source, name: part.filename ?? undefined, cache, field };
  });
}
