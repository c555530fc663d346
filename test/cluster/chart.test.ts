import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { freePort, start, succeed } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, credentials, provider, secret } from '../support/resources.ts';
import { cleanups, scratchFolder } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
});
afterAll(onEnd.run);

const render = async (...settings) =>
  parseAllDocuments(
    await cluster.helm(
      'template',
      './helm',
      '--namespace=here',
      '--set=crds.install=false',
      ...settings.map((setting) => `--set=${setting}`),
    ),
  )
    .map((document) => document.toJS())
    .filter(Boolean);

const upgrade = ({ helm }, ...settings) =>
  helm('upgrade', 'gateway', './helm', '--reuse-values', ...settings.map((setting) => `--set=${setting}`));

test('install, upgrade and uninstall keep the secrets, the CRDs and the policy', async () => {
  const install = await cluster.install();
  const { helm, kubectl, get, namespace } = install;
  await install.apply(provider('p', { credentials: credentials('sluice-system', 'admin-token') }));
  const before = (await get('secret/sluice-system')).data;
  expect(install.notes).toContain(`kubectl apply --namespace ${namespace} -f examples/policy.yaml`);

  const options = [
    'proxy.autoscaling.enabled=true',
    'networkPolicy.enabled=true',
    'ingress.enabled=true',
    'ingress.host=llm.example',
    'ingress.tlsSecret=tls',
    'monitoring.dashboard=true',
    'simulator.enabled=true',
  ];
  await helm('upgrade', 'gateway', './helm', '--reuse-values', `--set=${options.join(',')}`);
  expect((await get('secret/sluice-system')).data).toEqual(before);
  expect((await get('hpa,networkpolicy,ingress,pdb')).items).toHaveLength(7);

  await kubectl('label', 'namespace', namespace, 'pod-security.kubernetes.io/enforce=restricted');
  await kubectl('create', 'serviceaccount', 'default');
  for (const { metadata, spec } of (await get('deployments,statefulsets')).items) {
    const volumes = spec.volumeClaimTemplates?.map(({ metadata: { name } }) => ({ name, emptyDir: {} }));
    await install.apply({
      apiVersion: 'v1',
      kind: 'Pod',
      metadata: { name: metadata.name },
      spec: { ...spec.template.spec, volumes },
    });
  }
  expect((await get('pods')).items).toHaveLength(3);

  await install.startOperator();
  await expect.poll(() => install.condition('mp/p')).toMatchObject({ status: 'False', reason: 'SecretRefused' });

  await helm('uninstall', 'gateway');
  expect((await get('deployments,services,mutatingwebhookconfigurations')).items).toEqual([]);
  expect((await get('mp/p')).spec.type).toBe('openai-compatible');

  const elsewhere = () => cluster.helm('install', 'moved', './helm');
  await expect(elsewhere()).rejects.toThrow('invalid ownership metadata');
  const owner = ['meta.helm.sh/release-namespace=default', 'meta.helm.sh/release-name=moved'];
  await kubectl('annotate', '--overwrite', '-f', 'crds/', ...owner);
  await elsewhere();
});

test('an upgrade that turns autoscaling on, or finds it on, keeps the live count of proxies', async () => {
  const install = await cluster.install({ proxy: { replicas: 6 } });
  const replicas = async () => (await install.get('deployment/sluice-proxy')).spec.replicas;
  await upgrade(install, 'proxy.autoscaling.enabled=true');
  expect(await replicas()).toBe(6);
  await install.kubectl('scale', 'deployment/sluice-proxy', '--replicas=9');
  await upgrade(install);
  expect(await replicas()).toBe(9);
});

