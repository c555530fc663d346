import { claudeOutputCap, claudeSampling, claudeThinking, situationOf } from '../claude.ts';
import type { Target } from '../dialect.ts';
import { conformingId } from '../ids.ts';
import { checkUsualType } from '../media.ts';
import {
  CannotExpress,
  type Markable,
  type MediaPart,
  type Message,
  type Part,
  type Prompt,
  type ReasoningPart,
  type Tool,
} from '../prompt.ts';
import { settleSampling } from '../sampling.ts';
import { argumentObject, inputSchema, isBlank, mediaIn, resultText, turnsOf } from '../turns.ts';

const LIMITS = { takes: ['temperature', 'top_p', 'stop'], maxTemperature: 1 } as const;

export function encodePrompt(prompt: Prompt, target: Target): object {
  const { tools, toolChoice, format } = prompt;
  if (format && !format.schema) throw new CannotExpress(format.field, 'needs a JSON schema for this provider');

  // Converse cannot forbid a call to a tool that is on offer, and refuses tool blocks when none is.
  const offersTools = tools.length > 0 && toolChoice !== 'none';
  const keeps = (part: Part) =>
    part.type !== 'reasoning' || part.seal.issuer === 'anthropic' || part.seal.issuer === 'bedrock';
  const turns = turnsOf(offersTools ? prompt.messages : prompt.messages.map(toolsAsText), { keeps });
  const outputCap = claudeOutputCap(target, prompt.reasoning);
  const thinking = claudeThinking(situationOf(prompt, turns, outputCap), target);
  const sampling = claudeSampling(settleSampling(prompt.sampling, target, LIMITS), prompt.sampling, thinking);
  const documents = { count: 0 };
  const blocksOf = (parts: readonly Part[]) =>
    parts.flatMap((part) => [encodePart(part, documents), ...cachePoint(part)]);
  const system = blocksOf(prompt.system.filter((part) => !isBlank(part)));
  return {
    system: system.length > 0 ? system : undefined,
    messages: turns.map(({ role, parts }) => ({ role, content: blocksOf(parts) })),
    toolConfig: offersTools
      ? {
          tools: tools.flatMap((tool) => [encodeTool(tool), ...cachePoint(tool)]),
          toolChoice:
            typeof toolChoice === 'object'
              ? { tool: { name: toolChoice.name } }
              : toolChoice === 'required'
                ? { any: {} }
                : undefined,
        }
      : undefined,
    inferenceConfig: {
      maxTokens: thinking ? outputCap : target.outputCap,
      temperature: sampling.temperature,
      topP: sampling.top_p,
      stopSequences: sampling.stop,
    },
    outputConfig: format?.schema && {
      textFormat: {
        type: 'json_schema',
        structure: {
          jsonSchema: { name: format.name ?? 'output', description: format.description, schema: format.schema.text },
        },
      },
    },
    additionalModelRequestFields: thinking && {
      thinking: thinking.thinking,
      output_config: thinking.effort && { effort: thinking.effort },
    },
  };
}

/** A marker is a block of its own, after the one that it marks. */
const cachePoint = ({ cache }: Markable): object[] =>
  cache ? [{ cachePoint: { type: 'default', ttl: cache.ttl } }] : [];

const toolsAsText = ({ role, parts }: Message): Message => ({
  role,
  parts: parts.flatMap((part): Part | Part[] => {
    if (part.type === 'toolCall')
      return { type: 'text', text: `Called ${part.name} (${part.id}) with ${part.arguments}`, cache: part.cache };
    if (part.type !== 'toolResult') return part;
    return [
      { type: 'text', text: `Result of ${part.callId}: ${resultText(part)}`, cache: part.cache },
      ...mediaIn(part.content),
    ];
  }),
});

function encodeTool(tool: Tool): object {
  if (!/^[\w-]{1,64}$/.test(tool.name))
    throw new CannotExpress(tool.field, 'must be at most 64 letters, digits, "_" and "-" for this provider');
  return {
    toolSpec: {
      name: tool.name,
      description: tool.description || undefined,
      inputSchema: { json: inputSchema(tool) },
      strict: tool.strict || undefined,
    },
  };
}

function encodePart(part: Part, documents: { count: number }): object {
  switch (part.type) {
    case 'text':
      return { text: part.text };
    case 'reasoning':
      return { reasoningContent: encodeReasoning(part) };
    case 'toolCall':
      return { toolUse: { toolUseId: conformingId(part.id, 'bedrock'), name: part.name, input: argumentObject(part) } };
    case 'toolResult': {
      const content = part.content.filter((inner) => !isBlank(inner)).map((inner) => encodePart(inner, documents));
      return {
        toolResult: {
          toolUseId: conformingId(part.callId, 'bedrock'),
          content,
          status: part.isError ? 'error' : undefined,
        },
      };
    }
    default:
      return encodeMedium(part, documents);
  }
}

function encodeReasoning({ text, seal: { issuer, data, redacted } }: ReasoningPart): object {
  if (!redacted) return { reasoningText: { text, signature: data } };
  return { redactedContent: issuer === 'bedrock' ? data : Buffer.from(data).toString('base64') };
}

function encodeMedium(part: MediaPart, documents: { count: number }): object {
  const { type, source, field, name = '' } = part;
  if ('url' in source) throw new CannotExpress(field, 'must be sent as bytes, not as a link, for this provider');
  checkUsualType(part);
  const medium = { format: source.mediaType.split('/')[1], source: { bytes: source.base64 } };
  if (type === 'image') return { image: medium };
  // A name must be unique, and hold little but letters and single spaces.
  return {
    document: {
      ...medium,
      name: `${
        name
          .replace(/[^a-zA-Z0-9-]+/g, ' ')
          .slice(0, 100)
          .trim() || 'document'
      } ${++documents.count}`,
    },
  };
}
