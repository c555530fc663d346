// Valid answers in each provider's dialect, as the simulator writes them, and their mutations.

import { EventStreamCodec } from '@smithy/eventstream-codec';
import { eventStreamParser } from '../../proxy/dialects/converse/event-stream.ts';
import { formatFrame, sseParser } from '../../proxy/dialects/sse.ts';
import { anthropic } from '../../simulator/anthropic.ts';
import { converse } from '../../simulator/converse.ts';
import { gemini } from '../../simulator/gemini.ts';
import { openai } from '../../simulator/openai.ts';
import { responses } from '../../simulator/responses.ts';
import { asBytes, MANY, mutateBytes, mutatorFor, wordsIn } from './mutate.ts';

const hello = { model: 'model', stream: true, max_tokens: 50, messages: [{ role: 'user', content: 'Hello' }] };
const EXCHANGES = {
  chat: openai.read({ ...hello, stream_options: { include_usage: true } }, ''),
  messages: anthropic.read(hello, ''),
  responses: responses.read({ model: 'model', stream: true, input: 'Hello' }, ''),
  gemini: gemini.read(
    { contents: [{ role: 'user', parts: [{ text: 'Hello' }] }] },
    '/v1beta/models/model:streamGenerateContent',
  ),
  converse: converse.read(
    { messages: [{ role: 'user', content: [{ text: 'Hello' }] }] },
    '/model/model/converse-stream',
  ),
};

const common = { tag: 'tag', model: 'model', usage: { input: 9, output: 3 } };
const REPLIES = [
  { ...common, finish: 'stop', pieces: ['Write to [EMAIL_1] ', 'or bob@exam', 'ple.com'].map((text) => ({ text })) },
  {
    ...common,
    finish: 'tools',
    reasoning: 'Hmm',
    pieces: ['weather', 'files__patch'].map((name, index) => ({
      index,
      name,
      input: { city: 'Oslo', input: 'ada@example.com' },
    })),
  },
];

function eventsOf(dialect, reply) {
  const { stream } = EXCHANGES[dialect];
  const parts = [
    stream.opening(reply),
    reply.reasoning ? stream.reasoning(reply, reply.reasoning) : '',
    ...reply.pieces.map((piece, position) => stream.piece(reply, piece, position)),
    stream.closing(reply),
    stream.terminator?.(reply) ?? '',
  ];
  const parser = dialect === 'converse' ? eventStreamParser() : sseParser();
  return [...parser.push(Buffer.concat(parts.map((part) => Buffer.from(part))))].map(({ event, data }) => ({
    event,
    payload: data.startsWith('{') ? JSON.parse(data) : undefined,
    data,
  }));
}

const words = wordsIn('proxy/dialects', /(read-answer|outline|openai-usage)\.ts$/);
const SAMPLES = Object.fromEntries(
  Object.keys(EXCHANGES).map((dialect) => {
    const wholes = REPLIES.map((reply) => JSON.parse(JSON.stringify(EXCHANGES[dialect].whole(reply))));
    const streams = REPLIES.map((reply) => eventsOf(dialect, reply));
    const payloads = streams.flat().flatMap(({ payload }) => payload ?? []);
    return [dialect, { wholes, streams, mutate: mutatorFor([...wholes, ...payloads], words) }];
  }),
);

export function mutatedAnswer(dice, dialect) {
  const { wholes, mutate } = SAMPLES[dialect];
  return asBytes(dice, mutate(dice, dice.pick(wholes)));
}

const aws = new EventStreamCodec(String, (text) => Buffer.from(text));
const header = (value) => ({ type: 'string', value });
const awsFrame = (event, data) =>
  aws.encode({ headers: { ':message-type': header('event'), ':event-type': header(event) }, body: Buffer.from(data) });

/** Events are changed, dropped, repeated and mixed with those of another answer. Checksums stay right unless bytes are damaged too. */
export function mutatedStream(dice, dialect) {
  const { streams, mutate } = SAMPLES[dialect];
  const events = [...dice.pick(streams)];
  for (let edits = dice.between(1, 3); edits > 0; edits--) {
    const at = dice.between(0, events.length - 1);
    const { event, payload } = events[at];
    if (dice.chance(0.005) && events.length < MANY) events.splice(at, 0, ...Array(MANY).fill(events[at]));
    else if (payload && dice.chance(0.7)) events[at] = { event, data: mutate(dice, payload) };
    else events.splice(at, dice.between(0, 1), ...(dice.chance(0.3) ? [] : [dice.pick(streams.flat())]));
  }
  const encode = ({ event, data }) => (dialect === 'converse' ? awsFrame(event, data) : formatFrame({ event, data }));
  const bytes = Buffer.concat(events.map((event) => Buffer.from(encode(event))));
  return dice.chance(0.1) ? mutateBytes(dice, bytes) : bytes;
}

const usage = { prompt_tokens: 2, total_tokens: 2 };
export const EMBEDDING_ANSWERS = {
  embeddings: { object: 'list', data: [{ index: 0, embedding: [0.5, 1] }], usage },
  'gemini-embeddings': { embeddings: [{ values: [0.5, 1] }], usageMetadata: { promptTokenCount: 2 } },
  'vertex-embeddings': { predictions: [{ embeddings: { values: [0.5, 1], statistics: { token_count: 2 } } }] },
  titan: { embedding: [0.5, 1], inputTextTokenCount: 2 },
  cohere: { embeddings: { float: [[0.5, 1]] } },
};

export const ERRORS = [
  {
    error: {
      message: 'maximum context length',
      type: 'invalid_request_error',
      code: 'context_length_exceeded',
      param: 'a',
    },
  },
  { type: 'error', error: { type: 'invalid_request_error', message: 'Invalid `signature` in `thinking` block' } },
  [{ error: { code: 429, status: 'RESOURCE_EXHAUSTED', details: [{ reason: 'API_KEY_INVALID', retryDelay: '2s' }] } }],
  { Message: 'model x does not exist', detail: 'reasoning_effort is not supported' },
];
