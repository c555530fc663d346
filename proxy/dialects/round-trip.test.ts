import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import { frame } from '../../simulator/converse.ts';
import { JsonBody } from '../json/body.ts';
import { RawJson, stringify } from '../json/raw.ts';
import { Blocks } from './blocks.ts';
import { decodePrompt as decodeChat } from './chat/decode-prompt.ts';
import * as chat from './chat/write-answer.ts';
import { decodePrompt as decodeMessages } from './messages/decode-prompt.ts';
import * as messages from './messages/write-answer.ts';
import { PROVIDER_CODECS } from './provider-codecs.ts';
import { decodePrompt as decodeResponses } from './responses/decode-prompt.ts';
import * as responses from './responses/write-answer.ts';
import { sseParser } from './sse.ts';
import { turnsOf } from './turns.ts';

const words = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => /\S/.test(text));
const name = fc.stringMatching(/^[a-z_]{1,12}$/);
const object = fc.dictionary(name, fc.jsonValue({ maxDepth: 1 }), { maxKeys: 3 }).map((value) => JSON.stringify(value));
const text = words.map((said) => ({ type: 'text', text: said }));
const image = fc
  .base64String({ minLength: 4 })
  .map((base64) => ({ type: 'image', source: { mediaType: 'image/png', base64 } }));
const calls = fc.array(fc.record({ name, arguments: object, result: words }), { maxLength: 3 });

const exchange = fc.tuple(fc.array(fc.oneof(text, image), { minLength: 1, maxLength: 3 }), text, calls);
const prompts = fc.record({
  system: fc.array(text, { maxLength: 1 }),
  messages: fc.tuple(fc.array(exchange, { maxLength: 3 }), text).map(([exchanges, last]) => [
    ...exchanges.flatMap(([asked, said, made], turn) => [
      { role: 'user', parts: asked },
      {
        role: 'assistant',
        parts: [
          said,
          ...made.map((call, index) => ({
            type: 'toolCall',
            id: `id${turn}_${index}`,
            name: call.name,
            arguments: call.arguments,
          })),
        ],
      },
      {
        role: 'user',
        parts: made.map(({ result }, index) => ({
          type: 'toolResult',
          callId: `id${turn}_${index}`,
          content: [{ type: 'text', text: result }],
        })),
      },
    ]),
    { role: 'user', parts: [last] },
  ]),
  tools: fc.uniqueArray(
    fc.record({
      name,
      description: words,
      schema: object.map((properties) => new RawJson(`{"type":"object","properties":${properties}}`)),
    }),
    { minLength: 1, selector: (tool) => tool.name },
  ),
  toolChoice: fc.oneof(fc.constantFrom('auto', 'none', 'required'), fc.record({ name })),
  sampling: fc.record({ temperature: fc.constantFrom(0, 0.5, 1) }),
});

/** Leaves out what only serves error messages, and how a dialect happens to divide turns. */
const meaningOf = ({ system, messages: turns, tools, toolChoice, sampling }) =>
  JSON.parse(
    stringify({
      system,
      turns: turnsOf(turns, { keeps: () => true }),
      tools: tools.map(({ name, description, schema }) => [name, description, schema.text]),
      toolChoice,
      sampling,
    }),
    (key, value) => (key === 'field' || key === 'detail' ? undefined : value),
  );

const bodyOf = (value) => new JsonBody(Buffer.from(stringify(value)), 128);
const identity = { id: 'id', model: 'm', createdMs: 0 };
const context = { request: bodyOf({}), toolNames: new Map(), identity };

const DIALECTS = {
  chat: {
    type: 'openai',
    decode: decodeChat,
    whole: (...answer) => chat.writeAnswer(identity, ...answer),
    stream: () => chat.writeStream(identity, true),
  },
  responses: {
    type: 'openai',
    decode: (body) => decodeResponses(body).prompt,
    whole: (...answer) => responses.writeAnswer(context, ...answer),
    stream: () => responses.writeStream(context),
  },
  messages: {
    type: 'anthropic',
    decode: decodeMessages,
    whole: (...answer) => messages.writeAnswer(identity, ...answer, []),
    stream: () => messages.writeStream(identity, []),
  },
};

