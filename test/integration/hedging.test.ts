import { expect, test } from 'vitest';
import { startPair } from '../support/gateway.ts';
import { startMetered } from '../support/metered.ts';
import { alias, chain } from '../support/resources.ts';

const hedge = { after: '50ms' };
const outcomes = ({ attempts }) => attempts.map(({ model, kind, class: outcome }) => `${model} ${kind} ${outcome}`);

test.each([false, true])('the hedge wins, and the loser is cancelled and billed, with stream: %s', async (stream) => {
  const { gateway, primary } = await startPair({ chainSpec: { hedge } });
  primary.behave({ fault: 'hang' });
  const { text, headers } = await gateway.ask({ stream });

  expect(text).toContain('second');
  expect(headers).toMatchObject({ 'x-sluice-attempts': '2', 'x-sluice-fallback-reason': 'hedge' });
  const record = await gateway.record();
  expect(outcomes(record)).toEqual(['first first cancelled', 'second hedge ok']);
  expect([Number(record.attempts[0].cost_usd) > 0, gateway.recordsOf('breaker')]).toEqual([true, []]);
  await expect.poll(() => primary.calls.filter(({ state }) => state !== 'closed early')).toEqual([]);
});

test.each([
  ['hangs', { fault: 'hang' }, 'second hedge cancelled'],
  ['fails', { fault: 'fail', status: 400 }, 'second hedge request'],
])('the first attempt can still win when the hedge %s', async (_, behaviour, outcome) => {
  const { gateway, primary, backup } = await startPair({ chainSpec: { hedge } });
  primary.behave({ delayMs: 1000 });
  backup.behave(behaviour);
  const { headers } = await gateway.ask({ stream: true });
  expect([headers['x-sluice-model'], headers['x-sluice-fallback-reason']]).toEqual(['first', undefined]);
  expect(outcomes(await gateway.record())).toEqual(['first first ok', outcome]);
});

test('a content filter ends the race', async () => {
  const { gateway, primary, backup } = await startPair({ chainSpec: { hedge } });
  primary.behave({ delayMs: 500, fault: 'fail', status: 400, code: 'content_filter' });
  backup.behave({ fault: 'hang' });
  expect((await gateway.ask()).error.code).toBe('CONTENT_BLOCKED');
});

test('a caller that hangs up cancels both', async () => {
  const { gateway, primary, backup, callCounts } = await startPair({ chainSpec: { hedge } });
  for (const provider of [primary, backup]) provider.behave({ fault: 'hang' });
  const controller = new AbortController();
  const asked = gateway.ask({}, { signal: controller.signal });
  await expect.poll(callCounts).toEqual([1, 1]);
  controller.abort();
  await asked;
  expect(outcomes(await gateway.record())).toEqual(['first first cancelled', 'second hedge cancelled']);
});

const startHedged = (tenantSpec) =>
  startMetered({
    tenantSpec,
    more: [
      alias('hedged', ['p/dear'], { fallbackChain: 'c' }),
      chain('c', { hedge, steps: [{ alias: 'cheap', degraded: true }] }),
    ],
  });

test('it goes to the same model before a degraded one, and a loser counts against the budget in full', async () => {
  const gateway = await startHedged({ budgets: [{ period: 'day', usd: 1 }] });
  gateway.behave({ fault: 'hang', times: 1 });
  await gateway.outcome({ model: 'hedged', max_tokens: 100 });
  expect(outcomes(await gateway.record())).toEqual(['dear first cancelled', 'dear hedge ok']);
  await expect.poll(gateway.budget).toMatchObject({ spent: '0.11', held: '0' });
});

test.each([{ budgets: [{ period: 'day', usd: 0.15 }] }, { maxCostPerCallUsd: 0.15 }])(
  'there is no hedge, and no error, when %j leaves no room for one',
  async (tenantSpec) => {
    const gateway = await startHedged(tenantSpec);
    gateway.behave({ delayMs: 300 });
    expect(await gateway.outcome({ model: 'hedged', max_tokens: 100 })).toBe('ok');
    expect(await gateway.record()).toMatchObject({ attempts: [{ class: 'ok' }], dropped_routes: [{ model: 'dear' }] });
  },
);

test('a model that hedges always outrun has its breaker opened', async () => {
  const { gateway, primary } = await startPair({
    chainSpec: { hedge },
    breaker: { consecutiveFailures: 3, cooldown: '1h' },
  });
  primary.behave({ fault: 'hang' });
  for (let call = 0; call < 3; call++) await gateway.ask();
  await expect.poll(() => gateway.recordsOf('breaker')).toMatchObject([{ to: 'open', cause: 'cancelled: outrun' }]);
  expect((await gateway.ask()).headers).toMatchObject({ 'x-sluice-attempts': '1', 'x-sluice-model': 'second' });
});
