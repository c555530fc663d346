import { NO_USAGE, type Usage } from '../../../policy/usage.ts';
import { RawJson, stringify } from '../../json/raw.ts';
import { parseObject } from '../../json/values.ts';
import { Failure } from '../../providers/failure.ts';
import type { AnswerEvent, AnswerIdentity, Ending, FinishReason } from '../answer.ts';
import { type Block, Blocks } from '../blocks.ts';
import type { EventWriter } from '../codec.ts';
import type { StreamWriter } from '../dialect.ts';
import { packSeal } from '../seal.ts';
import { formatFrame, Outbox, typedEvent } from '../sse.ts';
import { isRedactedByClaude, writeThinking } from '../thinking-blocks.ts';

const STOP_REASONS: Readonly<Record<FinishReason, string>> = {
  stop: 'end_turn',
  stop_sequence: 'stop_sequence',
  length: 'max_tokens',
  tool_calls: 'tool_use',
  content_filter: 'refusal',
};

const head = ({ id, model }: AnswerIdentity) => ({ id: `msg_${id}`, type: 'message', role: 'assistant', model });

/** Other providers do not say which stop sequence they met, so it is known only when there was one. */
const stopOf = (finish: FinishReason, blocks: readonly Block[], stops: readonly string[]) => ({
  stop_reason: finish === 'stop' && blocks.some(({ type }) => type === 'refusal') ? 'refusal' : STOP_REASONS[finish],
  stop_sequence: finish === 'stop_sequence' && stops.length === 1 ? stops[0] : null,
});

const writeUsage = (usage: Usage) => ({
  input_tokens: usage.input,
  cache_creation_input_tokens: usage.cacheWrite + usage.cacheWrite1h,
  cache_read_input_tokens: usage.cacheRead,
  cache_creation: { ephemeral_5m_input_tokens: usage.cacheWrite, ephemeral_1h_input_tokens: usage.cacheWrite1h },
  output_tokens: usage.output,
  output_tokens_details: { thinking_tokens: usage.reasoning },
});

/** Arguments that the cap cut short become an empty object, as Claude's own do. Any others must be whole. */
function inputOf({ text }: Block, finish: FinishReason): object {
  if (parseObject(text)) return new RawJson(text);
  if (finish === 'length') return {};
  throw new Failure('invalidOutput', 'malformed_tool_call');
}

function writeBlock(block: Block, input: object): object {
  if (block.call) return { type: 'tool_use', id: block.call.id, name: block.call.name, input };
  return block.type === 'reasoning' ? writeThinking(block) : { type: 'text', text: block.text };
}

export function writeAnswer(
  identity: AnswerIdentity,
  events: readonly AnswerEvent[],
  { finish, usage }: Ending,
  stops: readonly string[],
): string {
  const blocks = Blocks.of(events);
  const content = blocks.map((block) => writeBlock(block, block.call ? inputOf(block, finish) : {}));
  return stringify({ ...head(identity), content, ...stopOf(finish, blocks, stops), usage: writeUsage(usage) });
}

function deltaOf({ type }: Block, text: string): object {
  if (type === 'toolCall') return { type: 'input_json_delta', partial_json: text };
  return type === 'reasoning' ? { type: 'thinking_delta', thinking: text } : { type: 'text_delta', text };
}

export function writeStream(identity: AnswerIdentity, stops: readonly string[]): EventWriter {
  const outbox = new Outbox();
  const isSigned = (block: Block) => block.type === 'reasoning' && !isRedactedByClaude(block.seal);
  const send = (type: string, { position }: Block, members?: object) =>
    outbox.add(typedEvent(type, { index: position, ...members }));
  let usageSoFar = NO_USAGE;

  function start(): void {
    const message = {
      ...head(identity),
      content: [],
      stop_reason: null,
      stop_sequence: null,
      usage: writeUsage(usageSoFar),
    };
    outbox.add(typedEvent('message_start', { message }));
  }
  const blocks = new Blocks({
    open(block) {
      if (block.position === 0) start();
      send('content_block_start', block, {
        content_block: { ...writeBlock(block, {}), ...(isSigned(block) && { signature: '' }) },
      });
    },
    extend: (block, text) => send('content_block_delta', block, { delta: deltaOf(block, text) }),
    close(block) {
      if (isSigned(block))
        send('content_block_delta', block, {
          delta: { type: 'signature_delta', signature: packSeal(block.seal, 'anthropic') },
        });
      send('content_block_stop', block);
    },
  });

  return {
    write(events) {
      usageSoFar = events.findLast((event) => event.type === 'usage')?.usage ?? usageSoFar;
      blocks.add(events);
      return outbox.take();
    },
    end({ finish, usage }) {
      blocks.end();
      for (const block of blocks.list) if (block.call) inputOf(block, finish);
      if (blocks.list.length === 0) start();
      // Most providers count the input only at the end, so it is repeated here.
      return (
        outbox.take() +
        typedEvent('message_delta', { delta: stopOf(finish, blocks.list, stops), usage: writeUsage(usage) }) +
        typedEvent('message_stop')
      );
    },
  };
}

export function forwardStream(): StreamWriter {
  let stopped = false;
  return {
    write(_events, frame) {
      stopped ||= frame.event === 'message_stop';
      return formatFrame(frame);
    },
    end: () => (stopped ? '' : typedEvent('message_stop')),
  };
}
