import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { startPair, startSingle } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';

test.each([
  ['the attempt timeout', { timeouts: { attempt: '1s' } }, {}, {}, 'attempt_timeout'],
  ['the first-token timeout', { timeouts: { firstToken: '100ms' } }, { stream: true }, {}, 'first_token_timeout'],
  ["half of the caller's deadline", {}, {}, { 'x-sluice-deadline-ms': '3000' }, 'fair_share_timeout'],
])('a silent primary is cancelled at %s, and the call falls back', async (_, aliasSpec, body, headers, code) => {
  const { gateway, primary, callCounts } = await startPair({ aliasSpec });
  primary.behave({ fault: 'stall', afterPieces: 0 });

  expect((await gateway.ask(body, { headers })).headers).toMatchObject({
    'x-sluice-provider': 'backup',
    'x-sluice-fallback-reason': 'timeout',
  });

  const [abandoned] = (await gateway.record()).attempts;
  expect(abandoned).toMatchObject({
    class: 'timeout',
    provider_error_code: code,
    usage_estimated: true,
    cost_usd: '0.000003',
  });
  await expect.poll(() => primary.calls[0].state).toBe('closed early');
  expect(callCounts()).toEqual([1, 1]);
});

test('the last model may think for longer than the first-token timeout', async () => {
  const simulator = await simulatedProvider();
  simulator.behave({ delayMs: 100 });
  const gateway = await startSingle(
    simulator,
    {},
    { timeouts: { firstToken: '1ms', total: '99999d', attempt: '99998d' } },
  );
  expect((await gateway.ask({ stream: true })).finish).toBe('stop');
});

test.each([
  ["the alias's timeouts.total", { total: '500ms' }, '99999', 'timeout'],
  ['x-sluice-deadline-ms', {}, '500', 'deadline'],
])('the tighter deadline ends the call: %s', async (source, timeouts, header, failureClass) => {
  const simulator = await simulatedProvider();
  simulator.behave({ fault: 'hang' });
  const gateway = await startSingle(simulator, {}, { timeouts });

  const { error } = await gateway.ask({}, { headers: { 'x-sluice-deadline-ms': header } });

  expect(error).toMatchObject({ status: 504, code: 'DEADLINE_EXCEEDED', message: expect.stringContaining(source) });
  expect((await gateway.record()).attempts).toMatchObject([{ class: failureClass }]);
});

test('a caller that hangs up cancels the provider call, and nothing else is tried', async () => {
  const { gateway, primary, callCounts } = await startPair();
  primary.behave({ fault: 'hang' });
  const controller = new AbortController();
  const asked = gateway.ask({}, { signal: controller.signal });
  await expect.poll(callCounts).toEqual([1, 0]);

  controller.abort();
  await asked;

  await expect.poll(() => primary.calls[0].state).toBe('closed early');
  expect(await gateway.record()).toMatchObject({ status: 499, cancelled: true, attempts: [{ class: 'cancelled' }] });
  expect(await gateway.metrics()).toContain('sluice_requests_in_flight 0');
});

test('a shutdown lets a call finish, and ends with an error one that will not', async () => {
  const { gateway, primary, callCounts } = await startPair({ options: { shutdownGraceMs: 2000 } });
  primary.behave({ model: 'first', fault: 'stall', times: 1 }, { delayMs: 200 });
  const stalled = gateway.ask({ stream: true });
  await expect.poll(callCounts).toEqual([1, 0]);
  const slow = gateway.ask();
  await expect.poll(callCounts).toEqual([2, 0]);

  const closed = gateway.close();

  expect((await fetch(`${gateway.adminUrl}/readyz`)).status).toBe(503);
  expect([(await slow).finish, (await stalled).error.code]).toEqual(['stop', 'STREAM_INTERRUPTED']);
  await closed;
  expect(gateway.records()).toHaveLength(2);
});

test('a deadline that passes during the upload calls no provider', async () => {
  const { gateway, callCounts } = await startPair();
  async function* slowly() {
    yield '{"model":"chat",';
    await expect.poll(gateway.metrics).toContain('sluice_requests_in_flight 1');
    await gateway.metrics();
    yield '"messages":[{"role":"user"}]}';
  }
  const response = await gateway.post(Readable.toWeb(Readable.from(slowly(), { objectMode: false })), {
    'x-sluice-deadline-ms': '1',
  });
  expect([response.status, callCounts()]).toEqual([504, [0, 0]]);
});
