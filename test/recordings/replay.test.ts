import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { startSingle } from '../support/gateway.ts';
import { serviceAccount } from '../support/google.ts';
import { PROVIDER_DIALECTS, scriptedProvider, simulatedProvider, speaking } from '../support/providers.ts';
import { bytesOf, expectedAnswer, expectedVectors } from './expected.ts';

const FOLDER = process.env.SLUICE_RECORDINGS;
const DIALECTS = {
  'openai-chat': 'chat',
  'openai-responses': 'responses',
  anthropic: 'messages',
  gemini: 'gemini',
  bedrock: 'converse',
  'openai-embeddings': 'chat',
};

const recordings = (FOLDER ? readdirSync(FOLDER, { recursive: true }) : [])
  .filter((name) => name.endsWith('.json'))
  .map((name) => ({ name, folder: dirname(name), ...JSON.parse(readFileSync(join(FOLDER, name), 'utf8')) }));
const isEmbedding = ({ request }) => /embed|:predict/i.test(request.path);
const chats = recordings.filter((recording) => !isEmbedding(recording));

if (!FOLDER) console.warn('Recorded provider traffic is NOT being replayed: SLUICE_RECORDINGS does not name a folder.');

test.skipIf(!FOLDER)('SLUICE_RECORDINGS names a folder of recordings', () => {
  expect(recordings.length).toBeGreaterThan(0);
});

/** A gateway in front of a provider that gives the recorded response, whole or a byte at a time. */
async function replaying({ folder, request, response }) {
  const mode = { byByte: false };
  const { 'content-length': _, 'content-encoding': __, 'retry-after': ___, ...headers } = response.headers;
  const provider = await scriptedProvider(async (reply) => {
    reply.writeHead(response.status, headers);
    if (!mode.byByte) return reply.end(bytesOf(response));
    // Each write is a chunk of its own, which is how the gateway then reads it.
    for (const [index, byte] of bytesOf(response).entries()) {
      reply.write(Buffer.of(byte));
      if (index % 256 === 0) await nextTurn();
    }
    reply.end();
  });
  const google = request.path.includes('/projects/') && (await serviceAccount());
  const gateway = await (google
    ? startSingle(provider, google.spec, {}, google.secret)
    : startSingle(provider, speaking(DIALECTS[folder])));
  return { gateway, provider, mode };
}

/** Read from the recording's name and status, so that it is not the gateway's own opinion. */
function expectedError({ name, response: { status } }) {
  if (/context-length/.test(name)) return 'context_length_exceeded';
  if (/blocked|filter/.test(name)) return 'CONTENT_BLOCKED';
  if (status === 401 || status === 403 || /invalid-key/.test(name)) return 'PROVIDER_AUTH_FAILED';
  if (status === 429) return 'PROVIDER_RATE_LIMITED';
  if (status === 200) return expect.stringMatching(/STREAM_INTERRUPTED|MODEL_UNAVAILABLE_TRY_LATER/);
  return status === 404 || status >= 500 || /unknown-model/.test(name)
    ? 'MODEL_UNAVAILABLE_TRY_LATER'
    : 'INVALID_REQUEST';
}

const isStream = ({ request }) => request.body.stream === true || /stream/i.test(request.path);

/** Arguments that the cap cut short are not JSON, and only their tool's name can be compared. */
const comparable = ({ calls, finish }) =>
  calls.map(([name, text]) => (finish === 'length' ? name : [name, JSON.parse(text || '{}')]));

describe.each(chats)('$name', (recording) => {
  const expected = expectedAnswer(recording.folder, recording.response);
  const stream = isStream(recording);

  test.each(CALLER_DIALECTS)('reaches a %s caller', async (dialect) => {
    const { gateway, mode } = await replaying(recording);
    for (const [index, byByte] of [false, true].entries()) {
      mode.byByte = byByte;
      const asked = gateway.callers[dialect]({ stream });
      if (!expected) {
        expect(errorOf(await asked.catch((error) => error))?.code).toEqual(expectedError(recording));
        continue;
      }
      const answer = await asked;
      const native = DIALECTS[recording.folder] === dialect;
      // Messages has no place for a refusal's words but the text.
      const spoken =
        dialect === 'messages' && expected.refusal
          ? { text: expected.refusal, refusal: '', finish: 'content_filter' }
          : expected;
      // Passed through, a server's own oddities are the caller's to read: text in parts, or reasoning left out of a count.
      if (!native || !answer.text.includes('[object Object]')) expect(answer.text).toBe(spoken.text);
      expect([answer.refusal, answer.finish, comparable(answer)]).toEqual([
        spoken.refusal,
        spoken.finish,
        comparable(expected),
      ]);
      if (!expected.usage) continue;
      if (!native) expect(answer.usage).toEqual(expected.usage);
      const { usage, usage_estimated } = await gateway.record(index);
      expect({
        prompt: usage.input + usage.cache_read + usage.cache_write,
        cached: usage.cache_read,
        output: usage.output,
        usage_estimated,
      }).toEqual({ ...expected.usage, usage_estimated: false });
    }
  });

  const own = DIALECTS[recording.folder];
  const { model: _, ...body } = recording.request.body;
  if (!CALLER_DIALECTS.includes(own) || !expected) return;

  test('passes through in its own dialect, both ways', async () => {
    const { gateway, provider } = await replaying(recording);
    const answer = await (
      await gateway.send(own, { ...body, ...(own === 'chat' && stream && { stream_options: { include_usage: true } }) })
    ).text();

    const { max_completion_tokens, ...sent } = body;
    expect(provider.lastBody()).toMatchObject({
      ...sent,
      ...(max_completion_tokens && { max_tokens: max_completion_tokens }),
    });
    const events = (text) => text.match(/^(event|data):.*$/gm) ?? text;
    expect(events(answer)).toEqual(events(bytesOf(recording.response).toString()));
  });

  test.each(PROVIDER_DIALECTS.filter((dialect) => dialect !== own))(
    'has a request that %s takes, or refuses by the name of a field',
    async (dialect) => {
      const simulator = await simulatedProvider();
      const response = await (await startSingle(simulator, speaking(dialect))).send(own, body);
      const text = await response.text();
      if (response.ok) expect(text).not.toContain('STREAM_INTERRUPTED');
      else
        expect([JSON.parse(text).error.param, simulator.calls]).toEqual([
          expect.stringMatching(/^(stop_sequences|stop)$/),
          [],
        ]);
    },
  );
});

test.each(recordings.filter(isEmbedding))('$name reaches an embeddings caller', async (recording) => {
  const { gateway } = await replaying(recording);
  const expected = recording.response.status === 200 ? expectedVectors(recording.response) : [undefined];
  for (const encoding_format of [undefined, 'float']) {
    const asked = gateway.openai.embeddings.create({
      model: 'chat',
      input: expected.map(() => 'text'),
      encoding_format,
    });
    if (recording.response.status !== 200)
      await expect(asked).rejects.toMatchObject({ code: expectedError(recording) });
    else expect((await asked).data.map(({ embedding }) => [...Float32Array.from(embedding)])).toEqual(expected);
  }
  if (recording.folder !== 'openai-embeddings' || recording.response.status !== 200) return;
  expect(await (await gateway.send('embeddings', { ...recording.request.body, model: 'chat' })).json()).toEqual(
    recording.response.json,
  );
});
