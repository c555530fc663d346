import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { callersFor } from '../support/callers.ts';
import { clientFor } from '../support/client.ts';
import { meteredPolicy } from '../support/metered.ts';
import { ROOT, startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { gatewayKey, KEY, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

/** Three proxy processes and one Redis. On a busy machine Redis can miss its 100 ms, so no call is served without it. */
async function startFleet({ tenantSpec, ...policy }) {
  const [redis, simulator, folder] = [await startRedis(), await simulatedProvider(), scratchFolder()];
  simulator.behave({ text: 'word '.repeat(10) });
  writeFileSync(
    join(folder, 'policy.json'),
    JSON.stringify(meteredPolicy(simulator, { tenantSpec: { whenStoreDown: 'refuse', ...tenantSpec }, ...policy })),
  );
  const env = { NODE_OPTIONS: `--import ${join(ROOT, 'test/support/shift-clock.js')}` };
  const proxies = await Promise.all(
    [0, 1, 2].map(() => startDaemon(['serve', '--config', folder, '--redis', redis.url], { env })),
  );
  const clients = proxies.map(({ url }) => clientFor(url));

  async function outcome(turn, body = {}, options = {}) {
    for (let tries = 0; tries < 100; tries++) {
      const code = (await clients[turn % 3].ask({ max_tokens: 10, ...body }, options)).error?.code ?? 'ok';
      if (code !== 'STORE_UNAVAILABLE') return code;
      await sleep(100);
    }
  }
  const usage = async (turn = 0) =>
    (await fetch(`${proxies[turn].url}/v1/usage`, { headers: { 'x-api-key': KEY } })).json();
  const records = () =>
    proxies.flatMap(({ output }) =>
      output.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    );
  return {
    redis,
    simulator,
    proxies,
    clients,
    outcome,
    usage,
    records,
    budget: async () => (await usage()).budgets?.[0],
  };
}

const times = (count, run) => Promise.all(Array.from({ length: count }, (_, turn) => run(turn)));
const nano = (usd) => Math.round(Number(usd) * 1e9);
const PRICE = { input: 3.333333333, output: 150.000000001 };
const tallied = ({ inputTokens, outputTokens }, { input, output }) =>
  (inputTokens * input + outputTokens * output) / 1e6;

test('500 concurrent calls, with streams and hang-ups, never overspend a dollar, and retries use nearly all of it', async () => {
  const { simulator, clients, budget } = await startFleet({
    tenantSpec: { budgets: [{ period: 'month', usd: 1 }] },
    price: PRICE,
  });
  simulator.behave({ text: 'w '.repeat(20), pieceDelayMs: 2 });

  async function call(turn) {
    const body = { stream: turn % 2 === 0, max_tokens: turn % 3 === 0 ? undefined : 20 + (turn % 50) };
    if (turn % 20 !== 0) return (await clients[turn % 3].ask(body)).error;
    try {
      for await (const chunk of await clients[turn % 3].create(body)) if (chunk.choices[0].delta.content) break;
    } catch (error) {
      return error;
    }
  }
  const endings = await times(500, async (turn) => {
    for (let tries = 0; tries < 200; tries++) {
      const error = await call(turn);
      if (!error?.error?.retriable) return error?.code ?? error ?? 'ok';
      await sleep(200 + Math.random() * 1000);
    }
  });

  expect(new Set(endings)).toEqual(new Set(['ok', 'BUDGET_EXCEEDED']));
  await expect.poll(budget).toMatchObject({ held: '0' });
  for (const spent of [tallied(simulator.tally, PRICE), Number((await budget()).spent)]) {
    expect(spent).toBeLessThanOrEqual(1);
    expect(spent).toBeGreaterThanOrEqual(0.9);
  }
}, 240_000);

test("the recorded spend is the provider's own tally, to the nano-dollar", async () => {
  const price = { input: 3.001, output: 15.007 };
  const { simulator, outcome, budget, records } = await startFleet({
    tenantSpec: { budgets: [{ period: 'month', usd: 100 }] },
    price,
  });
  await times(150, (turn) =>
    outcome(turn, { stream: turn % 2 === 0, max_tokens: 1 + (turn % 12), user: 'x'.repeat(turn) }),
  );

  const exact = simulator.tally.inputTokens * 3001 + simulator.tally.outputTokens * 15_007;
  await expect.poll(async () => nano((await budget())?.spent)).toBe(exact);
  await expect.poll(() => records().reduce((sum, { cost_usd = '0' }) => sum + nano(cost_usd), 0)).toBe(exact);
});

test('a shared rate admits what one replica would, and a flooding tenant takes nothing from a quiet one', async () => {
  const more = [
    tenant('quiet', { limits: [{ rpm: 1, burst: 15 }] }),
    gatewayKey('quiet', { tenant: 'quiet' }, 'quiet'),
  ];
  const { outcome, proxies, simulator } = await startFleet({
    tenantSpec: { limits: [{ rpm: 1, burst: 20 }] },
    providerSpec: { limits: { rpm: 40 } },
    more,
  });
  const flood = [];
  const flooding = times(6, async (turn) => {
    while (flood.length < 300) flood.push(await outcome(turn));
  });
  const quiet = [];
  while (quiet.length < 15) quiet.push(await clientFor(proxies[quiet.length % 3].url, 'quiet').ask());
  await flooding;

  expect([flood.filter((code) => code === 'ok').length, simulator.calls.length]).toEqual([20, 35]);
  expect(quiet.map(({ finish, headers }) => [finish, headers['x-sluice-attempts']])).toEqual(
    Array(15).fill(['stop', '1']),
  );
});

test('kill -9 in mid-stream leaks no slot, while a live stream keeps its own', async () => {
  const { simulator, clients, proxies, outcome, usage } = await startFleet({
    tenantSpec: { limits: [{ concurrent: 2 }], budgets: [{ period: 'month', usd: 1 }] },
  });
  simulator.behave({ fault: 'stall', times: 2 });
  await Promise.all([0, 2].map((turn) => clients[turn].create({ stream: true, max_tokens: 100 })));

  await proxies[2].stop('SIGKILL');

  expect(await outcome(1)).toBe('RATE_LIMIT_EXCEEDED');
  await expect
    .poll(usage, { interval: 250 })
    .toMatchObject({ limits: [{ remaining: 1 }], budgets: [{ spent: '0.1', held: '0.1' }] });
  expect(await outcome(1)).toBe('ok');
});

test('the month turns with no reset job, and a call settles into the month that admitted it', async () => {
  const { simulator, proxies, outcome, budget } = await startFleet({
    tenantSpec: { budgets: [{ period: 'month', usd: 0.02 }] },
  });
  await outcome(0);
  simulator.behave({ text: 'word '.repeat(10), delayMs: 1500, times: 1 }, { text: 'word '.repeat(10) });
  const straddling = outcome(1);
  await expect.poll(() => simulator.calls.length).toBe(2);
  expect(await outcome(2, { max_tokens: 11 })).toBe('BUDGET_EXCEEDED');

  for (const { child } of proxies) child.kill('SIGUSR2');
  await Promise.all(proxies.map(({ waitFor }) => waitFor(/the clock has moved/)));

  expect([await straddling, await budget()]).toMatchObject(['ok', { spent: '0', held: '0' }]);
  expect(await outcome(2, { max_tokens: 11 })).toBe('ok');
});

test('an idempotency key and a stored response are known to every replica, under the one prefix', async () => {
  const { outcome, simulator, proxies, redis } = await startFleet({ providerSpec: { type: 'openai' } });
  await times(3, (turn) => outcome(turn, {}, { headers: { 'idempotency-key': 'once' } }));
  expect(simulator.calls).toHaveLength(1);

  const { id } = await callersFor(proxies[0].url).responses({ store: true });
  await expect
    .poll(() => callersFor(proxies[1].url).responses({ previous_response_id: id }))
    .toMatchObject({ finish: 'stop' });
  expect((await redis.cli('keys', '*')).split('\n').filter((key) => !key.startsWith('sluice:v1:default:'))).toEqual([]);
});
