import { asObject, asObjects, parseObject } from '../../json/values.ts';
import type { AnswerEvent, AnswerIdentity, Ending, FinishReason } from '../answer.ts';
import { type Block, Blocks } from '../blocks.ts';
import type { EventWriter } from '../codec.ts';
import type { StreamWriter } from '../dialect.ts';
import { CHAT_USAGE, writeUsage } from '../openai-usage.ts';
import { formatFrame, Outbox } from '../sse.ts';
import { writeThinking } from '../thinking-blocks.ts';
import { DONE } from './read-answer.ts';

const DONE_FRAME = formatFrame({ data: DONE });

const TEXT_FIELDS = { text: 'content', reasoning: 'reasoning_content', refusal: 'refusal' } as const;

const envelope = (object: string, { id, model, createdMs }: AnswerIdentity) => ({
  id: `chatcmpl-${id}`,
  object,
  created: Math.floor(createdMs / 1000),
  model,
});

const finishReason = (finish: FinishReason) => (finish === 'stop_sequence' ? 'stop' : finish);

const toolCall = ({ call, text }: Block) => ({
  id: call?.id,
  type: 'function',
  function: { name: call?.name, arguments: text },
});

/** This dialect has no place for a signature. A client that returns the message as it came keeps these. */
function thinkingBlocks(blocks: readonly Block[]) {
  const thoughts = blocks.filter(({ type }) => type === 'reasoning');
  return thoughts.length > 0 ? thoughts.map(writeThinking) : undefined;
}

export function writeAnswer(
  identity: AnswerIdentity,
  events: readonly AnswerEvent[],
  { finish, usage }: Ending,
): string {
  const blocks = Blocks.of(events);
  const textOf = (wanted: Block['type']) =>
    blocks.reduce((all, { type, text }) => (type === wanted ? all + text : all), '');
  const calls = blocks.filter(({ call }) => call).map(toolCall);
  const message = {
    role: 'assistant',
    content: textOf('text') || null,
    refusal: textOf('refusal') || null,
    reasoning_content: textOf('reasoning') || undefined,
    thinking_blocks: thinkingBlocks(blocks),
    tool_calls: calls.length > 0 ? calls : undefined,
  };
  return JSON.stringify({
    ...envelope('chat.completion', identity),
    choices: [{ index: 0, message, logprobs: null, finish_reason: finishReason(finish) }],
    usage: writeUsage(CHAT_USAGE, usage),
  });
}

export function writeStream(identity: AnswerIdentity, wantsUsage: boolean): EventWriter {
  const head = `data: ${JSON.stringify(envelope('chat.completion.chunk', identity)).slice(0, -1)}`;
  const frame = (members: object) => `${head},${JSON.stringify(members).slice(1)}\n\n`;
  const chunkOf = (delta: string, finish = 'null') =>
    `${head},"choices":[{"index":0,"delta":${delta},"logprobs":null,"finish_reason":${finish}}]}\n\n`;
  const chunk = (delta: object, finish: string | null = null) => chunkOf(JSON.stringify(delta), JSON.stringify(finish));

  const outbox = new Outbox();
  outbox.add(chunk({ role: 'assistant', content: '' }));
  const blocks = new Blocks({
    open(block) {
      if (block.call) outbox.add(chunk({ tool_calls: [{ index: block.call.index, ...toolCall(block) }] }));
    },
    extend({ type, call }, text) {
      outbox.add(
        type === 'toolCall'
          ? chunk({ tool_calls: [{ index: call?.index, function: { arguments: text } }] })
          : chunkOf(`{"${TEXT_FIELDS[type]}":${JSON.stringify(text)}}`),
      );
    },
    close() {},
  });

  return {
    write(events) {
      blocks.add(events);
      return outbox.take();
    },
    end({ finish, usage }) {
      blocks.end();
      // Once and whole, because clients differ in whether they join or replace a field that they do not know.
      const last = chunk({ thinking_blocks: thinkingBlocks(blocks.list) }, finishReason(finish));
      return (
        outbox.take() +
        last +
        (wantsUsage ? frame({ choices: [], usage: writeUsage(CHAT_USAGE, usage) }) : '') +
        DONE_FRAME
      );
    },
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
