import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { startGateway } from '../support/gateway.ts';
import { freePort, start, succeed } from '../support/process.ts';
import { alias, caller, credentials, priceBook, provider, secret } from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const { LIVE_URL, LIVE_MODEL, LIVE_API_KEY, LIVE_TYPE = 'openai-compatible' } = process.env;
const model = LIVE_MODEL ?? 'smollm2';
const onEnd = cleanups();
let baseURL = LIVE_URL;

beforeAll(async () => {
  if (LIVE_URL && !LIVE_MODEL) throw new Error('Name the model at LIVE_URL in LIVE_MODEL.');
  if (LIVE_URL) return;
  const [python, file] = (await succeed('bash', ['test/live/local-model.sh'])).trim().split('\n');
  const port = String(await freePort());
  start(python, ['-m', 'llama_cpp.server', '--model', file, '--host', '127.0.0.1', '--port', port, '--n_ctx', '512'], {
    onEnd,
  });
  baseURL = `http://127.0.0.1:${port}/v1`;
  await vi.waitFor(() => fetch(`${baseURL}/models`), { timeout: 120_000, interval: 500 });
});
afterAll(onEnd.run);

const liveGateway = () =>
  startGateway([
    secret('live', { key: LIVE_API_KEY ?? '' }),
    provider('live', { type: LIVE_TYPE, baseURL, credentials: LIVE_API_KEY ? credentials('live', 'key') : undefined }),
    alias('chat', [`live/${model}`], { params: { maxOutputTokens: 256 } }),
    priceBook('prices', { prices: [{ model, input: 1, output: 2 }] }),
    ...caller(),
  ]);

const asking = (content) => ({ messages: [{ role: 'user', content }] });

test.each([false, true])('a real model answers and is billed, stream: %s', async (stream) => {
  const gateway = await liveGateway();
  const { text, error } = await gateway.ask({
    ...asking('What is the capital of France?'),
    stream,
    ...(!LIVE_URL && { temperature: 0 }),
  });
  expect([error, text]).toEqual([undefined, expect.stringContaining('Paris')]);
  expect(Number((await gateway.record()).cost_usd)).toBeGreaterThan(0);
});

test('a cap is obeyed under either name', async () => {
  const gateway = await liveGateway();
  const { data } = await gateway.ask({ ...asking('Write a long story about a river.'), max_completion_tokens: 4 });
  expect([data.choices[0].finish_reason, data.usage.completion_tokens]).toEqual(['length', 4]);
});

test.skipIf(LIVE_URL)("a prompt past the local model's window gets the code that clients look for", async () => {
  const gateway = await liveGateway();
  expect((await gateway.ask(asking('river '.repeat(2000)))).error).toMatchObject({
    status: 400,
    code: 'context_length_exceeded',
  });
});
