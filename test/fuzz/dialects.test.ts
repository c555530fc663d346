import { expect } from 'vitest';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import { NO_USAGE } from '../../policy/usage.ts';
import { COUNT_TOKENS, MODEL_ENDPOINTS } from '../../proxy/call/endpoints.ts';
import { eventStreamParser } from '../../proxy/dialects/converse/event-stream.ts';
import { CannotExpress } from '../../proxy/dialects/prompt.ts';
import { unpackSeal, WRAPPED_SEAL, wrappedOpenAiState } from '../../proxy/dialects/seal.ts';
import { sseParser } from '../../proxy/dialects/sse.ts';
import { GatewayError } from '../../proxy/errors/gateway-error.ts';
import { Draft } from '../../proxy/guardrails/draft.ts';
import { scrub } from '../../proxy/guardrails/match.ts';
import { JsonBody } from '../../proxy/json/body.ts';
import { Failure } from '../../proxy/providers/failure.ts';
import { CALLER_DIALECTS } from '../support/callers.ts';
import { PATHS } from '../support/client.ts';
import { PROVIDER_DIALECTS } from '../support/providers.ts';
import { EMBEDDING_ANSWERS, mutatedAnswer, mutatedStream } from './answers.ts';
import { allowing, fuzz } from './fuzz.ts';
import { asBytes, inChunks, mutateBytes, mutateText, mutatorFor } from './mutate.ts';
import { REQUESTS, requestBytes, SEAL } from './requests.ts';

const IDENTITY = { id: 'req_1', model: 'model', createdMs: 0 };
const REMEDIES = ['omitReasoningHistory', 'otherReasoningStyle', 'commonEffort', 'omitReasoning', 'omitCacheMarkers'];
const TYPES = {
  chat: ['openai', 'openai-compatible', 'mistral'],
  responses: ['openai'],
  messages: ['anthropic', 'vertex'],
  gemini: ['gemini'],
  converse: ['bedrock'],
};

const callerOf = (dialect) => MODEL_ENDPOINTS.find(({ path }) => path === PATHS[dialect]).dialect;
const requestOf = (dialect, fields) =>
  callerOf(dialect).readRequest(new JsonBody(Buffer.from(JSON.stringify({ model: 'chat', ...fields })), 128), {});

const targetOf = (dialect, { type = TYPES[dialect]?.[0] ?? 'openai', remedies = [], foreign, ...rest } = {}) => ({
  dialect,
  type,
  profile: PROVIDER_TYPES[type],
  model: 'claude-model',
  defaults: {},
  remedies: new Set(remedies),
  isForeign: () => foreign,
  isOwn: () => !foreign,
  ...rest,
});

const settingsFrom = (dice) => ({
  remedies: REMEDIES.filter(() => dice.chance(0.1)),
  foreign: dice.chance(0.3),
  cachePrompt: dice.chance(0.3),
  outputCap: dice.pick([undefined, 100]),
});

const everyType = Object.entries(TYPES).flatMap(([dialect, types]) => types.map((type) => [dialect, type]));
for (const [name, dialect, caller, targets] of [
  ...CALLER_DIALECTS.map((dialect) => [dialect, dialect, callerOf(dialect), everyType]),
  ['embeddings', 'embeddings', callerOf('embeddings'), Object.keys(EMBEDDING_ANSWERS).map((dialect) => [dialect])],
  ['count_tokens', 'messages', COUNT_TOKENS.dialect, [['count-tokens', 'anthropic']]],
]) {
  fuzz(
    `a ${name} request is refused, or becomes JSON for each provider`,
    150,
    (dice) => ({ text: requestBytes(dice, dialect).toString('latin1'), settings: settingsFrom(dice) }),
    ({ text, settings }) => {
      const request = allowing([GatewayError], () =>
        caller.readRequest(new JsonBody(Buffer.from(text, 'latin1'), 128), {}),
      );
      for (const [to, type] of request ? targets : []) {
        const target = targetOf(to, { ...settings, type, stream: request.stream });
        if (request.inexpressibleBy(target)) continue;
        // The planner has passed it, so only a remedy can still make it inexpressible.
        const bodies = allowing(
          settings.remedies.length > 0 ? [CannotExpress] : [],
          () => request.bind(target, IDENTITY).bodies,
        );
        for (const body of bodies ?? []) JSON.parse(body);
      }
      return request;
    },
  );
}

/** For each caller's dialect, a request with tools that any provider can take. */
const ASKED = {
  chat: { ...REQUESTS.chat[2], messages: REQUESTS.chat[0].messages, parallel_tool_calls: true },
  messages: { ...REQUESTS.messages[2], messages: REQUESTS.messages[0].messages, tool_choice: undefined },
  responses: { ...REQUESTS.responses[2], input: 'Hello' },
};
const bindingsFor = (provider, stream) =>
  CALLER_DIALECTS.map((dialect) =>
    requestOf(dialect, { ...ASKED[dialect], stream }).bind(targetOf(provider, { stream }), IDENTITY),
  );

