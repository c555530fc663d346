import { parseObject } from '../../json/values.ts';
import type { Target } from '../dialect.ts';
import { effortOf } from '../effort.ts';
import { conformingId, opaqueUser } from '../ids.ts';
import { mediaURL } from '../media.ts';
import { CannotExpress, type MediaPart, type Message, type Part, type Prompt } from '../prompt.ts';
import { settleSampling } from '../sampling.ts';
import { inputSchema, isMedium, joinedText, mediaIn, resultText, turnsOf } from '../turns.ts';
import { capField } from './pass-through.ts';

const TAKES = ['temperature', 'top_p', 'stop', 'seed', 'presence_penalty', 'frequency_penalty'] as const;

export function encodePrompt(prompt: Prompt, target: Target): object {
  const { tools, toolChoice, format, reasoning } = prompt;
  const { profile, stream } = target;
  const system = joinedText(prompt.system);
  const keeps = (part: Part) => part.type !== 'reasoning' || profile.reasoningField !== undefined;
  return {
    model: target.model,
    messages: [
      ...(system ? [{ role: 'system', content: system }] : []),
      ...turnsOf(prompt.messages, { keeps, systemTurns: profile.firstParty }).flatMap((turn) =>
        encodeTurn(turn, target),
      ),
    ],
    ...(tools.length > 0 && {
      tools: tools.map((tool) => ({
        type: 'function',
        function: {
          name: tool.name,
          description: tool.description,
          parameters: inputSchema(tool),
          strict: tool.strict || undefined,
        },
      })),
      tool_choice:
        typeof toolChoice === 'object' ? { type: 'function', function: { name: toolChoice.name } } : toolChoice,
      parallel_tool_calls: prompt.parallelToolCalls === false ? false : undefined,
    }),
    response_format: format?.schema
      ? {
          type: 'json_schema',
          json_schema: {
            name: format.name ?? 'output',
            description: format.description,
            schema: format.schema,
            strict: format.strict,
          },
        }
      : format && { type: 'json_object' },
    ...settleSampling(prompt.sampling, target, { takes: TAKES, maxStops: profile.firstParty ? 4 : undefined }),
    reasoning_effort: reasoning && effortOf(reasoning),
    [capField(target)]: target.outputCap,
    user: profile.firstParty ? opaqueUser(prompt.user) : undefined,
    ...(stream && { stream, stream_options: profile.refusesStreamOptions ? undefined : { include_usage: true } }),
  };
}

function encodeTurn({ role, parts }: Message, target: Target): object[] {
  if (role === 'system') return [{ role, content: joinedText(parts) }];
  if (role === 'assistant') return [encodeAnswer(parts, target)];

  const results = parts.filter((part) => part.type === 'toolResult');
  // A tool message holds only text, so its images follow in the user's name.
  const said = [
    ...results.flatMap(({ content }) => mediaIn(content)),
    ...parts.filter((part) => part.type !== 'toolResult'),
  ];
  const [only] = said;
  const content = said.length === 1 && only?.type === 'text' ? only.text : said.flatMap(encodeContent);
  return [
    ...results.map((result) => ({
      role: 'tool',
      tool_call_id: conformingId(result.callId, target.profile.toolIds),
      content: resultText(result),
    })),
    ...(only ? [{ role, content }] : []),
  ];
}

function encodeAnswer(parts: readonly Part[], { profile }: Target): object {
  const [medium] = mediaIn(parts);
  if (medium) throw new CannotExpress(medium.field, "cannot be in an assistant's message for this provider");
  const calls = parts.filter((part) => part.type === 'toolCall');
  const thoughts = parts.filter((part) => part.type === 'reasoning');
  const details = thoughts.flatMap(({ text, seal }) =>
    seal.issuer === 'openrouter' ? { ...parseObject(seal.data), text: text || undefined } : [],
  );
  return {
    role: 'assistant',
    content: joinedText(parts) || (calls.length > 0 ? null : ''),
    reasoning_content:
      profile.reasoningField === 'reasoning_content' && (calls.length > 0 || thoughts.length > 0)
        ? thoughts.map(({ text }) => text).join('')
        : undefined,
    reasoning_details: profile.reasoningField === 'reasoning_details' && details.length > 0 ? details : undefined,
    tool_calls:
      calls.length > 0
        ? calls.map(({ id, name, arguments: text }) => ({
            id: conformingId(id, profile.toolIds),
            type: 'function',
            function: { name, arguments: text || '{}' },
          }))
        : undefined,
  };
}

function encodeContent(part: Part): object | [] {
  if (part.type === 'text') return { type: 'text', text: part.text };
  return isMedium(part) ? encodeMedium(part) : [];
}

function encodeMedium(part: MediaPart): object {
  if (part.type === 'image') return { type: 'image_url', image_url: { url: mediaURL(part), detail: part.detail } };
  if ('url' in part.source)
    throw new CannotExpress(part.field, 'must be sent as bytes, not as a link, for this provider');
  return { type: 'file', file: { filename: part.name ?? 'document.pdf', file_data: mediaURL(part) } };
}