test('a new password or authority restarts the pods that read it, and no others', async () => {
  const install = await cluster.install({ redis: { url: 'redis://:a@redis' }, prometheus: { url: 'http://u:a@p' } });
  const templates = async () =>
    (await install.get('deployments')).items.map(({ metadata, spec }) => [
      metadata.name,
      JSON.stringify(spec.template),
    ]);
  async function restartedBy(...settings) {
    const before = new Map(await templates());
    await upgrade(install, ...settings);
    return (await templates()).filter(([name, template]) => before.get(name) !== template).map(([name]) => name);
  }
  const BOTH = ['sluice-operator', 'sluice-proxy'];
  expect(await restartedBy()).toEqual([]);
  expect(await restartedBy('redis.url=redis://:b@redis')).toEqual(BOTH);
  expect(await restartedBy('prometheus.url=http://u:b@p')).toEqual(['sluice-operator']);

  await install.apply(secret('own', { url: 'redis://:a@redis', 'ca.crt': 'a' }));
  await upgrade(install, 'redis.url=', 'redis.existingSecret=own', 'redis.caSecret=own');
  for (const authority of ['a', 'b']) {
    await install.apply(secret('own', { url: 'redis://:b@redis', 'ca.crt': authority }));
    expect(await restartedBy()).toEqual(BOTH);
  }
});

test("the size of Redis's volume changes only once its StatefulSet is deleted", async () => {
  const install = await cluster.install();
  await expect(upgrade(install, 'redis.storage.size=5Gi')).rejects.toThrow(/StatefulSet.* is invalid/);
  await install.kubectl('delete', 'statefulset', 'sluice-redis');
  await upgrade(install, 'redis.storage.size=5Gi');
  const [claim] = (await install.get('statefulset/sluice-redis')).spec.volumeClaimTemplates;
  expect(claim.spec.resources.requests.storage).toBe('5Gi');
});

test("the bundled Redis needs the chart's password, and keeps its data through a crash", async () => {
  const install = await cluster.install();
  const [container] = (await install.get('statefulset/sluice-redis')).spec.template.spec.containers;
  const [env, folder, port] = [await install.environmentOf(container), scratchFolder(), String(await freePort())];
  const [program, ...args] = [
    ...container.command,
    ...container.args.map((arg) => arg.replace('/data', folder)),
    '--bind',
    '127.0.0.1',
    '--port',
    port,
  ];
  const boot = async () => {
    const server = start(program, args, { env });
    await server.waitFor(/Ready to accept/, 'stdout');
    return server;
  };
  const REDISCLI_AUTH = new URL(await install.secretValue('sluice-system', 'redis-url')).password;
  const cli = (command, env) => succeed('redis-cli', ['-p', port, ...command.split(' ')], { env });

  const first = await boot();
  expect([await cli('set spent 1'), await cli('set spent 2', { REDISCLI_AUTH })]).toEqual([
    expect.stringContaining('NOAUTH'),
    'OK\n',
  ]);
  await first.stop('SIGKILL');
  await boot();
  expect(await cli('get spent', { REDISCLI_AUTH })).toBe('2\n');
});

async function deployed() {
  const [redis, simulator] = [await startRedis(), await simulatedProvider()];
  const install = await cluster.install({ redis: { url: redis.url }, proxy: { drainDelaySeconds: 2 } });
  const ready = () => install.kubectl('wait', '--for=condition=Ready', '--timeout=50s', 'sluice', '--all');
  return { ...install, simulator, ready, operator: await install.runDeployment('sluice-operator') };
}

