import { asObject, asObjects, asText, isObject, type JsonObject } from '../../json/values.ts';
import { checkPayload, parsePayload } from '../../providers/classify.ts';
import { Failure } from '../../providers/failure.ts';
import {
  type AnswerEvent,
  argumentEvents,
  billing,
  type FinishReason,
  textEvents,
  type WholeAnswer,
} from '../answer.ts';
import type { StreamReader } from '../dialect.ts';
import { CHAT_USAGE, usageEvents } from '../openai-usage.ts';
import type { Frame } from '../sse.ts';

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
const MAX_UNNAMED = 4096;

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

/** OpenRouter relays another vendor's signature in these. */
const detailEvents = (details: unknown): AnswerEvent[] =>
  asObjects(details)
    .filter(({ signature, data }) => signature || data)
    .map(({ text: _, ...detail }) => ({ type: 'seal', seal: { issuer: 'openrouter', data: JSON.stringify(detail) } }));

/** Numbers an answer's tool calls from 0, whatever a server does with `index` and `id`. */
class ToolCalls {
  readonly #bySlot = new Map<unknown, { index?: number; id: string; early: string }>();
  #count = 0;

  read(call: JsonObject, position: number): AnswerEvent[] {
    const { name, arguments: given, input } = asObject(call.function ?? call.custom);
    const id = asText(call.id);
    const slot = call.index ?? position;
    const text = isObject(given) ? JSON.stringify(given) : asText(given ?? input);
    let known = this.#bySlot.get(slot);
    // Some servers give every call index 0, and then only a new id shows that another has begun.
    if (known?.index !== undefined && !(name && id && id !== known.id)) return argumentEvents(known.index, text);

    // A call begins once it has a name, which may come after its id.
    known =
      known && known.index === undefined ? { id: known.id || id, early: known.early + text } : { id, early: text };
    if (
      this.#bySlot.set(slot, known).size > MAX_TRACKED ||
      this.#count >= MAX_TRACKED ||
      (known.early.length > MAX_UNNAMED && !name)
    ) {
      throw new Failure('providerError', 'too_many_tool_calls');
    }
    if (!name) return [];
    known.index = this.#count++;
    return [
      { type: 'toolCall', index: known.index, id: known.id, name: asText(name) },
      ...argumentEvents(known.index, known.early),
    ];
  }
}

/** Reads a whole message or a delta of one. */
function messageEvents(message: JsonObject, calls: ToolCalls): AnswerEvent[] {
  const { reasoning_content, reasoning, reasoning_details, content, refusal, tool_calls } = message;
  const events = textEvents('reasoning', asText(reasoning_content) || asText(reasoning));
  const add = (more: readonly AnswerEvent[]) => {
    for (const event of more) events.push(event);
  };
  if (reasoning_details) add(detailEvents(reasoning_details));
  add(contentEvents(content));
  if (refusal) add(textEvents('refusal', asText(refusal)));
  if (tool_calls) add(asObjects(tool_calls).flatMap((call, position) => calls.read(call, position)));
  if (message.audio || message.function_call || asObjects(message.images).length > 0) events.push({ type: 'opaque' });
  return events;
}

export function readAnswer(text: string): WholeAnswer {
  const answer = parsePayload(text);
  const usage = usageEvents(CHAT_USAGE, answer.usage, true, answer.service_tier);
  return billing(usage, () => {
    const choices = asObjects(checkPayload(answer).choices);
    const [first] = choices;
    if (!first || !(isObject(first.message) || first.finish_reason === 'content_filter')) {
      throw new Failure('providerError', 'unreadable_answer');
    }
    const events = choices.flatMap(({ message }) => messageEvents(asObject(message), new ToolCalls()));
    return { events: [...events, ...usage], finish: readFinish(first.finish_reason) };
  });
}

export const DONE = '[DONE]';

export class ChatStreamReader implements StreamReader {
  closed = false;
  readonly #calls = new ToolCalls();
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
    const chunk = parsePayload(data);
    const reported = chunk.usage ?? asObject(chunk.x_groq).usage;
    if (!reported) return this.#readChoices(checkPayload(chunk, event === 'error'));
    const usage = () => usageEvents(CHAT_USAGE, reported, this.finish !== undefined, chunk.service_tier);
    return [...billing(usage(), () => this.#readChoices(checkPayload(chunk, event === 'error'))), ...usage()];
  }

  #readChoices({ choices }: JsonObject): AnswerEvent[] {
    const events = asObjects(choices).map(({ index = 0, delta, finish_reason }) => {
      this.#finishes.set(index, finish_reason ? readFinish(finish_reason) : this.#finishes.get(index));
      if (this.#finishes.size > MAX_TRACKED) throw new Failure('providerError', 'too_many_choices');
      return messageEvents(asObject(delta), this.#calls);
    });
    return events.length === 1 ? (events[0] as AnswerEvent[]) : events.flat();
  }
}
