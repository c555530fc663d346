import { asObject, asObjects, asText, isObject, type JsonObject } from '../../json/values.ts';
import { readPayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import { type AnswerEvent, type FinishReason, textEvents, type WholeAnswer } from '../answer.ts';
import type { StreamReader } from '../dialect.ts';
import type { Frame } from '../sse.ts';
import { usageEvents } from './usage.ts';

const FINISH_REASONS = new Map<unknown, FinishReason>([
  ['length', 'length'],
  ['model_length', 'length'],
  ['tool_calls', 'tool_calls'],
  ['function_call', 'tool_calls'],
  ['content_filter', 'content_filter'],
]);

/** The ways in which compatible servers say that they broke off. */
const BROKEN_OFF = new Set(['error', 'abort', 'insufficient_system_resource']);

const MAX_TRACKED = 1024;

function readFinish(reason: unknown): FinishReason {
  if (BROKEN_OFF.has(asText(reason))) throw new Failure('providerError', `finish_${reason}`);
  return FINISH_REASONS.get(reason) ?? 'stop';
}

function contentEvents(content: unknown): AnswerEvent[] {
  if (!Array.isArray(content)) return textEvents('text', asText(content));
  return asObjects(content).flatMap((part) =>
    part.type === 'thinking'
      ? asObjects(part.thinking).flatMap(({ text }) => textEvents('reasoning', asText(text)))
      : textEvents('text', asText(part.text)),
  );
}

/** Reads a whole message or a delta of one. `calls` numbers the tool calls met so far, by the provider's index. */
function messageEvents(message: JsonObject, calls: Map<unknown, number>): AnswerEvent[] {
  const events = [
    ...textEvents('reasoning', asText(message.reasoning_content) || asText(message.reasoning)),
    ...contentEvents(message.content),
    ...textEvents('refusal', asText(message.refusal)),
  ];
  asObjects(message.tool_calls).forEach((call, position) => {
    const { name, arguments: text, input } = asObject(call.function ?? call.custom);
    const key = call.index ?? position;
    const index = calls.get(key) ?? calls.size;
    if (index >= MAX_TRACKED) throw new Failure('providerError', 'too_many_tool_calls');
    if (!calls.has(key)) events.push({ type: 'toolCall', index, id: asText(call.id), name: asText(name) });
    calls.set(key, index);
    if (asText(text ?? input)) events.push({ type: 'toolArguments', index, text: asText(text ?? input) });
  });
  if (message.audio || message.function_call || asObjects(message.images).length > 0) events.push({ type: 'opaque' });
  return events;
}

export function readAnswer(text: string): WholeAnswer {
  const answer = readPayload(text);
  const choices = asObjects(answer.choices);
  const [first] = choices;
  if (!first || !(isObject(first.message) || first.finish_reason === 'content_filter')) {
    throw new Failure('providerError', 'unreadable_answer');
  }
  const events = choices.flatMap(({ message }) => messageEvents(asObject(message), new Map()));
  return { events: [...events, ...usageEvents(answer.usage, true)], finish: readFinish(first.finish_reason) };
}

export const DONE = '[DONE]';

export class ChatStreamReader implements StreamReader {
  closed = false;
  readonly #calls = new Map<unknown, number>();
  /** By the index of the choice. */
  readonly #finishes = new Map<unknown, FinishReason | undefined>();

  get finish(): FinishReason | undefined {
    const finishes = [...this.#finishes.values()];
    return finishes.includes(undefined) ? undefined : finishes[0];
  }

  read({ event, data }: Frame): AnswerEvent[] {
    if (data.trim() === DONE) {
      this.closed = true;
      return [];
    }
    const chunk = readPayload(data, event === 'error');
    const events: AnswerEvent[] = [];
    for (const { index = 0, delta, finish_reason } of asObjects(chunk.choices)) {
      events.push(...messageEvents(asObject(delta), this.#calls));
      this.#finishes.set(index, finish_reason ? readFinish(finish_reason) : this.#finishes.get(index));
      if (this.#finishes.size > MAX_TRACKED) throw new Failure('providerError', 'too_many_choices');
    }
    const usage = chunk.usage ?? asObject(chunk.x_groq).usage;
    return usage ? [...events, ...usageEvents(usage, this.finish !== undefined)] : events;
  }
}
