import { describe, expect, test } from 'vitest';
import { startPair, startSingle } from '../support/gateway.ts';
import { scriptedProvider, simulatedProvider, sseReply } from '../support/providers.ts';

describe.each(['openai', 'anthropic'])('a stream from %s', (primaryType) => {
  test.each(['cut', 'truncate', 'malformed', 'error-event', 'stall'])(
    'that breaks after content (%s) ends in an error, with nothing stitched on',
    async (fault) => {
      const { gateway, primary, callCounts } = await startPair({
        primaryType,
        aliasSpec: { timeouts: { idle: '500ms' } },
      });
      primary.behave({ fault, afterPieces: 3 });

      const { text, finish, error } = await gateway.ask({ stream: true });

      expect([text, finish, error.code, callCounts()]).toEqual(['This is a ', undefined, 'STREAM_INTERRUPTED', [1, 0]]);
      expect(await gateway.record()).toMatchObject({
        partial: true,
        error_code: 'STREAM_INTERRUPTED',
        usage: { output: 3 },
        usage_estimated: true,
      });
    },
  );

  test('that finishes and lacks only its terminator is a success', async () => {
    const { gateway, primary } = await startPair({ primaryType });
    primary.behave({ fault: 'no-terminator' });
    expect(await (await gateway.post({ stream: true })).text()).toMatch(
      /"finish_reason":"stop".*\n\ndata: \[DONE\]\n\n$/,
    );
  });

  test('is always billed, and shows usage only to a caller that asked', async () => {
    const { gateway } = await startPair({ primaryType });
    const unasked = await gateway.ask({ stream: true });
    const asked = await gateway.ask({ stream: true, stream_options: { include_usage: true } });

    expect(unasked.chunks.filter(({ choices, usage }) => usage || choices.length === 0)).toEqual([]);
    expect(asked.chunks.at(-1)).toMatchObject({ choices: [], usage: { completion_tokens: 12 } });
    expect(await gateway.record()).toMatchObject({ usage: { output: 12 }, usage_estimated: false });
    expect(unasked.headers['x-sluice-cost-usd']).toBeUndefined();
  });

  test('is cancelled when the caller hangs up, who pays for what was produced', async () => {
    const { gateway, primary } = await startPair({ primaryType });
    primary.behave({ fault: 'stall', text: 'abc def ghi', afterPieces: 2 });
    for await (const chunk of await gateway.create({ stream: true }))
      if (chunk.choices[0].delta.content === 'def ') break;

    await expect.poll(() => primary.calls[0].state).toBe('closed early');
    const record = await gateway.record();
    expect(record).toMatchObject({ status: 200, cancelled: true, partial: true, usage: { output: 2 } });
    expect(Number(record.cost_usd)).toBe((record.usage.input + 20) / 1e6);
  });
});

test('with no usage reported, the record holds an estimate and says so', async () => {
  const { gateway, primary } = await startPair();
  primary.behave({ omitUsage: true, text: 'x'.repeat(40) });
  await gateway.ask({ stream: true });
  expect(await gateway.record()).toMatchObject({
    usage: { input: 3, output: 10 },
    usage_estimated: true,
    cost_usd: '0.000103',
  });
});

test('a stream with two choices is truncated until both have finished', async () => {
  const chunk = (index, finish_reason) =>
    `data: ${JSON.stringify({ choices: [{ index, delta: { content: 'x' }, finish_reason }] })}\n\n`;
  const gateway = await startSingle(await scriptedProvider(sseReply(chunk(1, null) + chunk(0, 'stop'))));
  expect((await gateway.ask({ stream: true, n: 2 })).error.code).toBe('STREAM_INTERRUPTED');
});

test('a long silence gets heartbeats, and provenance moves to a comment', async () => {
  const { gateway, primary } = await startPair({ options: { heartbeatMs: 20 } });
  primary.behave({ fault: 'fail', status: 429, delayMs: 300 });

  const response = await gateway.post({ stream: true });

  expect([response.status, response.headers.get('x-sluice-provider')]).toEqual([200, null]);
  expect(await response.text()).toMatch(/^(: keep-alive\n)+: sluice \{.*"x-sluice-provider":"backup".*\}\ndata: /);
  expect((await gateway.ask({ stream: true })).finish).toBe('stop');
});

test('a failure after heartbeats have begun arrives in the stream', async () => {
  const { gateway, primary } = await startPair({ options: { heartbeatMs: 20 } });
  primary.behave({ fault: 'fail', status: 400, delayMs: 300 });
  expect((await gateway.ask({ stream: true })).error).toMatchObject({ status: undefined, code: 'INVALID_REQUEST' });
});

test('a slow reader holds the provider back, and is not taken for an idle provider', async () => {
  const pieces = 600;
  const simulator = await simulatedProvider();
  simulator.behave({ text: `${'x'.repeat(100_000)} `.repeat(pieces) });
  const gateway = await startSingle(simulator, {}, { timeouts: { idle: '1s' } });
  const response = await gateway.post({ stream: true });

  const samples = [];
  await expect
    .poll(() => samples.unshift(simulator.calls[0].pieces) > 12 && samples[0] === samples[12], { interval: 100 })
    .toBe(true);

  expect(samples[0]).toBeLessThan(pieces / 2);
  expect((await response.text()).endsWith('data: [DONE]\n\n')).toBe(true);
});

test('a finished stream leaves its connection to the provider open', async () => {
  const provider = await scriptedProvider(
    sseReply('data: {"choices":[{"delta":{"content":"x"},"finish_reason":"stop"}]}\n\ndata: [DONE]\n\n'),
  );
  const gateway = await startSingle(provider);
  for (let call = 0; call < 6; call++) await gateway.ask({ stream: true });
  expect(new Set(provider.calls.map(({ port }) => port)).size).toBeLessThanOrEqual(2);
});

const FINISHED = 'data: {"choices":[{"delta":{"content":"x"},"finish_reason":"stop"}]}\n\n';

test('a provider that finishes and then falls silent has answered', async () => {
  const gateway = await startSingle(
    await scriptedProvider((response) => response.writeHead(200).write(FINISHED)),
    {},
    { timeouts: { idle: '100ms' } },
  );
  expect((await gateway.ask({ stream: true })).error).toBeUndefined();
  expect(await gateway.record()).toMatchObject({ partial: false, finish_reason: 'stop', attempts: [{ class: 'ok' }] });
});

test('a provider that finishes and then reports an error has not', async () => {
  const gateway = await startSingle(
    await scriptedProvider(sseReply(`${FINISHED}data: {"error":{"message":"Sorry."}}\n\n`)),
  );
  expect((await gateway.ask({ stream: true })).error.code).toBe('STREAM_INTERRUPTED');
});
