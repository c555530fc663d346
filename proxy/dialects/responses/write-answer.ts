import type { JsonBody } from '../../json/body.ts';
import { RawJson, stringify } from '../../json/raw.ts';
import { parseObject } from '../../json/values.ts';
import type { AnswerEvent, AnswerIdentity, Ending, FinishReason } from '../answer.ts';
import { type Block, Blocks } from '../blocks.ts';
import type { EventWriter } from '../codec.ts';
import { RESPONSES_USAGE, writeUsage } from '../openai-usage.ts';
import { packSeal } from '../seal.ts';
import { Outbox, typedEvent } from '../sse.ts';
import type { ToolOrigin } from './tools.ts';

export interface AnswerContext {
  readonly request: JsonBody;
  readonly toolNames: ReadonlyMap<string, ToolOrigin>;
  readonly identity: AnswerIdentity;
}

/** In the id of each item that the gateway made, which no provider has stored. */
export const OWN_ID = '_sluice_';

const INCOMPLETE: Partial<Record<FinishReason, string>> = {
  length: 'max_output_tokens',
  content_filter: 'content_filter',
};

/** A response repeats its request's settings. These stand where the request had none. */
const ECHOED = {
  instructions: null,
  max_output_tokens: null,
  metadata: {},
  parallel_tool_calls: true,
  reasoning: null,
  temperature: null,
  text: { format: { type: 'text' } },
  tool_choice: 'auto',
  tools: [],
  top_p: null,
};

function writeResponse(
  { request: { value, raw }, identity }: AnswerContext,
  output: readonly object[],
  ending?: Ending,
): object {
  const reason = ending && INCOMPLETE[ending.finish];
  return {
    id: `resp${OWN_ID}${identity.id}`,
    object: 'response',
    created_at: Math.floor(identity.createdMs / 1000),
    status: ending ? (reason ? 'incomplete' : 'completed') : 'in_progress',
    error: null,
    incomplete_details: reason ? { reason } : null,
    model: identity.model,
    output,
    ...Object.fromEntries(
      Object.entries(ECHOED).map(([field, otherwise]) => [
        field,
        value[field] === undefined ? otherwise : raw.at(field),
      ]),
    ),
    store: false,
    usage: ending ? writeUsage(RESPONSES_USAGE, ending.usage) : null,
  };
}

const partOf = ({ type, text }: Block) => {
  if (type === 'reasoning') return { type: 'summary_text', text };
  return type === 'refusal'
    ? { type: 'refusal', refusal: text }
    : { type: 'output_text', text, annotations: [], logprobs: [] };
};

/** A custom tool was offered as a function of one string. */
function customInput({ text }: Block): string {
  const input = parseObject(text)?.input;
  return typeof input === 'string' ? input : text;
}

const originOf = ({ call }: Block, { toolNames }: AnswerContext): ToolOrigin | undefined =>
  call && (toolNames.get(call.name) ?? { kind: 'function', name: call.name });

function writeItem(block: Block, context: AnswerContext, status: 'in_progress' | 'completed' | 'incomplete') {
  const id = (prefix: string) => `${prefix}${OWN_ID}${context.identity.id}_${block.position}`;
  const parts = block.text === '' ? [] : [partOf(block)];
  const origin = originOf(block, context);
  const call = { status, call_id: block.call?.id, name: origin?.name, namespace: origin?.namespace };
  switch (origin?.kind) {
    case 'function':
      return { id: id('fc'), type: 'function_call', ...call, arguments: block.text };
    case 'custom':
      return { id: id('ctc'), type: 'custom_tool_call', ...call, input: customInput(block) };
    case 'tool_search':
      return {
        id: id('tsc'),
        type: 'tool_search_call',
        status,
        call_id: call.call_id,
        execution: 'client',
        arguments: parseObject(block.text) ? new RawJson(block.text) : {},
      };
    default:
      if (block.type !== 'reasoning')
        return { id: id('msg'), type: 'message', status, role: 'assistant', content: parts };
      return {
        id: id('rs'),
        type: 'reasoning',
        summary: parts,
        encrypted_content: status === 'in_progress' ? undefined : packSeal(block.seal, 'openai'),
      };
  }
}

export function writeAnswer(context: AnswerContext, events: readonly AnswerEvent[], ending: Ending): string {
  const blocks = Blocks.of(events);
  const cut = INCOMPLETE[ending.finish] && blocks.at(-1);
  return stringify(
    writeResponse(
      context,
      blocks.map((block) => writeItem(block, context, block === cut ? 'incomplete' : 'completed')),
      ending,
    ),
  );
}

/** For each kind of prose: the events for its part and its text, the part's index, and the field of the finished text. */
const PROSE = {
  text: {
    part: 'content_part',
    text: 'output_text',
    place: { content_index: 0 },
    extra: { logprobs: [] },
    field: 'text',
  },
  refusal: { part: 'content_part', text: 'refusal', place: { content_index: 0 }, extra: {}, field: 'refusal' },
  reasoning: {
    part: 'reasoning_summary_part',
    text: 'reasoning_summary_text',
    place: { summary_index: 0 },
    extra: {},
    field: 'text',
  },
};

export function writeStream(context: AnswerContext): EventWriter {
  const outbox = new Outbox();
  const output: object[] = [];
  let sequence = 0;
  let status: 'completed' | 'incomplete' = 'completed';
  let place = {};
  const send = (type: string, members: object) =>
    outbox.add(typedEvent(`response.${type}`, { sequence_number: sequence++, ...members }));

  const blocks = new Blocks({
    open(block) {
      const item = writeItem(block, context, 'in_progress');
      send('output_item.added', { output_index: block.position, item });
      place = {
        item_id: item.id,
        output_index: block.position,
        ...(block.type !== 'toolCall' && PROSE[block.type].place),
      };
    },
    extend(block, delta) {
      if (block.type !== 'toolCall') {
        const { part, text, extra } = PROSE[block.type];
        if (block.text.length === delta.length)
          send(`${part}.added`, { ...place, part: partOf({ ...block, text: '' }) });
        send(`${text}.delta`, { ...place, delta, ...extra });
      } else if (originOf(block, context)?.kind === 'function')
        send('function_call_arguments.delta', { ...place, delta });
    },
    close(block) {
      const origin = originOf(block, context);
      if (block.type !== 'toolCall' && block.text !== '') {
        const { part, text, extra, field } = PROSE[block.type];
        send(`${text}.done`, { ...place, [field]: block.text, ...extra });
        send(`${part}.done`, { ...place, part: partOf(block) });
      } else if (origin?.kind === 'function')
        send('function_call_arguments.done', { ...place, name: origin.name, arguments: block.text });
      else if (origin?.kind === 'custom') {
        send('custom_tool_call_input.delta', { ...place, delta: customInput(block) });
        send('custom_tool_call_input.done', { ...place, input: customInput(block) });
      }
      output.push(writeItem(block, context, status));
      send('output_item.done', { output_index: block.position, item: output.at(-1) });
    },
  });

  for (const type of ['created', 'in_progress']) send(type, { response: writeResponse(context, []) });
  return {
    write(events) {
      blocks.add(events);
      return outbox.take();
    },
    end(ending) {
      if (INCOMPLETE[ending.finish]) status = 'incomplete';
      blocks.end();
      send(status, { response: writeResponse(context, output, ending) });
      return outbox.take();
    },
  };
}
