import type { Target } from '../dialect.ts';
import { effortOf } from '../effort.ts';
import { conformingId, opaqueUser } from '../ids.ts';
import { mediaURL } from '../media.ts';
import { CannotExpress, type MediaPart, type Message, type Part, type Prompt, type TextPart } from '../prompt.ts';
import { settleSampling } from '../sampling.ts';
import { inputSchema, isMedium, joinedText, mediaIn, resultText, turnsOf } from '../turns.ts';

export function encodePrompt(prompt: Prompt, target: Target): object {
  const { tools, toolChoice, format, reasoning } = prompt;
  const keeps = (part: Part) => part.type !== 'reasoning' || part.seal.issuer === 'openai';
  return {
    model: target.model,
    instructions: joinedText(prompt.system) || undefined,
    input: turnsOf(prompt.messages, { keeps, systemTurns: true }).flatMap(encodeTurn),
    ...(tools.length > 0 && {
      // Here alone, a tool is strict unless it says otherwise.
      tools: tools.map((tool) => ({
        type: 'function',
        name: tool.name,
        description: tool.description,
        parameters: inputSchema(tool),
        strict: tool.strict ?? false,
      })),
      tool_choice: typeof toolChoice === 'object' ? { type: 'function', name: toolChoice.name } : toolChoice,
      parallel_tool_calls: prompt.parallelToolCalls,
    }),
    text: format && {
      format: format.schema
        ? {
            type: 'json_schema',
            name: format.name ?? 'output',
            description: format.description,
            schema: format.schema,
            strict: format.strict ?? false,
          }
        : { type: 'json_object' },
    },
    ...settleSampling(prompt.sampling, target, { takes: ['temperature', 'top_p'] }),
    reasoning:
      reasoning && reasoning.budget !== 0
        ? { effort: effortOf(reasoning), summary: reasoning.effort === 'none' ? undefined : 'auto' }
        : undefined,
    max_output_tokens: target.outputCap,
    safety_identifier: opaqueUser(prompt.user),
    // The caller's dialect keeps no state, so it did not ask the provider to keep any.
    store: false,
    include:
      target.facts?.reasoning === 'none' || target.remedies.has('omitReasoning')
        ? undefined
        : ['reasoning.encrypted_content'],
    stream: target.stream || undefined,
  };
}

function encodeTurn({ role, parts }: Message): object[] {
  if (role === 'system') return [{ role: 'developer', content: joinedText(parts) }];
  if (role === 'assistant') return parts.map(encodeOutput);
  const said = parts.filter((part) => part.type === 'text' || isMedium(part));
  const results = parts
    .filter((part) => part.type === 'toolResult')
    .map((result) => {
      const [text, media] = [resultText(result), mediaIn(result.content)];
      const output =
        media.length > 0 ? [...(text ? [{ type: 'text', text } as const] : []), ...media].map(encodeInput) : text;
      return { type: 'function_call_output', call_id: conformingId(result.callId, 'up-to-64'), output };
    });
  return [...results, ...(said.length > 0 ? [{ role, content: said.map(encodeInput) }] : [])];
}

function encodeOutput(part: Part): object {
  switch (part.type) {
    case 'text':
      return { role: 'assistant', content: part.text };
    case 'toolCall':
      return {
        type: 'function_call',
        call_id: conformingId(part.id, 'up-to-64'),
        name: part.name,
        arguments: part.arguments || '{}',
      };
    case 'reasoning':
      return {
        type: 'reasoning',
        id: part.seal.id,
        summary: part.text ? [{ type: 'summary_text', text: part.text }] : [],
        encrypted_content: part.seal.data,
      };
    default:
      throw new CannotExpress(part.field, "cannot be in an assistant's message for this provider");
  }
}

function encodeInput(part: TextPart | MediaPart): object {
  if (part.type === 'text') return { type: 'input_text', text: part.text };
  if (part.type === 'image') return { type: 'input_image', image_url: mediaURL(part), detail: part.detail ?? 'auto' };
  return 'url' in part.source
    ? { type: 'input_file', file_url: part.source.url }
    : { type: 'input_file', filename: part.name ?? 'document.pdf', file_data: mediaURL(part) };
}