test('the rendered Deployments serve the example, and Ready waits for every proxy', async () => {
  const { simulator, ready, apply, condition, runDeployment, secretValue, kubectl, get } = await deployed();
  await apply(readFileSync('examples/policy.yaml', 'utf8').replaceAll('http://127.0.0.1:8081', simulator.url));
  await expect.poll(() => condition('ma/chat', 'Ready')).toMatchObject({ status: 'False', reason: 'NoProxies' });

  const proxies = [await runDeployment('sluice-proxy'), await runDeployment('sluice-proxy')];
  await ready();
  await expect.poll(proxies[1].readiness).toBe(200);
  const key = await secretValue('demo-key', 'key');
  const models = () =>
    Promise.all(proxies.map(async ({ url }) => (await clientFor(url, key).ask()).headers['x-sluice-model']));
  expect(await models()).toEqual(['sim-stable', 'sim-stable']);
  const bystander = async () => (await get('ma/failover-demo')).metadata.resourceVersion;
  const before = await bystander();

  proxies[1].child.kill('SIGSTOP');
  await kubectl(
    'patch',
    'ma/chat',
    '--type=merge',
    '-p',
    JSON.stringify({ spec: alias('chat', ['simulated-us/sim-next']).spec }),
  );
  await expect.poll(() => condition('ma/chat', 'Ready')).toMatchObject({ status: 'False', reason: 'Propagating' });
  proxies[1].child.kill('SIGCONT');
  await ready();

  expect([await models(), await bystander()]).toEqual([['sim-next', 'sim-next'], before]);
  const authorization = `Bearer ${await secretValue('sluice-system', 'admin-token')}`;
  expect((await fetch(`${proxies[0].adminUrl}/admin/breakers`, { headers: { authorization } })).status).toBe(200);
}, 120_000);

test('a proxy that is told to stop fails readiness, serves on, finishes its streams and settles', async () => {
  const { simulator, ready, apply, runDeployment } = await deployed();
  await apply(simulator.as('p'), alias('chat', ['p/a']), ...caller({ budgets: [{ period: 'day', tokens: 1e6 }] }));
  const [leaving, staying] = [await runDeployment('sluice-proxy'), await runDeployment('sluice-proxy')];
  await ready();
  await expect.poll(leaving.readiness).toBe(200);
  const { ask } = clientFor(leaving.url);
  simulator.behave({ pieceDelayMs: 300, times: 1 });
  const stream = ask({ stream: true });
  await expect.poll(() => simulator.calls).toHaveLength(1);

  const exited = leaving.stop();
  await expect.poll(leaving.readiness).toBe(503);

  expect(await ask()).toMatchObject({ finish: 'stop', headers: { connection: 'close' } });
  expect((await stream).finish).toBe('stop');
  const { code, stdout } = await exited;
  expect([code, stdout.match(/"type":"call"/g).length]).toEqual([0, 2]);
  const { budgets } = await (
    await fetch(`${staying.url}/v1/usage`, { headers: { 'x-api-key': clientFor(staying.url).openai.apiKey } })
  ).json();
  expect([Number(budgets[0].spent), Number(budgets[0].held)]).toEqual([
    simulator.tally.inputTokens + simulator.tally.outputTokens,
    0,
  ]);
}, 120_000);

test.each(['SIGTERM', 'SIGKILL'])(
  'the standby operator writes nothing, and takes over after %s',
  async (signal) => {
    const { operator, runDeployment, apply, condition } = await deployed();
    await operator.waitFor(/"leading"/);
    const standby = await runDeployment('sluice-operator');
    const metrics = async () => (await fetch(`${standby.adminUrl}/metrics`)).text();
    await apply(provider('first'));
    await expect.poll(() => condition('mp/first')).toMatchObject({ status: 'True' });
    await expect.poll(standby.readiness).toBe(200);
    expect(await metrics()).toMatch(/sluice_operator_leader 0[\s\S]*sluice_operator_publications_total 0/);

    await operator.stop(signal);
    await apply(provider('second'));

    await expect.poll(() => condition('mp/second'), { timeout: 60_000 }).toMatchObject({ status: 'True' });
    expect(await metrics()).toContain('sluice_operator_objects{kind="ModelProvider",outcome="accepted"} 2');
  },
  120_000,
);

test.each([
  ['proxy.replica=3', 'replica'],
  ['redis.url=localhost', 'redis'],
  ['redis.url=redis://a,redis.existingSecret=b', 'only one of'],
  ['ingress.enabled=true', 'ingress.host'],
  ['httpRoute.enabled=true', 'parentRefs'],
])('the value %s is refused', (setting, words) =>
  expect(render(setting)).rejects.toThrow(new RegExp(`Error:[\\s\\S]*${words}`)),
);

