import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, credentials, gatewayKey, secret, tenant } from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
});
afterAll(onEnd.run);

/** The example policy, applied with kubectl, behind a real operator and a real proxy. */
async function exampleInstall(proxyArgs = []) {
  const [install, eu, us] = [await cluster.install(), await simulatedProvider(), await simulatedProvider()];
  const [operator, proxy] = await Promise.all([install.startOperator(), install.startProxy(proxyArgs)]);
  const example = readFileSync('examples/policy.yaml', 'utf8');
  await install.apply(example.replace('http://127.0.0.1:8081', eu.url).replace('http://127.0.0.1:8081', us.url));
  await install.kubectl('wait', '--for=condition=Accepted', 'sluice', '--all');

  const key = await install.secretValue('demo-key', 'key');
  const client = clientFor(proxy.url, key);
  await expect.poll(async () => (await client.ask()).error).toBeUndefined();
  return { ...install, ...client, eu, us, operator, proxy, key };
}

/** Calls without a pause from several clients, half of them streaming, until stopped. */
function load({ ask }) {
  const results = [];
  let running = true;
  const workers = Array.from({ length: 6 }, async (_, worker) => {
    while (running && results.length < 100_000) results.push(await ask({ stream: worker % 2 === 0 }));
  });
  const stop = async () => {
    running = false;
    await Promise.all(workers);
    return results;
  };
  return { results, stop };
}

test('the example policy, applied with kubectl, answers the official SDK', async () => {
  const { ask, openai, kubectl, publishedRevision } = await exampleInstall();

  for (const stream of [false, true]) {
    const { text, headers } = await ask({ stream });
    expect(text).toBe('This is a simulated answer from sim-stable. No real model was called.');
    expect(headers).toMatchObject({
      'x-sluice-provider': 'simulated-eu',
      'x-sluice-revision': await publishedRevision(),
    });
  }
  expect((await openai.models.list()).data.map(({ id }) => id)).toEqual(['chat', 'failover-demo']);
  expect(await kubectl('get', 'ma', 'chat')).toMatch(
    /simulated-eu\/sim-stable 100%, simulated-us\/sim-next standby\s+True\s+Unknown\s+Compiled/,
  );
});

test('a canary by kubectl patch moves the split under load, with no failed call', async () => {
  const install = await exampleInstall();
  const traffic = load(install);

  async function canaryShareAt(stable, next, sample) {
    const before = await install.publishedRevision();
    const weight = (index, value) => ({ op: 'replace', path: `/spec/candidates/${index}/weight`, value });
    await install.kubectl(
      'patch',
      'modelalias',
      'chat',
      '--type=json',
      '-p',
      JSON.stringify([weight(0, stable), weight(1, next)]),
    );
    await expect.poll(install.publishedRevision).not.toBe(before);
    const revision = await install.publishedRevision();
    const served = () => traffic.results.filter(({ headers }) => headers?.['x-sluice-revision'] === revision);
    await expect.poll(() => served().length).toBeGreaterThanOrEqual(sample);
    return served().filter(({ headers }) => headers['x-sluice-model'] === 'sim-next').length / served().length;
  }

  try {
    await expect.poll(() => traffic.results.length).toBeGreaterThan(50);
    expect(install.us.calls).toHaveLength(0);
    // Six standard deviations either way.
    expect(Math.abs((await canaryShareAt(90, 10, 900)) - 0.1)).toBeLessThan(0.06);
    expect(await canaryShareAt(0, 100, 100)).toBe(1);
  } finally {
    await traffic.stop();
  }
  expect(traffic.results.filter(({ error, finish }) => error || finish !== 'stop')).toEqual([]);
});

test('when the primary provider dies, the caller sees only different headers', async () => {
  const { ask, eu, us } = await exampleInstall();
  for (const simulator of [eu, us]) simulator.behave({ text: 'The same answer.' });
  const before = [await ask(), await ask({ stream: true })];

  await eu.close();

  const after = [await ask(), await ask({ stream: true })];
  expect(after.map(({ text, finish, error }) => [text, finish, error])).toEqual(
    before.map(({ text, finish }) => [text, finish, undefined]),
  );
  for (const { headers } of after) {
    expect(headers).toMatchObject({
      'x-sluice-provider': 'simulated-us',
      'x-sluice-fallback-step': '1',
      'x-sluice-fallback-reason': 'providerError',
    });
  }
});

