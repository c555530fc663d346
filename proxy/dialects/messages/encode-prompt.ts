import { RawJson, stringify } from '../../json/raw.ts';
import { parseObject } from '../../json/values.ts';
import type { PromptEncoder } from '../dialect.ts';
import { CannotExpress, type MediaPart, type Message, type Part, type Prompt, type ToolCallPart } from '../prompt.ts';
import { conformingId } from '../tool-ids.ts';

/** The API demands a cap. Every current model allows at least this much. */
const FALLBACK_OUTPUT_CAP = 8192;
const TOOL_ID = /^[a-zA-Z0-9_-]+$/;
const MEDIA_TYPES = {
  image: ['image/jpeg', 'image/png', 'image/gif', 'image/webp'],
  document: ['application/pdf'],
};

export const encodePrompt: PromptEncoder = (prompt) => {
  const { sampling, format, tools, user } = prompt;
  if ((sampling.temperature ?? 0) > 1) throw new CannotExpress('temperature', 'must be at most 1 for this provider');
  if (sampling.presence_penalty) throw new CannotExpress('presence_penalty');
  if (sampling.frequency_penalty) throw new CannotExpress('frequency_penalty');
  if (format && !format.schema) throw new CannotExpress(format.field, 'needs a JSON schema for this provider');

  const system = encodeParts(prompt.system);
  const request = {
    system: system.length > 0 ? system : undefined,
    messages: encodeMessages(prompt.messages),
    ...(tools.length > 0 && encodeTools(prompt)),
    output_config: format && { format: { type: 'json_schema', schema: format.schema } },
    metadata: user === undefined ? undefined : { user_id: user },
  };

  return ({ model, stream, outputCap, modelMaxOutput, defaults }) => {
    // Newer models refuse temperature together with top_p, so a default yields to the caller's choice of either.
    const { temperature, top_p } = (sampling.temperature ?? sampling.top_p) === undefined ? defaults : sampling;
    return stringify({
      model,
      max_tokens: outputCap ?? modelMaxOutput ?? FALLBACK_OUTPUT_CAP,
      ...request,
      temperature: temperature !== undefined && temperature <= 1 ? temperature : undefined,
      top_p: top_p === 1 ? undefined : top_p,
      stop_sequences: sampling.stop ?? defaults.stop,
      stream: stream || undefined,
    });
  };
};

/** Joins neighbours of one role: the results of parallel tool calls must share the turn that follows the calls. */
function encodeMessages(messages: readonly Message[]) {
  const turns: { role: Message['role']; content: object[] }[] = [];
  for (const { role, parts } of messages) {
    for (const block of encodeParts(parts)) {
      const last = turns.at(-1);
      if (last?.role === role) last.content.push(block);
      else turns.push({ role, content: [block] });
    }
  }
  if (turns.length === 0) throw new CannotExpress('messages', 'needs a user message for this provider');
  return turns;
}

function encodeParts(parts: readonly Part[]): object[] {
  return parts.flatMap((part): object | [] => {
    switch (part.type) {
      case 'text':
        return /\S/.test(part.text) ? { type: 'text', text: part.text } : [];
      case 'toolCall':
        return { type: 'tool_use', id: conformingId(part.id, TOOL_ID), name: part.name, input: toolInput(part) };
      case 'toolResult':
        return {
          type: 'tool_result',
          tool_use_id: conformingId(part.callId, TOOL_ID),
          content: encodeParts(part.content),
        };
      default:
        return encodeMedia(part);
    }
  });
}

function toolInput({ arguments: text, field }: ToolCallPart): RawJson {
  if (text.trim() === '') return new RawJson('{}');
  if (!parseObject(text)) throw new CannotExpress(field, 'must be a JSON object for this provider');
  return new RawJson(text);
}

function encodeMedia({ type, source, field }: MediaPart): object {
  if ('url' in source) return { type, source: { type: 'url', url: source.url } };
  if (!MEDIA_TYPES[type].includes(source.mediaType)) {
    throw new CannotExpress(field, `must be ${MEDIA_TYPES[type].join(' or ')} for this provider`);
  }
  return { type, source: { type: 'base64', media_type: source.mediaType, data: source.base64 } };
}

function encodeTools({ tools, toolChoice = 'auto', parallelToolCalls }: Prompt) {
  const choice =
    typeof toolChoice === 'object'
      ? { type: 'tool', name: toolChoice.name }
      : { type: toolChoice === 'required' ? 'any' : toolChoice };
  const oneAtATime = parallelToolCalls === false && toolChoice !== 'none';
  return {
    tools: tools.map(({ name, description, schema, strict }) => ({
      name,
      description,
      input_schema: !schema || /^\{\s*\}$/.test(schema.text) ? { type: 'object', properties: {} } : schema,
      strict: strict || undefined,
    })),
    tool_choice: { ...choice, disable_parallel_tool_use: oneAtATime || undefined },
  };
}