test('every value changes what is rendered', async () => {
  const base = [
    'ingress.enabled=true',
    'ingress.host=a',
    'httpRoute.enabled=true',
    'httpRoute.parentRefs[0].name=g',
    'networkPolicy.enabled=true',
    'monitoring.alerts=true',
    'prometheus.url=http://a',
    'postgres.url=postgres://a',
  ];
  const OTHER = {
    'image.pullPolicy': 'Never',
    logLevel: 'debug',
    listenAddress: '::',
    'service.type': 'NodePort',
    'redis.url': 'redis://other',
    'redis.maxMemory': '1gb',
    'prometheus.url': 'http://other',
    'postgres.url': 'postgres://other',
    'postgres.existingSecret': 'other,postgres.url=',
    'tracing.endpoint': 'http://other',
  };
  const leaves = (value, path) => {
    if (path in OTHER) return [`${path}=${OTHER[path]}`];
    if (Array.isArray(value))
      return [/pullSecrets|hostnames/.test(path) ? `${path}[0]=other` : `${path}[0].name=other`];
    if (typeof value === 'boolean') return [`${path}=${!(value || base.includes(`${path}=true`))}`];
    if (typeof value !== 'object') return [`${path}=${typeof value === 'number' ? value + 1 : 'other'}`];
    const entries = path.endsWith('resources') ? [] : Object.entries(value);
    return entries.length > 0
      ? entries.flatMap(([key, member]) => leaves(member, path ? `${path}.${key}` : key))
      : [`${path}.other=x`];
  };
  const stable = async (...settings) =>
    JSON.stringify((await render(...base, ...settings)).filter(({ kind }) => kind !== 'Secret'));
  const scaled = 'proxy.autoscaling.enabled=true';
  const [plain, withScaling] = [await stable(), await stable(scaled)];

  const idle = [];
  for (const setting of leaves(parse(readFileSync('helm/values.yaml', 'utf8')), '').filter(
    (one) => !one.startsWith('crds'),
  )) {
    const same = /autoscaling\.(?!enabled)/.test(setting)
      ? (await stable(scaled, setting)) === withScaling
      : (await stable(setting)) === plain;
    if (same) idle.push(setting);
  }
  expect(idle).toEqual([]);
}, 120_000);

test('the address, the users and the place of Redis can all be set', async () => {
  const pods = async (...settings) =>
    (await render('simulator.enabled=true', ...settings)).flatMap(({ spec }) => spec?.template?.spec ?? []);
  const ids = async (...settings) =>
    JSON.stringify(await pods(...settings))
      .match(/(?<=(runAsUser|fsGroup)\W+)\w+/g)
      ?.join(' ');
  expect([
    await ids(),
    await ids('runAsUser=1000680000', 'redis.runAsUser=7'),
    await ids('runAsUser=null', 'redis.runAsUser=null'),
  ]).toEqual(['1000 1000 1000 1000 999 999', '1000680000 1000680000 1000680000 1000680000 7 7', undefined]);

  const [operator, proxy, redis] = await pods(
    'listenAddress=::',
    'redis.nodeSelector.disk=ssd',
    'redis.tolerations[0].key=db',
  );
  for (const { containers } of [operator, proxy]) expect(containers[0].args).toContain('--host=::');
  expect(redis).toMatchObject({ nodeSelector: { disk: 'ssd' }, tolerations: [{ key: 'db' }] });
});

test('the alerts are narrowed to the install, and an empty list of peers lets nobody in', async () => {
  const objects = await render('monitoring.alerts=true', 'networkPolicy.enabled=true', 'networkPolicy.callers=null');
  const { rules } = objects.find(({ kind }) => kind === 'PrometheusRule').spec.groups[0];
  expect(rules.filter(({ expr }) => !expr.includes('namespace="here"') || expr.includes('.*'))).toEqual([]);
  expect(objects.find(({ kind }) => kind === 'NetworkPolicy').spec.ingress).toMatchObject([
    { ports: [{ port: 'admin' }] },
  ]);
});