test('a rotated Secret is used with no restart, and no key is ever outside a Secret', async () => {
  const { ask, apply, eu, kubectl, get, operator, proxy, key } = await exampleInstall();
  const keySent = async () => (await ask()).error ?? eu.calls.at(-1).headers.authorization;

  await apply(
    secret('provider-keys', { eu: 'first-provider-key\n' }),
    eu.as('simulated-eu', { credentials: credentials('provider-keys', 'eu') }),
  );
  await expect.poll(keySent).toBe('Bearer first-provider-key');

  await apply(secret('provider-keys', { eu: 'second-provider-key' }));
  await expect.poll(keySent).toBe('Bearer second-provider-key');

  const published = async () => Object.values((await get('secret', 'sluice-credentials')).data).map(atob);
  await expect.poll(published).toEqual(['second-provider-key']);
  const visible =
    (await kubectl('get', 'configmaps,events,sluice', '-o', 'yaml')) + JSON.stringify([operator.output, proxy.output]);
  for (const hidden of ['first-provider-key', 'second-provider-key', key]) expect(visible).not.toContain(hidden);
});

test('a broken alias says why in its status while the others keep serving', async () => {
  const { ask, apply, condition, events } = await exampleInstall();

  await apply(alias('broken', ['simulted-eu/sim-stable']), alias('chat', ['nowhere/sim-stable']));

  await expect
    .poll(() => condition('modelalias/broken'))
    .toMatchObject({
      status: 'False',
      reason: 'ProviderNotFound',
      message:
        'spec.candidates[0].provider: ModelProvider "simulted-eu" does not exist or was not accepted. Did you mean "simulated-eu"?',
    });
  await expect.poll(() => events('broken')).toMatchObject([{ type: 'Warning', reason: 'ProviderNotFound' }]);
  await expect
    .poll(() => condition('modelalias/chat'))
    .toMatchObject({ status: 'False', message: expect.stringContaining('last accepted still serves') });
  expect((await ask()).headers['x-sluice-model']).toBe('sim-stable');
  expect((await ask({ model: 'failover-demo' })).finish).toBe('stop');
});

test('an EU tenant is refused rather than falling back to a US provider', async () => {
  const { apply, eu, us, proxy, ask } = await exampleInstall();
  await apply(
    tenant('europe', { residency: { regions: ['eu-west-1'] } }),
    gatewayKey('europe', { tenant: 'europe' }, 'eu-key'),
  );
  const europe = clientFor(proxy.url, 'eu-key');
  await expect.poll(async () => (await europe.ask()).finish).toBe('stop');

  await eu.close();

  for (const model of ['chat', 'failover-demo']) {
    expect((await europe.ask({ model })).error).toMatchObject({ status: 503, code: 'MODEL_UNAVAILABLE_TRY_LATER' });
  }
  await apply(eu.as('simulated-eu', { region: 'eu-west-1', suspend: true }));
  await expect
    .poll(async () => (await europe.ask()).error)
    .toMatchObject({
      status: 422,
      code: 'NO_ROUTE_AVAILABLE',
      message: expect.stringContaining('simulated-us/sim-next: it is in us-east-1, and residency allows [eu-west-1]'),
    });
  expect(us.calls).toHaveLength(0);
  expect((await ask()).headers['x-sluice-provider']).toBe('simulated-us');
});

test('malformed JSON, an oversized body and a wrong key each get their own error', async () => {
  const { ask, post, proxy } = await exampleInstall();

  const malformed = await post('{"model": "chat",, }');
  expect([malformed.status, (await malformed.json()).error]).toMatchObject([
    400,
    { code: 'INVALID_REQUEST', message: 'The body is not valid JSON at position 17.' },
  ]);
  const oversized = await ask({ messages: [{ role: 'user', content: 'x'.repeat(32 * 1024 * 1024) }] });
  expect(oversized.error).toMatchObject({ status: 413, code: 'REQUEST_TOO_LARGE' });
  expect((await clientFor(proxy.url, 'sk-wrong').ask()).error).toMatchObject({ status: 401, code: 'UNAUTHENTICATED' });
});

test('deleting a key revokes it', async () => {
  const { ask, kubectl } = await exampleInstall();
  await kubectl('delete', 'gatewaykey', 'demo');
  await expect.poll(async () => (await ask()).error?.status).toBe(401);
});

test('traffic flows with the operator and the API server down, and follows policy when they return', async () => {
  const { ask, apply, operator, proxy, startOperator } = await exampleInstall();
  await operator.stop('SIGKILL');
  await startOperator();

  await cluster.stopApiServer();
  await proxy.waitFor(/watching configmaps failed/);
  expect([(await ask()).finish, await proxy.readiness()]).toEqual(['stop', 200]);

  await cluster.startApiServer();
  await apply(alias('chat', ['simulated-us/sim-next']));
  await expect.poll(async () => (await ask()).headers['x-sluice-model']).toBe('sim-next');
}, 180_000);