const pieces = (type) =>
  fc.array(
    words.map((said) => ({ type, text: said })),
    { maxLength: 3 },
  );
const answers = fc.tuple(pieces('reasoning'), pieces('text'), calls).map(([thought, said, made]) => [
  ...thought,
  ...said,
  ...made.flatMap((call, index) => [
    { type: 'toolCall', index, id: `id${index}`, name: call.name },
    ...[call.arguments.slice(0, 1), call.arguments.slice(1)].map((part) => ({
      type: 'toolArguments',
      index,
      text: part,
    })),
  ]),
]);
const count = fc.integer({ min: 1, max: 1e6 });
const usages = fc.record({
  input: count,
  output: count,
  cacheRead: count,
  cacheWrite: count,
  cacheWrite1h: fc.constant(0),
  reasoning: fc.constant(1),
});
const cuts = fc.array(fc.nat(), { maxLength: 40 });

async function readStream(dialect, bytes, points) {
  const { framing = sseParser, readStream: newReader } = PROVIDER_CODECS[dialect];
  const [parser, reader] = [await framing(), newReader()];
  const edges = [0, ...points.map((point) => point % bytes.length).sort((a, b) => a - b), bytes.length];
  const frames = [
    ...edges.slice(1).flatMap((edge, index) => [...parser.push(bytes.subarray(edges[index], edge))]),
    ...parser.end(),
  ];
  return { events: frames.flatMap((one) => reader.read(one)), finish: reader.finish };
}

const contentOf = (events) => Blocks.of(events).map(({ type, text: said, call }) => [type, said, call?.id, call?.name]);

describe.each(Object.entries(DIALECTS))('%s', (dialect, { type, decode, whole, stream }) => {
  test('a prompt means the same once it is encoded and decoded', () => {
    const target = { dialect, type, profile: PROVIDER_TYPES[type], model: 'm', defaults: {}, remedies: new Set() };
    fc.assert(
      fc.property(
        prompts,
        (prompt) =>
          void expect(meaningOf(decode(bodyOf(PROVIDER_CODECS[dialect].encode(prompt, target))))).toEqual(
            meaningOf(prompt),
          ),
      ),
    );
  });

  test('an answer means the same once it is written and read, whole or streamed in any chunks', async () => {
    await fc.assert(
      fc.asyncProperty(
        answers,
        usages,
        fc.constantFrom('length', 'content_filter', undefined),
        cuts,
        async (events, usage, reason, points) => {
          const ending = {
            finish: reason ?? (events.some((event) => event.type === 'toolCall') ? 'tool_calls' : 'stop'),
            usage,
          };
          const writer = stream();
          const bytes = Buffer.from(events.map((event) => writer.write([event])).join('') + writer.end(ending));
          for (const read of [
            PROVIDER_CODECS[dialect].readAnswer(whole(events, ending)),
            await readStream(dialect, bytes, points),
          ]) {
            expect([
              contentOf(read.events),
              { finish: read.finish, usage: read.events.findLast((event) => event.usage).usage },
            ]).toEqual([contentOf(events), ending]);
          }
        },
      ),
    );
  });
});

test.each([
  [
    'gemini',
    (said) =>
      Buffer.from(`data: ${JSON.stringify({ candidates: [{ content: { parts: [{ text: said }] } }] })}\r\n\r\n`),
  ],
  ['converse', (said) => frame('event', 'contentBlockDelta', { delta: { text: said } })],
])('any chunking of a %s stream gives the same events', async (dialect, write) => {
  await fc.assert(
    fc.asyncProperty(fc.array(text, { minLength: 1 }), cuts, async (events, points) => {
      expect(
        (await readStream(dialect, Buffer.concat(events.map((event) => write(event.text))), points)).events,
      ).toEqual(events);
    }),
  );
});
