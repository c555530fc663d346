import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { meteredPolicy } from '../support/metered.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { gatewayKey } from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
});
afterAll(onEnd.run);

async function serving(policy, args = []) {
  const install = await cluster.install();
  await install.apply(...meteredPolicy(await simulatedProvider(), policy));
  const [, proxy] = await Promise.all([install.startOperator(args), install.startProxy(args)]);
  await expect.poll(proxy.readiness).toBe(200);
  return { ...install, proxy };
}

test('kubectl shows spend against budget', async () => {
  const policy = {
    tenantSpec: { budgets: [{ period: 'month', usd: 50 }] },
    keySpec: { budgets: [{ period: 'month', tokens: 9000 }] },
  };
  const { proxy, kubectl } = await serving(policy, ['--redis', (await startRedis()).url]);
  await expect.poll(async () => (await clientFor(proxy.url).ask({ max_tokens: 5 })).finish).toBe('length');
  await expect
    .poll(() => kubectl('get', 'tenantquota'), { interval: 500 })
    .toMatch(/acme\s+\$0\.005 of \$50 this month/);
  await expect.poll(() => kubectl('get', 'gatewaykey')).toMatch(/[1-9]\d of 9000 tokens this month/);
});

test("a ServiceAccount's token is a key, and is still verified with the API server down", async () => {
  const more = [gatewayKey('pod', { sha256: undefined, serviceAccount: { namespace: 'default', name: 'app' } })];
  const { proxy, namespace } = await serving({ more });
  for (const name of ['app', 'stranger']) await cluster.kubectl('create', 'serviceaccount', name);
  const clientAs = async (name, audience) =>
    clientFor(proxy.url, (await cluster.kubectl('create', 'token', name, `--audience=${audience}`)).trim());
  const clients = [
    await clientAs('app', `sluice.${namespace}`),
    await clientAs('app', 'sluice.other'),
    await clientAs('stranger', `sluice.${namespace}`),
  ];

  await cluster.stopApiServer();

  const seen = await Promise.all(clients.map(({ ask }) => ask()));
  expect(seen.map(({ error, finish }) => error?.message ?? finish)).toEqual([
    'stop',
    expect.stringMatching(/401 .*"aud"/),
    expect.stringMatching(/401 .*no GatewayKey/),
  ]);
  await proxy.waitFor(/"caller":"pod"/, 'stdout');
});
