import { asObject, asObjects, parseObject } from '../../json/values.ts';
import type { AnswerEvent, AnswerIdentity, Ending } from '../answer.ts';
import type { StreamWriter } from '../dialect.ts';
import { formatFrame } from '../sse.ts';
import { DONE } from './read-answer.ts';
import { writeUsage } from './usage.ts';

const DONE_FRAME = formatFrame({ data: DONE });

const TEXT_FIELDS = { text: 'content', reasoning: 'reasoning_content', refusal: 'refusal' } as const;

const envelope = (object: string, { id, model, createdMs }: AnswerIdentity) => ({
  id: `chatcmpl-${id}`,
  object,
  created: Math.floor(createdMs / 1000),
  model,
});

const toolCall = ({ id, name }: { id: string; name: string }) => ({
  id,
  type: 'function',
  function: { name, arguments: '' },
});

export function writeAnswer(
  identity: AnswerIdentity,
  events: readonly AnswerEvent[],
  { finish, usage }: Ending,
): string {
  const texts: Record<string, string | null> = { content: null, refusal: null };
  const calls: ReturnType<typeof toolCall>[] = [];
  for (const event of events) {
    if (event.type === 'toolCall') calls.push(toolCall(event));
    else if (event.type === 'toolArguments') {
      const call = calls[event.index];
      if (call) call.function.arguments += event.text;
    } else if ('text' in event) texts[TEXT_FIELDS[event.type]] = (texts[TEXT_FIELDS[event.type]] ?? '') + event.text;
  }
  const message = { role: 'assistant', ...texts, tool_calls: calls.length > 0 ? calls : undefined };
  return JSON.stringify({
    ...envelope('chat.completion', identity),
    choices: [{ index: 0, message, logprobs: null, finish_reason: finish }],
    usage: writeUsage(usage),
  });
}

function deltaOf(event: AnswerEvent): object | undefined {
  if (event.type === 'toolCall') return { tool_calls: [{ index: event.index, ...toolCall(event) }] };
  if (event.type === 'toolArguments')
    return { tool_calls: [{ index: event.index, function: { arguments: event.text } }] };
  return 'text' in event ? { [TEXT_FIELDS[event.type]]: event.text } : undefined;
}

export function writeStream(identity: AnswerIdentity, wantsUsage: boolean): StreamWriter {
  const head = envelope('chat.completion.chunk', identity);
  const frame = (members: object) => formatFrame({ data: JSON.stringify({ ...head, ...members }) });
  let opened = false;

  function chunk(delta: object, finish_reason: string | null = null): string {
    if (opened) return frame({ choices: [{ index: 0, delta, logprobs: null, finish_reason }] });
    opened = true;
    return chunk({ role: 'assistant', content: '' }) + chunk(delta, finish_reason);
  }

  return {
    write: (events) =>
      events
        .map(deltaOf)
        .map((delta) => (delta ? chunk(delta) : ''))
        .join(''),
    end: ({ finish, usage }) =>
      chunk({}, finish) + (wantsUsage ? frame({ choices: [], usage: writeUsage(usage) }) : '') + DONE_FRAME,
  };
}

/** The gateway always asks for usage. A caller that did not may index into that chunk's empty `choices`. */
export function forwardStream(wantsUsage: boolean): StreamWriter {
  const isOnlyUsage = (events: readonly AnswerEvent[], data: string) =>
    events[0]?.type === 'usage' && asObjects(asObject(parseObject(data)).choices).length === 0;
  return {
    write: (events, frame) =>
      frame.data.trim() === DONE || (!wantsUsage && isOnlyUsage(events, frame.data)) ? '' : formatFrame(frame),
    end: () => DONE_FRAME,
  };
}
