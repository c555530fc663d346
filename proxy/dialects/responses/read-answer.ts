import { asObject, asObjects, asText, type JsonObject } from '../../json/values.ts';
import { embeddedFailure, parsePayload, readPayload } from '../../providers/classify.ts';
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
import { RESPONSES_USAGE, usageEvents } from '../openai-usage.ts';
import type { Frame } from '../sse.ts';

const MAX_ITEMS = 4096;

const isCall = ({ type }: JsonObject) => type === 'function_call' || type === 'custom_tool_call';

const readFinish = (response: JsonObject, calls: number) =>
  billing(usageEvents(RESPONSES_USAGE, response.usage, true, response.service_tier), () => finishOf(response, calls));

function finishOf(response: JsonObject, calls: number): FinishReason {
  if (response.error) throw embeddedFailure(response);
  if (response.status === 'incomplete')
    return asObject(response.incomplete_details).reason === 'content_filter' ? 'content_filter' : 'length';
  if ((response.status ?? 'completed') !== 'completed') throw new Failure('providerError', 'unfinished_response');
  return calls > 0 ? 'tool_calls' : 'stop';
}

const openingEvents = (item: JsonObject, index: number): AnswerEvent[] => {
  if (isCall(item)) return [{ type: 'toolCall', index, id: asText(item.call_id), name: asText(item.name) }];
  return item.type === 'message' || item.type === 'reasoning' ? [] : [{ type: 'opaque' }];
};

function contentEvents(item: JsonObject, index: number): AnswerEvent[] {
  if (isCall(item)) return argumentEvents(index, asText(item.arguments ?? item.input));
  if (item.type === 'reasoning') {
    return textEvents(
      'reasoning',
      [...asObjects(item.summary), ...asObjects(item.content)].map(({ text }) => asText(text)).join('\n\n'),
    );
  }
  return asObjects(item.content).flatMap(({ text, refusal }) => [
    ...textEvents('text', asText(text)),
    ...textEvents('refusal', asText(refusal)),
  ]);
}

function closingEvents({ type, id, encrypted_content }: JsonObject): AnswerEvent[] {
  const data = asText(encrypted_content);
  if (data === '') return [];
  const state = { type: 'state', id: data } as const;
  return type === 'reasoning' ? [{ type: 'seal', seal: { issuer: 'openai', data, id: asText(id) } }, state] : [state];
}

/** What a later call may refer to, if the provider stored it, and the bill. */
function endingEvents(response: JsonObject): AnswerEvent[] {
  const stored = response.store === false ? [] : [response, ...asObjects(response.output)];
  return [
    ...stored.flatMap(({ id }) => (id ? { type: 'state' as const, id: asText(id) } : [])),
    ...usageEvents(RESPONSES_USAGE, response.usage, true, response.service_tier),
  ];
}

export function readAnswer(text: string): WholeAnswer {
  const response = parsePayload(text);
  if (!Array.isArray(response.output) && !response.error) throw new Failure('providerError', 'unreadable_answer');
  let calls = 0;
  const events = asObjects(response.output).flatMap((item) => {
    const index = isCall(item) ? calls++ : -1;
    return [...openingEvents(item, index), ...contentEvents(item, index), ...closingEvents(item)];
  });
  return { events: [...events, ...endingEvents(response)], finish: readFinish(response, calls) };
}

const TEXT_DELTAS = new Map<unknown, 'text' | 'refusal' | 'reasoning'>([
  ['response.output_text.delta', 'text'],
  ['response.refusal.delta', 'refusal'],
  ['response.reasoning_summary_text.delta', 'reasoning'],
  ['response.reasoning_text.delta', 'reasoning'],
]);

export class ResponsesStreamReader implements StreamReader {
  finish: FinishReason | undefined;
  /** By output index. `call` is its place among the tool calls. */
  readonly #items = new Map<unknown, { call: number; hadDeltas: boolean }>();
  #calls = 0;

  get closed(): boolean {
    return this.finish !== undefined;
  }

  read({ event, data }: Frame): AnswerEvent[] {
    const payload = readPayload(data, event === 'error');
    const { type, output_index, delta } = payload;
    const known = this.#items.get(output_index);
    const prose = TEXT_DELTAS.get(type);
    if (
      prose ||
      type === 'response.function_call_arguments.delta' ||
      type === 'response.custom_tool_call_input.delta'
    ) {
      if (known) known.hadDeltas = true;
      return prose ? textEvents(prose, asText(delta)) : argumentEvents(known?.call ?? -1, asText(delta));
    }
    switch (type) {
      case 'response.reasoning_summary_part.added':
        return known?.hadDeltas ? textEvents('reasoning', '\n\n') : [];
      case 'response.output_item.added':
        return this.#open(output_index, asObject(payload.item));
      case 'response.output_item.done': {
        const item = asObject(payload.item);
        const opening = known ? [] : this.#open(output_index, item);
        // Some servers send an item only once it is whole.
        const content = known?.hadDeltas ? [] : contentEvents(item, this.#items.get(output_index)?.call ?? -1);
        return [...opening, ...content, ...closingEvents(item)];
      }
      case 'response.completed':
      case 'response.incomplete':
      case 'response.failed':
        this.finish = readFinish(
          { status: type.slice('response.'.length), ...asObject(payload.response) },
          this.#calls,
        );
        return endingEvents(asObject(payload.response));
      default:
        return [];
    }
  }

  #open(outputIndex: unknown, item: JsonObject): AnswerEvent[] {
    if (this.#items.size >= MAX_ITEMS) throw new Failure('providerError', 'too_many_items');
    const call = isCall(item) ? this.#calls++ : -1;
    this.#items.set(outputIndex, { call, hadDeltas: false });
    return openingEvents(item, call);
  }
}
