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
