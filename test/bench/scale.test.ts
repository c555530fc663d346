import { expect, onTestFinished, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, gatewayKey } from '../support/resources.ts';

const EDITS = 10;
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test('one edit among 2,000 aliases and 5,000 keys', async () => {
  const [cluster, redis, simulator] = [
    await startCluster(onTestFinished),
    await startRedis(),
    await simulatedProvider(),
  ];
  const install = await cluster.install({ redis: { url: redis.url } });
  const items = [
    simulator.as('p'),
    alias('chat', ['p/m0']),
    ...caller(),
    ...many(1999, (index) => alias(`alias-${index}`, [`p/a${index}=90`, `p/b${index}=10`])),
    ...many(4999, (index) => gatewayKey(`key-${index}`, {}, `secret-${index}`)),
  ];
  const creations = many(4, (part) => {
    const list = { apiVersion: 'v1', kind: 'List', items: items.filter((_, index) => index % 4 === part) };
    return install.tryKubectl(['create', '--validate=false', '-f', '-'], JSON.stringify(list));
  });
  expect((await Promise.all(creations)).map(({ stderr }) => stderr).join('')).toBe('');

  const proxy = await install.runDeployment('sluice-proxy');
  const began = performance.now();
  await install.runDeployment('sluice-operator');
  const secondsSince = () => ((performance.now() - began) / 1000).toFixed(1);
  await expect.poll(proxy.readiness).toBe(200);
  const serving = secondsSince();
  const ready = async () => (await install.kubectl('get', 'ma,gk', '--no-headers')).match(/True +True/g)?.length;
  await expect.poll(ready, { timeout: 400_000, interval: 5000 }).toBe(7000);
  const allReady = secondsSince();

  const { ask } = clientFor(proxy.url);
  const delays = [];
  for (let edit = 1; edit <= EDITS; edit++) {
    const started = performance.now();
    await install.kubectl(
      'patch',
      'ma/chat',
      '--type=merge',
      '-p',
      JSON.stringify({ spec: alias('chat', [`p/m${edit}`]).spec }),
    );
    await expect.poll(async () => (await ask()).headers['x-sluice-model']).toBe(`m${edit}`);
    delays.push(Math.round(performance.now() - started));
    await install.kubectl('wait', '--for=condition=Ready', 'ma/chat');
  }
  delays.sort((a, b) => a - b);
  console.log(
    `Serving after ${serving} s, all Ready after ${allReady} s. An edit: median ${delays[EDITS / 2]} ms, slowest ${delays.at(-1)} ms`,
  );
  expect(delays.at(-1)).toBeLessThan(2000);
});
