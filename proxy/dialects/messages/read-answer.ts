import { NO_USAGE, type Usage } from '../../../policy/usage.ts';
import { RawJson } from '../../json/raw.ts';
import { asCount, asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import { type AnswerEvent, type FinishReason, sealEvents, textEvents, type WholeAnswer } from '../answer.ts';
import type { StreamReader } from '../dialect.ts';
import type { Frame } from '../sse.ts';

const FINISH_REASONS = new Map<unknown, FinishReason>([
  ['max_tokens', 'length'],
  ['model_context_window_exceeded', 'length'],
  ['stop_sequence', 'stop_sequence'],
  ['tool_use', 'tool_calls'],
  ['refusal', 'content_filter'],
]);

const readFinish = (reason: unknown): FinishReason => FINISH_REASONS.get(reason) ?? 'stop';

/** Cache counts are in addition to `input_tokens`. A stream's later reports may leave earlier counts out. */
function readUsage(reported: JsonObject, earlier: Usage): Usage {
  const count = (value: unknown, otherwise: number) => (typeof value === 'number' ? asCount(value) : otherwise);
  const written = count(reported.cache_creation_input_tokens, earlier.cacheWrite + earlier.cacheWrite1h);
  const forAnHour = Math.min(
    written,
    count(asObject(reported.cache_creation).ephemeral_1h_input_tokens, earlier.cacheWrite1h),
  );
  return {
    input: count(reported.input_tokens, earlier.input),
    output: count(reported.output_tokens, earlier.output),
    cacheRead: count(reported.cache_read_input_tokens, earlier.cacheRead),
    cacheWrite: written - forAnHour,
    cacheWrite1h: forAnHour,
    reasoning: count(asObject(reported.output_tokens_details).thinking_tokens, earlier.reasoning),
  };
}

function tierOf(usage: unknown): string | undefined {
  const { speed, service_tier } = asObject(usage);
  return speed === 'fast' ? speed : asText(service_tier) || undefined;
}

/** Reads a block other than a tool call, or a delta to one. */
const proseEvents = ({ type, text, thinking, signature, data }: JsonObject): AnswerEvent[] => [
  ...textEvents('reasoning', asText(thinking)),
  ...sealEvents({ issuer: 'anthropic', data: asText(signature) }),
  ...(type === 'redacted_thinking' ? sealEvents({ issuer: 'anthropic', data: asText(data), redacted: true }) : []),
  ...textEvents('text', asText(text)),
  ...(/_tool_|compaction/.test(asText(type)) ? [{ type: 'opaque' } as const] : []),
];

const toolCallEvent = ({ id, name }: JsonObject, index: number): AnswerEvent => ({
  type: 'toolCall',
  index,
  id: asText(id),
  name: asText(name),
});

export function readAnswer(text: string): WholeAnswer {
  const answer = readPayload(text);
  if (!Array.isArray(answer.content)) throw new Failure('providerError', 'unreadable_answer');
  const raw = new RawJson(text);
  let calls = 0;
  const events = asObjects(answer.content).flatMap((block, position): AnswerEvent[] => {
    if (block.type !== 'tool_use') return proseEvents(block);
    const index = calls++;
    const input = block.input ? raw.at('content', position, 'input').text : '{}';
    return [toolCallEvent(block, index), { type: 'toolArguments', index, text: input }];
  });
  if (answer.usage)
    events.push({
      type: 'usage',
      usage: readUsage(asObject(answer.usage), NO_USAGE),
      final: true,
      serviceTier: tierOf(answer.usage),
    });
  return { events, finish: readFinish(answer.stop_reason) };
}

export class MessagesStreamReader implements StreamReader {
  finish: FinishReason | undefined;
  closed = false;
  #usage = NO_USAGE;
  #calls = 0;
  /** Blocks never overlap, so at most one tool call is open. */
  #openCall: { index: number; hasArguments: boolean } | undefined;

  read({ event, data }: Frame): AnswerEvent[] {
    const payload = readPayload(data, event === 'error');
    switch (payload.type) {
      case 'message_start':
        return this.#report(asObject(payload.message).usage);
      case 'content_block_start':
        return this.#openBlock(asObject(payload.content_block));
      case 'content_block_delta':
        return this.#extendBlock(asObject(payload.delta));
      case 'content_block_stop':
        return this.#closeBlock();
      case 'message_delta': {
        const { stop_reason } = asObject(payload.delta);
        if (stop_reason) this.finish = readFinish(stop_reason);
        return this.#report(payload.usage);
      }
      default:
        this.closed ||= payload.type === 'message_stop';
        return [];
    }
  }

  #report(usage: unknown): AnswerEvent[] {
    if (!usage) return [];
    this.#usage = readUsage(asObject(usage), this.#usage);
    return [{ type: 'usage', usage: this.#usage, final: this.finish !== undefined, serviceTier: tierOf(usage) }];
  }

  #openBlock(block: JsonObject): AnswerEvent[] {
    if (block.type !== 'tool_use') return proseEvents(block);
    this.#openCall = { index: this.#calls++, hasArguments: false };
    return [toolCallEvent(block, this.#openCall.index)];
  }

  #extendBlock(delta: JsonObject): AnswerEvent[] {
    if (delta.type === 'text_delta') return textEvents('text', asText(delta.text));
    const text = asText(delta.partial_json);
    if (!this.#openCall || text === '') return proseEvents(delta);
    this.#openCall.hasArguments = true;
    return [{ type: 'toolArguments', index: this.#openCall.index, text }];
  }

  /** A call with no arguments streams none, where clients of other dialects expect an empty object. */
  #closeBlock(): AnswerEvent[] {
    const call = this.#openCall;
    this.#openCall = undefined;
    return call && !call.hasArguments ? [{ type: 'toolArguments', index: call.index, text: '{}' }] : [];
  }
}
