import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { MAX_SHARDS, shardName } from '../../kube/published.ts';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, credentials, gatewayKey, priceBook, provider, secret, tenant } from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
});
afterAll(onEnd.run);

async function operated(...resources) {
  const install = await cluster.install();
  await install.apply(...resources);
  const operator = await install.startOperator();
  await expect.poll(operator.readiness).toBe(200);
  return { ...install, operator };
}

const generated = (name, secretName, key) => gatewayKey(name, { secretRef: { name: secretName, key, generate: true } });

test('generate mints what is missing and never overwrites', async () => {
  const { secretValue, kubectl, events } = await operated(
    tenant('acme'),
    secret('shared', { mine: 'a-key-of-my-own' }),
    generated('kept', 'shared', 'mine'),
    generated('added', 'shared', 'added'),
    generated('created', 'fresh', 'key'),
  );
  await kubectl('wait', '--for=condition=Accepted', 'gatewaykeys', '--all');

  expect(await secretValue('shared', 'mine')).toBe('a-key-of-my-own');
  const minted = [await secretValue('shared', 'added'), await secretValue('fresh', 'key')];
  for (const key of minted) expect(key).toMatch(/^sk-sluice-[\w-]{43}$/);
  expect(minted[0]).not.toBe(minted[1]);
  await expect
    .poll(async () => (await events('created')).map(({ reason }) => reason).sort())
    .toEqual(['Compiled', 'KeyGenerated']);
});

test("policy cannot read or write Sluice's own Secret, or read a ServiceAccount token", async () => {
  const token = secret('token', { token: 'cluster-credential' }, { type: 'kubernetes.io/service-account-token' });
  token.metadata.annotations = { 'kubernetes.io/service-account.name': 'sluice-operator' };
  const { condition, get } = await operated(
    token,
    tenant('acme'),
    provider('reads-token', { credentials: credentials('token', 'token') }),
    provider('reads-ours', { credentials: credentials('sluice-credentials', 'any') }),
    generated('writes-ours', 'sluice-credentials', 'planted'),
  );

  for (const object of ['mp/reads-token', 'mp/reads-ours', 'gk/writes-ours']) {
    await expect.poll(() => condition(object)).toMatchObject({ status: 'False', reason: 'SecretRefused' });
  }
  expect((await get('secret', 'sluice-credentials')).data).toBeUndefined();
});

test('a dangling candidate is named in the status, and clears when its provider arrives', async () => {
  const { condition, apply, get } = await operated(provider('here'), alias('chat', ['here/a', 'later/b']));
  await expect.poll(() => condition('ma/chat')).toMatchObject({ status: 'True', reason: 'PartlyCompiled' });
  expect((await get('ma/chat')).status).toMatchObject({
    summary: 'here/a 100%',
    problems: [{ field: 'spec.candidates[1].provider', reason: 'ProviderNotFound' }],
    conditions: [{ type: 'Accepted' }, { type: 'ResolvedRefs', status: 'False' }, { type: 'Ready', status: 'Unknown' }],
  });

  await apply(provider('later'));

  await expect.poll(() => condition('ma/chat', 'ResolvedRefs')).toMatchObject({ status: 'True' });
  expect((await get('ma/chat')).status.problems).toBeUndefined();
});

test('a new operator writes nothing that is right already, and still falls back on the published policy', async () => {
  const install = await operated(provider('p'), alias('chat', ['p/a']), ...caller());
  await install.kubectl('wait', '--for=condition=Accepted', 'sluice', '--all');
  await install.operator.stop();
  const versions = () =>
    install.kubectl('get', 'cm,secrets,mp,tq,gk', '-o', 'jsonpath={.items[*].metadata.resourceVersion}');
  const before = await versions();

  await install.apply(alias('chat', ['typo/a']));
  await install.startOperator();

  await expect.poll(() => install.condition('ma/chat')).toMatchObject({ status: 'False' });
  expect((await install.get('ma/chat')).status.summary).toBe('p/a 100%');
  expect(await versions()).toBe(before);
});

test('a policy past 1 MiB is sharded, and is published again when its objects are deleted', async () => {
  const simulator = await simulatedProvider();
  const install = await operated(simulator.as('p'), alias('chat', ['p/a']), ...caller());
  for (const name of ['a', 'b', 'c']) {
    const prices = Array.from({ length: 2000 }, () => ({
      model: randomBytes(190).toString('base64'),
      input: 1,
      output: 1,
    }));
    expect((await install.tryKubectl(['create', '-f', '-'], JSON.stringify(priceBook(name, { prices })))).stderr).toBe(
      '',
    );
  }
  await install.kubectl('wait', '--for=condition=Accepted', 'pricebooks', '--all');
  expect(JSON.parse((await install.get('cm/sluice-snapshot')).data['index.json']).shards).toBe(2);
  const revision = await install.publishedRevision();

  await install.kubectl('delete', 'configmaps,secrets', '-l', 'sluice.dev/internal', '--wait=false');

  const proxy = await install.startProxy();
  await expect.poll(proxy.readiness).toBe(200);
  expect((await clientFor(proxy.url).ask()).headers).toMatchObject({
    'x-sluice-revision': revision,
    'x-sluice-model': 'a',
  });
});

test('a proxy is live but not ready until there is a policy', async () => {
  const install = await cluster.install();
  const proxy = await install.startProxy();
  expect([(await fetch(`${proxy.adminUrl}/healthz`)).status, await proxy.readiness()]).toEqual([200, 503]);
  expect((await clientFor(proxy.url).ask()).error).toMatchObject({ status: 503, code: 'OVERLOADED' });

  await install.startOperator();

  await expect.poll(proxy.readiness).toBe(200);
  expect((await proxy.stop()).code).toBe(0);
});

test("the proxy's account reads every shard, and nothing but the published policy", async () => {
  const { tryKubectl, namespace } = await cluster.install();
  const can = async (verb, object) =>
    (
      await tryKubectl(['auth', 'can-i', verb, object, `--as=system:serviceaccount:${namespace}:sluice-proxy`])
    ).stdout.trim();

  expect(await can('get', `configmaps/${shardName('b', MAX_SHARDS - 1)}`)).toBe('yes');
  expect(await can('get', 'secrets/provider-keys')).toBe('no');
  expect(await can('list', 'secrets')).toBe('no');
  expect(await can('update', 'configmaps/sluice-snapshot')).toBe('no');
});

test("a user's own Secret with the operator's name is left alone until it is moved", async () => {
  const { apply, startOperator, secretValue, kubectl } = await cluster.install();
  await apply(secret('sluice-credentials', { openai: 'mine' }));
  const operator = await startOperator();
  await operator.waitFor(/holds entries that are not the operator's/);
  expect([await secretValue('sluice-credentials', 'openai'), await operator.readiness()]).toEqual(['mine', 503]);

  await kubectl('delete', 'secret', 'sluice-credentials');
  await expect.poll(operator.readiness).toBe(200);
});
