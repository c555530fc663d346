import { expect, test } from 'vitest';
import { startMetered } from '../support/metered.ts';
import { freePort } from '../support/process.ts';
import { startRedis, startSentinel } from '../support/redis.ts';

const DOLLAR = { budgets: [{ period: 'month', usd: 1 }] };
const DOWN = 'STORE_UNAVAILABLE';

const replica = ({ url }, tenantSpec) => startMetered({ tenantSpec }, { redis: { url, install: 'test' } });
const storeIs = (state, ...gateways) =>
  Promise.all(
    gateways.map(({ metrics }) => expect.poll(metrics).toContain(`sluice_store_up ${Number(state === 'up')}`)),
  );
const served = (outcomes) => outcomes.filter((code) => code === 'ok').length;

test('with Redis hung, replicas share out the limits and a tenth of the budget, and write their spend back once', async () => {
  const redis = await startRedis();
  const spec = { ...DOLLAR, limits: [{ rpm: 1, burst: 8, aliases: ['cheap'] }] };
  const [first, second] = [await replica(redis, spec), await replica(redis, spec)];
  // The first learns of the second when it next renews its own lease.
  const renewal = () => redis.cli('zrange', 'sluice:v1:test:{g}:replicas', '0', '0', 'withscores');
  for (let round = 0; round < 2; round++) await expect.poll(renewal).not.toBe(await renewal());

  redis.child.kill('SIGSTOP');

  for (const { outcomes } of [first, second]) expect(await outcomes(6)).toEqual([...Array(5).fill('ok'), DOWN]);
  redis.child.kill('SIGCONT');
  await expect.poll(async () => (await first.usage()).budgets).toMatchObject([{ spent: '0.1', held: '0' }]);
  await storeIs('up', first, second);
  await second.usage();

  redis.child.kill('SIGSTOP');
  expect(served(await second.outcomes(6, { model: 'cheap' }))).toBe(4);
  redis.child.kill('SIGCONT');
  await expect.poll(async () => (await first.usage()).budgets).toMatchObject([{ spent: '0.10004', held: '0' }]);
});

test('under refuse nothing is spent, and a tenant with no limits never notices', async () => {
  const redis = await startRedis();
  const [careful, free] = [
    await replica(redis, { ...DOLLAR, whenStoreDown: 'refuse' }),
    await replica(redis, { whenStoreDown: 'refuse' }),
  ];
  await redis.stop('SIGKILL');
  expect([await careful.outcome(), careful.simulator.calls, await free.outcome()]).toEqual([DOWN, [], 'ok']);
  expect((await fetch(`${careful.adminUrl}/readyz`)).status).toBe(200);
});

test('a replica that has never seen a budget spends none of it, and serves once Redis starts', async () => {
  const port = await freePort();
  const gateway = await replica({ url: `redis://127.0.0.1:${port}` }, DOLLAR);
  expect(await gateway.outcome()).toBe(DOWN);
  await startRedis({ port });
  await expect.poll(gateway.outcome).toBe('ok');
});

test.each(['SIGKILL', 'SIGSTOP'])('writes that a Sentinel failover loses are sent again, after %s', async (signal) => {
  const sentinel = await startSentinel();
  const gateway = await replica(sentinel, { ...DOLLAR, limits: [{ concurrent: 5 }] });
  // Cut off from its master, the replica will be promoted without what follows.
  await sentinel.replica.cli('config', 'set', 'masteruser', 'nobody', 'masterauth', 'wrong');
  await sentinel.master.cli('client', 'kill', 'type', 'replica');
  await gateway.outcomes(3);
  await gateway.holdOpen({ max_tokens: 50 });
  expect(await sentinel.replica.cli('keys', '*budget*')).toBe('');

  await sentinel.failOver(signal);

  await expect.poll(() => sentinel.replica.cli('keys', '*budget*')).not.toBe('');
  await expect
    .poll(gateway.usage)
    .toMatchObject({ limits: [{ remaining: 4 }], budgets: [{ spent: '0.03', held: '0.05' }] });
});

test('a Redis that evicts, or refuses the password, is named in the log', async () => {
  const evicting = await replica(await startRedis({ config: ['maxmemory-policy allkeys-lru'] }), {});
  const { port } = await startRedis({ config: ['requirepass right'] });
  const locked = await replica({ url: `redis://:hunter2@127.0.0.1:${port}` }, {});
  expect([evicting.logged.join(), locked.logged.join()]).toEqual([
    expect.stringContaining('noeviction'),
    expect.stringContaining('WRONGPASS'),
  ]);
  expect(locked.logged.join()).not.toContain('hunter2');
});

const PER_USER = { budgets: [{ period: 'month', usd: 0.05, per: 'user' }] };

test.each([
  ['is flushed', (redis) => redis.cli('flushall')],
  ['restarts empty', (redis) => redis.stop('SIGKILL').then(() => startRedis({ port: redis.port }))],
])('a budget stays spent when Redis %s', async (_, forget) => {
  const redis = await startRedis();
  const spec = { ...PER_USER, whenStoreDown: 'refuse' };
  const [spender, other] = [await replica(redis, spec), await replica(redis, spec)];
  await expect.poll(async () => (await spender.outcomes(6)).at(-1)).toBe('BUDGET_EXCEEDED');
  const calls = spender.simulator.calls.length;

  await forget(redis);

  await expect.poll(async () => (await other.usage()).budgets).toMatchObject([{ spent: '0.05' }]);
  await storeIs('up', spender);
  await redis.cli('flushall');
  expect(await spender.outcomes(3)).not.toContain('ok');
  expect(spender.simulator.calls).toHaveLength(calls);
});

test('a Redis that is full stays down, so it refills no limit', async () => {
  const redis = await startRedis();
  const gateway = await replica(redis, { limits: [{ rpm: 1, burst: 3 }] });
  await redis.cli('config', 'set', 'maxmemory', '1');
  const refusedWrites = async () => Number(/OOM:count=(\d+)/.exec(await redis.cli('info', 'errorstats'))?.[1] ?? 0);

  const outcomes = [];
  for (let round = 0; round < 4; round++) {
    outcomes.push(...(await gateway.outcomes(3)));
    await expect.poll(refusedWrites).toBeGreaterThan(await refusedWrites());
  }
  expect(served(outcomes)).toBe(3);
});

test("outages one after another share one allowance, until an end user's budget has been read again", async () => {
  const redis = await startRedis();
  const gateway = await replica(redis, { budgets: [{ period: 'month', usd: 1, per: 'user' }] });
  await gateway.budget();
  const spell = async () => {
    redis.child.kill('SIGSTOP');
    const count = served(await gateway.outcomes(12));
    redis.child.kill('SIGCONT');
    await storeIs('up', gateway);
    return count;
  };
  expect([await spell(), await spell()]).toEqual([10, 0]);
  expect(await gateway.budget()).toMatchObject({ spent: '0.1' });
  expect(await spell()).toBe(9);
});

test('calls that were under way when Redis went down keep their slots', async () => {
  const redis = await startRedis();
  const gateway = await replica(redis, { limits: [{ concurrent: 1 }] });
  const hangUp = await gateway.holdOpen();
  await redis.stop('SIGKILL');
  expect(await gateway.outcome()).toBe('RATE_LIMIT_EXCEEDED');
  hangUp();
  await expect.poll(gateway.outcome).toBe('ok');
});
