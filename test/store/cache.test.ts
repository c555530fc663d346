import { describe, expect, onTestFinished, test } from 'vitest';
import { cacheKey, memoryCache } from '../../store/cache.ts';
import { redisCache } from '../../store/redis-cache.ts';
import { startGateway } from '../support/gateway.ts';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';
import { startRedis, startRedisCluster } from '../support/redis.ts';
import { COMPLETION, startReplicas } from '../support/replicas.ts';
import { alias, caller, chain } from '../support/resources.ts';

const LIMIT = 1024 * 1024;
const HOUR = 3_600_000;
const keyOf = (number, tenant = 'acme', alias = 'chat') => cacheKey({ tenant, alias }, number.toString(16));

describe.each([
  ['memory', undefined],
  ['Redis', startRedis],
  ['Redis Cluster', startRedisCluster],
])('a cache in %s', (_, start) => {
  test('expires, purges, leases and stays within its size', async () => {
    const store = start ? await redisCache({ url: (await start()).url, install: 'test' }, LIMIT) : memoryCache(LIMIT);
    onTestFinished(() => store.close());
    await store.put(keyOf(0), 'brief', 20);
    await expect.poll(() => store.get(keyOf(0))).toBeUndefined();

    for (const key of [keyOf(1), keyOf(2, 'acme', 'other'), keyOf(3, 'acme2')]) await store.put(key, 'é', HOUR);
    expect([await store.purge({ tenant: 'acme', alias: 'other' }), await store.purge({ alias: 'other' })]).toEqual([
      1, 0,
    ]);
    expect([await store.get(keyOf(1)), await store.purge({ tenant: 'acme2' })]).toEqual(['é', 1]);

    const leases = [
      ['a', HOUR],
      ['b', HOUR],
      ['b', 0],
      ['a', HOUR],
      ['a', 0],
      ['b', HOUR],
    ];
    const granted = [];
    for (const [holder, leaseMs] of leases) granted.push(await store.lease('key', holder, leaseMs));
    expect(granted).toEqual([true, false, false, true, true, true]);

    for (let number = 0; number < 400; number++) await store.put(keyOf(number), 'x'.repeat(10_000), HOUR + number);
    expect([await store.get(keyOf(0)), (await store.get(keyOf(399))).length]).toEqual([undefined, 10_000]);
    expect(await store.purge({})).toBeCloseTo(100, -1);
  });
});

const policy = (provider) => [
  provider.as('p', { breaker: { consecutiveFailures: 1000, minimumRequests: 1000 } }),
  alias('chat', ['p/a', 'p/b'], { cache: { exact: {} }, fallbackChain: 'c' }),
  chain('c', { maxAttempts: 1 }),
  ...caller(),
];

/** Sends identical calls to three replicas, and answers none until all of them are under way. */
async function stampede(count, reply) {
  const gate = {};
  gate.promise = new Promise((resolve) => Object.assign(gate, { resolve }));
  const provider = await scriptedProvider((response) => gate.promise.then(() => reply(response)));
  const { gateways } = await startReplicas(policy(provider));
  const answers = Promise.all(Array.from({ length: count }, (_, index) => gateways[index % 3].ask({ temperature: 0 })));
  const inFlight = async ({ metrics }) => Number(/^sluice_requests_in_flight (\d+)/m.exec(await metrics())[1]);
  await expect.poll(async () => (await Promise.all(gateways.map(inFlight))).reduce((a, b) => a + b)).toBe(count);
  gate.resolve();
  return { provider, answers: await answers };
}

test('100 identical concurrent misses over three replicas make one provider call', async () => {
  const { provider, answers } = await stampede(100, jsonReply(COMPLETION));
  expect(provider.calls).toHaveLength(1);
  expect(answers.map(({ text, headers }) => `${text} ${headers['x-sluice-cache']}`).sort()).toEqual([
    ...Array(99).fill('Hi exact'),
    'Hi miss',
  ]);
});

test('when that one call fails, the rest go on for themselves', async () => {
  let calls = 0;
  const { answers } = await stampede(9, (response) => jsonReply(COMPLETION, calls++ === 0 ? 500 : 200)(response));
  expect(answers.filter(({ text }) => text === 'Hi')).toHaveLength(8);
});

test('the cache can have a Redis of its own, and its outage only makes misses', async () => {
  const [simulator, main, second] = [await simulatedProvider(), await startRedis(), await startRedis()];
  const [redis, cacheRedis] = [main, second].map(({ url }) => ({ url, install: 'test' }));
  const { ask } = await startGateway(policy(simulator), { redis, cacheRedis });
  const status = async () => (await ask({ temperature: 0 })).headers['x-sluice-cache'];
  await expect.poll(status).toBe('exact');
  expect(await main.cli('keys', '*cache*')).toBe('');
  second.child.kill('SIGSTOP');
  expect(await status()).toBe('miss');
  second.child.kill('SIGCONT');
  await expect.poll(status).toBe('exact');
});