for (const provider of PROVIDER_DIALECTS) {
  fuzz(
    `a whole ${provider} answer fails, or is written for each caller`,
    150,
    (dice) => ({ text: mutatedAnswer(dice, provider).toString('latin1'), stream: dice.chance(0.2) }),
    ({ text, stream }) =>
      bindingsFor(provider, stream)
        .map((binding) =>
          allowing([Failure], () => {
            const { finish, write } = binding.readWhole([Buffer.from(text, 'latin1')]);
            const written = write({ finish, usage: NO_USAGE });
            return stream || JSON.parse(written);
          }),
        )
        .some(Boolean),
  );

  const codecsFor = () => Promise.all(bindingsFor(provider, true).map((binding) => binding.openStream()));
  fuzz(
    `a ${provider} stream fails, or is written for each caller`,
    100,
    async (dice) => ({
      chunks: inChunks(dice, mutatedStream(dice, provider)).map((chunk) => chunk.toString('latin1')),
      codecs: await codecsFor(),
    }),
    ({ chunks, codecs }) =>
      codecs
        .map(({ parser, reader, writer }) =>
          allowing([Failure], () => {
            const frames = [
              ...chunks.flatMap((chunk) => [...parser.push(Buffer.from(chunk, 'latin1'))]),
              ...parser.end(),
            ];
            for (const frame of frames) if (!reader.closed) writer.write(reader.read(frame), frame);
            return reader.finish && writer.end({ finish: reader.finish, usage: NO_USAGE });
          }),
        )
        .some(Boolean),
  );
}

const mutateVectors = mutatorFor([...Object.values(EMBEDDING_ANSWERS), { embedding: 'AAAAPwAAgD8=' }]);
fuzz(
  'an answer of embeddings fails, or is written in either encoding',
  200,
  (dice) => {
    const [dialect, sample] = dice.pick(Object.entries(EMBEDDING_ANSWERS));
    return {
      dialect,
      text: String(asBytes(dice, mutateVectors(dice, sample))),
      format: dice.pick(['float', 'base64']),
    };
  },
  ({ dialect, text, format }) => {
    const binding = requestOf('embeddings', { input: 'a', encoding_format: format }).bind(targetOf(dialect), IDENTITY);
    return allowing([Failure], () => binding.readWhole([Buffer.from(text)]).write({ usage: NO_USAGE }));
  },
);

const mutateCount = mutatorFor([{ input_tokens: 5 }]);
fuzz(
  'a count of tokens fails, or is passed on',
  100,
  (dice) => String(asBytes(dice, mutateCount(dice, { input_tokens: 5, more: {} }))),
  (text) => {
    const body = new JsonBody(Buffer.from(JSON.stringify({ model: 'chat', ...REQUESTS.messages[0] })), 128);
    const binding = COUNT_TOKENS.dialect
      .readRequest(body, {})
      .bind(targetOf('count-tokens', { type: 'anthropic' }), IDENTITY);
    return allowing([Failure], () => binding.readWhole([Buffer.from(text)]).write({ usage: NO_USAGE }));
  },
);

for (const [name, dialect, createParser] of [
  ['server-sent events', 'messages', sseParser],
  ['an AWS event stream', 'converse', eventStreamParser],
]) {
  const framesOf = (chunks, parser = createParser()) =>
    allowing([Failure], () => [...chunks.flatMap((chunk) => [...parser.push(chunk)]), ...parser.end()]);
  fuzz(
    `the frames of ${name} do not depend on how the bytes arrive`,
    150,
    (dice) => {
      const sample = mutatedStream(dice, dialect);
      const isText = dialect !== 'converse' && dice.chance(0.7);
      return inChunks(
        dice,
        isText ? Buffer.from(mutateText(dice, String(sample), ['data:', '\r', '\n\n'])) : mutateBytes(dice, sample),
      );
    },
    (chunks) => {
      const frames = framesOf(chunks);
      expect(frames).toEqual(framesOf([Buffer.concat(chunks)]));
      return frames?.length;
    },
  );
}

const answerIn = (dice, dialect) => {
  const streamed = dice.chance(0.6);
  return { streamed, text: String(streamed ? mutatedStream(dice, dialect) : mutatedAnswer(dice, dialect)) };
};
const editor = { edit: (text) => text.replaceAll('e', 'E'), settledLength: (text) => text.lastIndexOf(' ') + 1 };

for (const dialect of CALLER_DIALECTS) {
  const { outline } = callerOf(dialect);
  fuzz(
    `a guardrail's draft of a ${dialect} answer fails, or is edited and released`,
    150,
    (dice) => ({ ...answerIn(dice, dialect), resumes: dice.chance(0.3), holdsCalls: dice.chance(0.5) }),
    ({ streamed, text, resumes, holdsCalls }) =>
      allowing([Failure], () => {
        const draft = new Draft(outline, streamed ? outline.splicer() : undefined, resumes);
        for (const part of streamed ? text.split(/(?<=\n\n)/) : [text]) {
          draft.add(part);
          if (streamed) draft.release(editor, holdsCalls);
        }
        for (const call of draft.calls) {
          call.setArguments(scrub(call.arguments));
          call.setKey('key', resumes);
        }
        return draft.finish(editor);
      }),
  );

  fuzz(
    `a cached ${dialect} answer is recast, or passed over`,
    100,
    (dice) => ({ ...answerIn(dice, dialect), stream: dice.chance(0.5) }),
    ({ stream, ...earlier }) =>
      requestOf(dialect, { ...ASKED[dialect], stream }).recast(
        { ...earlier, finish: 'stop', usage: NO_USAGE },
        IDENTITY,
      ),
  );
}

const seal = { issuer: 'openai', data: 'secret', redacted: true, id: 'rs_1' };
const mutateSeal = mutatorFor([seal]);
fuzz(
  'any text is read as a seal',
  200,
  (dice) =>
    dice.chance(0.3)
      ? mutateText(dice, SEAL)
      : WRAPPED_SEAL + asBytes(dice, mutateSeal(dice, seal)).toString('base64url'),
  (text) => {
    expect(unpackSeal(text, { issuer: 'anthropic' })).toMatchObject({
      issuer: expect.any(String),
      data: expect.any(String),
    });
    return wrappedOpenAiState(Buffer.from(JSON.stringify([text]))).length;
  },
);
