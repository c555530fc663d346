import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, chain } from '../support/resources.ts';

async function setUp(resources, providerSpec) {
  const [simulator, redis] = [await simulatedProvider(), await startRedis()];
  const options = { redis: { url: redis.url, install: 'test' }, environment: { SLUICE_ADMIN_TOKEN: 'token' } };
  const gateway = await startGateway([simulator.as('p', providerSpec), ...resources, ...caller()], {
    ...options,
    storePatienceMs: 60_000,
  });
  const order = (action, model) =>
    fetch(`${gateway.adminUrl}/admin/breakers/${action}`, {
      method: 'POST',
      headers: { authorization: 'Bearer token', 'content-type': 'application/json' },
      body: JSON.stringify({ provider: 'p', model }),
    });
  const served = async () => (await gateway.ask()).headers['x-sluice-model'];
  return { simulator, redis, gateway, order, served };
}

const PAIR = [alias('chat', ['p/first', 'p/second=0'])];

test("an administrator's hold outlives a flush and an outage of Redis, and still ends at a reset", async () => {
  const { redis, gateway, order, served } = await setUp(PAIR);
  await order('open', 'first');
  await redis.cli('flushall');
  expect(await served()).toBe('second');
  await expect.poll(() => gateway.recordsOf('breaker').at(-1).cause).toBe('the store had lost the hold');
  await expect.poll(async () => (await order('reset', 'first')).status).toBe(200);
  await expect.poll(served).toBe('first');

  await order('open', 'first');
  await redis.stop('SIGKILL');
  expect(await served()).toBe('second');
});

test('a probe that hangs does not keep a healthy model shut', async () => {
  const { simulator, gateway, order, served } = await setUp(PAIR, { breaker: { cooldown: '100ms' } });
  await order('open', 'first');
  await order('probe', 'first');
  simulator.behave({ fault: 'hang', times: 1 });
  void gateway.ask();
  await expect.poll(() => simulator.calls.length).toBe(1);
  await expect.poll(served).toBe('first');
});

test('a hedge passes over a model that is held', async () => {
  const { simulator, order, served } = await setUp([
    alias('chat', ['p/first'], { fallbackChain: 'c' }),
    chain('c', { hedge: { after: '20ms' }, steps: ['second', 'third'].map((model) => ({ provider: 'p', model })) }),
  ]);
  await order('open', 'second');
  simulator.behave({ model: 'first', fault: 'hang' });
  expect(await served()).toBe('third');
});

test('a call is not routed to an alias whose breakers are all open, and a held model is named once', async () => {
  const { gateway, order, served } = await setUp([
    alias('chat', ['p/first'], { routes: [{ name: 'all', when: 'true', alias: 'small' }] }),
    alias('small', ['p/second']),
  ]);
  expect(await served()).toBe('second');
  await order('open', 'second');
  expect(await served()).toBe('first');
  expect((await gateway.ask({ model: 'small' })).error.error.fields.dropped).toHaveLength(1);
});
