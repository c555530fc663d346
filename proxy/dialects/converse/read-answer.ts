import { RawJson } from '../../json/raw.ts';
import { asCount, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import {
  type AnswerEvent,
  argumentEvents,
  billing,
  type FinishReason,
  sealEvents,
  textEvents,
  type WholeAnswer,
} from '../answer.ts';
import type { StreamReader } from '../dialect.ts';
import type { Seal } from '../seal.ts';
import type { Frame } from '../sse.ts';

const FINISH_REASONS = new Map<unknown, FinishReason>([
  ['stop_sequence', 'stop_sequence'],
  ['max_tokens', 'length'],
  ['model_context_window_exceeded', 'length'],
  ['tool_use', 'tool_calls'],
  ['guardrail_intervened', 'content_filter'],
  ['content_filtered', 'content_filter'],
  ['refusal', 'content_filter'],
]);

function readFinish(reason: unknown): FinishReason {
  if (reason === 'malformed_tool_use' || reason === 'malformed_model_output')
    throw new Failure('invalidOutput', reason);
  return FINISH_REASONS.get(reason) ?? 'stop';
}

/** Cache counts are in addition to `inputTokens`. */
function usageEvents(reported: unknown): AnswerEvent[] {
  if (!reported) return [];
  const { inputTokens, outputTokens, cacheReadInputTokens, cacheWriteInputTokens, cacheDetails } = asObject(reported);
  const written = asCount(cacheWriteInputTokens);
  const cacheWrite1h = Math.min(written, asCount(asObjects(cacheDetails).find(({ ttl }) => ttl === '1h')?.inputTokens));
  const usage = {
    input: asCount(inputTokens),
    output: asCount(outputTokens),
    cacheRead: asCount(cacheReadInputTokens),
    cacheWrite: written - cacheWrite1h,
    cacheWrite1h,
    reasoning: 0,
  };
  return [{ type: 'usage', usage, final: true }];
}

/** Claude's redacted thinking is text, which Converse encodes once more. Unwrapped, it is good on Anthropic's API too. */
function redactedSeal(base64: string): Seal {
  const data = Buffer.from(base64, 'base64').toString('latin1');
  return /^[A-Za-z0-9+/=]*$/.test(data)
    ? { issuer: 'anthropic', data, redacted: true }
    : { issuer: 'bedrock', data: base64, redacted: true };
}

/** Reads a block other than a tool call, or a delta to one. */
function proseEvents({ text, reasoningContent, image }: JsonObject): AnswerEvent[] {
  if (image) return [{ type: 'opaque' }];
  if (!reasoningContent) return textEvents('text', asText(text));
  const { reasoningText = reasoningContent, redactedContent } = asObject(reasoningContent);
  const { text: thought, signature } = asObject(reasoningText);
  return [
    ...textEvents('reasoning', asText(thought)),
    ...sealEvents({ issuer: 'anthropic', data: asText(signature) }),
    ...sealEvents(redactedSeal(asText(redactedContent))),
  ];
}

const toolCallEvent = ({ toolUseId, name }: JsonObject, index: number): AnswerEvent => ({
  type: 'toolCall',
  index,
  id: asText(toolUseId),
  name: asText(name),
});

export function readAnswer(text: string): WholeAnswer {
  const answer = readPayload(text);
  if (!answer.stopReason) throw new Failure('providerError', 'unreadable_answer');
  const raw = new RawJson(text).at('output', 'message', 'content');
  let calls = 0;
  const events = asObjects(asObject(asObject(answer.output).message).content).flatMap((block, position) => {
    if (!block.toolUse) return proseEvents(block);
    const [call, index] = [asObject(block.toolUse), calls++];
    return [
      toolCallEvent(call, index),
      ...argumentEvents(index, call.input ? raw.at(position, 'toolUse', 'input').text : ''),
    ];
  });
  const usage = usageEvents(answer.usage);
  return { events: [...events, ...usage], finish: billing(usage, () => readFinish(answer.stopReason)) };
}

export class ConverseStreamReader implements StreamReader {
  finish: FinishReason | undefined;
  #hasUsage = false;
  /** Blocks never overlap, so arguments belong to the latest call. */
  #calls = 0;

  get closed(): boolean {
    return this.#hasUsage && this.finish !== undefined;
  }

  read({ event, data }: Frame): AnswerEvent[] {
    const { start, delta, stopReason, usage } = readPayload(data, event === 'error');
    if (event === 'messageStop') this.finish = readFinish(stopReason);
    if (event === 'metadata') {
      this.#hasUsage = true;
      return usageEvents(usage);
    }
    const [begun, extended] = [asObject(start).toolUse, asObject(delta).toolUse];
    if (begun) return [toolCallEvent(asObject(begun), this.#calls++)];
    return extended ? argumentEvents(this.#calls - 1, asText(asObject(extended).input)) : proseEvents(asObject(delta));
  }
}
