import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Prometheus } from '../../operator/prometheus.ts';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { prometheusAddress, startPrometheus } from '../support/prometheus.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, candidate, chain, priceBook } from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
});
afterAll(onEnd.run);

const PATIENTLY = { timeout: 90_000, interval: 250 };

/** The chart's operator and proxy with calls flowing, and a Prometheus that has yet to start. */
async function start(aliasSpec, candidates = ['p/stable']) {
  const [redis, simulator, { port, url }] = [await startRedis(), await simulatedProvider(), await prometheusAddress()];
  const install = await cluster.install({ redis: { url: redis.url }, prometheus: { url, intervalSeconds: 1 } });
  await install.apply(
    simulator.as('p', { breaker: { cooldown: '1h' } }),
    alias('chat', candidates, aliasSpec),
    chain('c', { steps: [candidate('p/next')] }),
    priceBook('prices', { prices: ['stable', 'next'].map((model) => ({ model, input: 1, output: 1 })) }),
    ...caller(),
  );
  const [operator, proxy] = [
    await install.runDeployment('sluice-operator'),
    await install.runDeployment('sluice-proxy'),
  ];
  await install.kubectl('wait', '--for=condition=Ready', 'sluice', '--all');

  const { ask } = clientFor(proxy.url);
  const errors = [];
  let calls = 0;
  const traffic = setInterval(
    () => ++calls < 5000 && ask().then(({ error }) => error && errors.push(error.message)),
    40,
  );
  onTestFinished(() => clearInterval(traffic));
  const status = async () => (await install.get('ma/chat')).status;
  return {
    ...install,
    simulator,
    operator,
    proxy,
    ask,
    errors,
    status,
    prometheusUrl: url,
    scrape: () => startPrometheus(port, proxy.adminUrl, install.namespace),
    reaches: (rollout) => expect.poll(status, PATIENTLY).toMatchObject({ rollout }),
    reasons: async () => (await install.events('chat')).map(({ reason }) => reason),
  };
}

const rollout = (analysis, rest) => ({
  candidate: candidate('p/next'),
  steps: [30, 60, 100],
  interval: '2s',
  analysis: { minRequests: 10, ...analysis },
  ...rest,
});

test('a good canary holds without Prometheus, survives a restart of the operator, and reaches 100%', async () => {
  const queries = [{ name: 'up', promql: 'min(up)', min: 1 }];
  const gateway = await start({ rollout: rollout({ maxLatencyRatio: 100, maxCostRatio: 1.5, queries }) });
  await gateway.reaches({
    phase: 'Holding',
    percent: 30,
    message: expect.stringContaining('Prometheus did not answer'),
  });
  const { since } = (await gateway.status()).rollout;
  await gateway.operator.stop();
  const successor = await gateway.runDeployment('sluice-operator');
  await expect.poll(successor.readiness).toBe(200);
  expect(await gateway.status()).toMatchObject({ rollout: { since }, summary: 'p/stable 70%, p/next 30%' });

  await gateway.scrape();

  await gateway.reaches({ phase: 'Promoted', percent: 100 });
  expect(await gateway.kubectl('get', 'ma')).toMatch(/Promoted +100/);
  expect([
    (await gateway.ask()).headers['x-sluice-model'],
    (await gateway.get('ma/chat')).metadata.generation,
    gateway.errors,
  ]).toEqual(['next', 1, []]);
  await expect
    .poll(gateway.reasons)
    .toEqual(expect.arrayContaining(['RolloutHolding', 'RolloutProgressing', 'RolloutPromoted']));
}, 180_000);

test('a failing canary is rolled back with no caller error, and leaves the plan entirely', async () => {
  const gateway = await start({ fallbackChain: 'c', rollout: rollout({}, { interval: '1h' }) });
  gateway.simulator.behave({ model: 'next', fault: 'fail' });
  await gateway.scrape();

  await gateway.reaches({ phase: 'RolledBack', percent: 0, message: expect.stringContaining('error rate') });

  await gateway.proxy.waitFor(
    /"allowed_routes":\[\{"provider":"p","model":"stable","reason":"weighted"\}\],"dropped_routes":\[\{[^}]*"rolledBack"/,
    'stdout',
  );
  expect(gateway.errors).toEqual([]);
  await expect.poll(gateway.reasons).toContain('RolloutRolledBack');
}, 180_000);

test.each([
  ['fail-400', /refusal rate was 100\.0%, against 0\.0%/],
  ['fail-429', /rate of 429s was 100\.0%, against 0\.0%/],
])(
  'a canary that answers as %s is rolled back',
  async (model, message) => {
    const gateway = await start({ rollout: rollout({}, { candidate: candidate(`p/${model}`), interval: '1h' }) });
    await gateway.scrape();
    await gateway.reaches({ phase: 'RolledBack', message: expect.stringMatching(message) });
  },
  180_000,
);

test('a mistyped query is named, and does not stand in the way of a rollback', async () => {
  const gateway = await start({ rollout: rollout({ queries: [{ name: 'thumbs', promql: 'avg(x', min: 1 }] }) });
  await gateway.scrape();
  await gateway.reaches({ phase: 'Holding', message: expect.stringMatching(/query thumbs failed: .*parse error/) });

  gateway.simulator.behave({ model: 'next', fault: 'fail' });

  await gateway.reaches({ phase: 'RolledBack', message: expect.stringContaining('error rate') });
}, 180_000);

test("with all the traffic, a canary's refusals are compared with the candidates' before it", async () => {
  const gateway = await start({}, ['p/stable', 'p/fail-400']);
  await gateway.scrape();
  const scraped = 'sluice_attempts_total{class="request"} offset 2s > 60';
  await expect.poll(() => new Prometheus({ url: gateway.prometheusUrl }).query(scraped), PATIENTLY).toHaveLength(1);

  const spec = { rollout: rollout({}, { candidate: candidate('p/fail-422'), steps: [100], interval: '1h' }) };
  await gateway.kubectl('patch', 'ma/chat', '--type=merge', '-p', JSON.stringify({ spec }));

  await gateway.reaches({ phase: 'RolledBack', message: expect.stringMatching(/refusal rate .* against [2-7]\d\./) });
}, 180_000);

test("a proxy that has seen nothing itself takes the fleet's word on a model", async () => {
  const gateway = await start({}, ['p/stable', 'p/empty']);
  await gateway.scrape();
  const fresh = await gateway.runDeployment('sluice-proxy');
  await expect.poll(fresh.readiness).toBe(200);
  // A call that the provider refuses tells this proxy nothing of any model.
  await clientFor(fresh.url).post({ messages: [{ role: 'nobody' }] });
  const score = async (model) =>
    new RegExp(`sluice_health_score{provider="p",model="${model}"} (.+)`).exec(
      await (await fetch(`${fresh.adminUrl}/metrics`)).text(),
    )?.[1];

  await expect.poll(async () => Number(await score('empty')), PATIENTLY).toBeLessThan(0.2);
  expect(await score('stable')).toBe('1');
}, 180_000);
