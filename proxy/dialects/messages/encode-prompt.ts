import { claudeOutputCap, claudeSampling, claudeThinking, situationOf } from '../claude.ts';
import type { Target } from '../dialect.ts';
import { conformingId, opaqueUser } from '../ids.ts';
import { checkUsualType } from '../media.ts';
import { CannotExpress, type Markable, type MediaPart, type Part, type Prompt } from '../prompt.ts';
import { settleSampling } from '../sampling.ts';
import { writeThinking } from '../thinking-blocks.ts';
import { argumentObject, inputSchema, isBlank, turnsOf } from '../turns.ts';
import { addressFields, onVertex } from './platform.ts';

const LIMITS = { takes: ['temperature', 'top_p', 'top_k', 'stop'], maxTemperature: 1 } as const;

export function encodePrompt(prompt: Prompt, target: Target): object {
  const { format, tools, user } = prompt;
  if (format && !format.schema) throw new CannotExpress(format.field, 'needs a JSON schema for this provider');

  const turns = turnsOf(prompt.messages, {
    keeps: (part) => part.type !== 'reasoning' || part.seal.issuer === 'anthropic',
  });
  const outputCap = claudeOutputCap(target, prompt.reasoning);
  const thinking = claudeThinking(situationOf(prompt, turns, outputCap), target);
  const { stop, ...randomness } = claudeSampling(
    settleSampling(prompt.sampling, target, LIMITS),
    prompt.sampling,
    thinking,
  );
  const marked = (part: Part) => ({ ...encodePart(part, target), ...(part.type !== 'reasoning' && marker(part)) });
  const system = prompt.system.filter((part) => !isBlank(part)).map(marked);
  return {
    ...addressFields(target),
    max_tokens: outputCap,
    system: system.length > 0 ? system : undefined,
    messages: turns.map(({ role, parts }) => ({ role, content: parts.map(marked) })),
    ...(tools.length > 0 && encodeTools(prompt)),
    thinking: thinking?.thinking,
    output_config:
      format || thinking?.effort
        ? { effort: thinking?.effort, format: format && { type: 'json_schema', schema: format.schema } }
        : undefined,
    ...randomness,
    stop_sequences: stop,
    metadata: user === undefined ? undefined : { user_id: opaqueUser(user) },
    stream: target.stream || undefined,
  };
}

const marker = ({ cache }: Markable) => cache && { cache_control: { type: 'ephemeral', ttl: cache.ttl } };

function encodePart(part: Part, target: Target): object {
  switch (part.type) {
    case 'text':
      return { type: 'text', text: part.text };
    case 'reasoning':
      return writeThinking(part);
    case 'toolCall':
      return { type: 'tool_use', id: conformingId(part.id, 'anthropic'), name: part.name, input: argumentObject(part) };
    case 'toolResult': {
      const content = part.content.filter((inner) => !isBlank(inner)).map((inner) => encodePart(inner, target));
      return {
        type: 'tool_result',
        tool_use_id: conformingId(part.callId, 'anthropic'),
        content,
        is_error: part.isError || undefined,
      };
    }
    default:
      return encodeMedium(part, target);
  }
}

function encodeMedium(part: MediaPart, target: Target): object {
  const { type, source, name, field } = part;
  checkUsualType(part);
  if ('url' in source && onVertex(target))
    throw new CannotExpress(field, 'must be sent as bytes, not as a link, for this provider');
  return {
    type,
    source:
      'url' in source
        ? { type: 'url', url: source.url }
        : { type: 'base64', media_type: source.mediaType, data: source.base64 },
    title: name,
  };
}

function encodeTools({ tools, toolChoice = 'auto', parallelToolCalls }: Prompt) {
  const choice =
    typeof toolChoice === 'object'
      ? { type: 'tool', name: toolChoice.name }
      : { type: toolChoice === 'required' ? 'any' : toolChoice };
  const oneAtATime = parallelToolCalls === false && toolChoice !== 'none';
  return {
    tools: tools.map((tool) => ({
      name: tool.name,
      description: tool.description,
      input_schema: inputSchema(tool),
      strict: tool.strict || undefined,
      ...marker(tool),
    })),
    tool_choice: { ...choice, disable_parallel_tool_use: oneAtATime || undefined },
  };
}
