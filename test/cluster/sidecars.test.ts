import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startCluster } from '../support/cluster.ts';
import { startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, credentials, gatewayKey, secret } from '../support/resources.ts';
import { cleanups, scratchFolder } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
let install;
let simulator;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
  install = await cluster.install({ listenAddress: '::1', redis: { url: (await startRedis({ onEnd })).url } });
  simulator = await simulatedProvider(onEnd);
  simulator.acceptKeys('provider-key');
  await install.apply(
    secret('keys', { key: 'provider-key' }),
    simulator.as('p', { credentials: credentials('keys', 'key') }),
    alias('chat', ['p/a']),
    ...caller(),
    gatewayKey('pod', { sha256: undefined, serviceAccount: { namespace: 'default', name: 'default' } }),
  );
  for (const { kubectl } of [cluster, install]) await kubectl('create', 'serviceaccount', 'default');
});
afterAll(onEnd.run);

const pod = (mode, { annotations, ports, ...spec } = {}) => ({
  apiVersion: 'v1',
  kind: 'Pod',
  metadata: { generateName: 'app-', labels: mode && { 'sluice.dev/sidecar': mode }, annotations },
  spec: { containers: [{ name: 'app', image: 'app', ports }], ...spec },
});

/** The pod as it was stored, or the words of its refusal. */
async function create({ tryKubectl }, ...shape) {
  const { code, stdout, stderr } = await tryKubectl(['create', '-f', '-', '-o', 'json'], JSON.stringify(pod(...shape)));
  return code === 0 ? JSON.parse(stdout) : stderr;
}

/** The API server dials a webhook at its Service's address, which here is on loopback. */
async function startOperator() {
  const { clusterIP, ports } = (await install.get('service/sluice-operator')).spec;
  const operator = await install.runDeployment(
    'sluice-operator',
    `--host=${clusterIP}`,
    `--webhook-port=${ports[1].port}`,
  );
  await expect.poll(() => create(cluster, 'relay')).toHaveProperty('spec');
  return operator;
}

/** Does a kubelet's part: fills the sidecar's volumes and runs it. */
async function runSidecar({ spec }, ...more) {
  const [[container], root] = [spec.initContainers, scratchFolder()];
  const files = {};
  const configMaps = (await install.get('configmaps')).items;
  for (const { name, mountPath } of container.volumeMounts.filter(({ name }) => name.startsWith('sluice'))) {
    const { projected, secret } = spec.volumes.find((volume) => volume.name === name);
    for (const [key, value] of Object.entries(secret ? (await install.get('secret', secret.secretName)).data : {}))
      files[join(mountPath, key)] = Buffer.from(value, 'base64');
    for (const { serviceAccountToken: token, configMap } of projected?.sources ?? []) {
      if (token)
        files[join(mountPath, token.path)] = await cluster.kubectl(
          'create',
          'token',
          spec.serviceAccountName,
          `--audience=${token.audience}`,
        );
      const found = configMaps.find(({ metadata }) => metadata.name === configMap?.name);
      for (const { key, path } of found ? configMap.items : [])
        files[join(mountPath, path)] = found.data?.[key] ?? Buffer.from(found.binaryData[key], 'base64');
    }
  }
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), contents);
  }
  const args = container.args.map((arg) => arg.replace('=/var', `=${root}/var`));
  return startDaemon([...args, '--port=0', ...more], { env: await install.environmentOf(container) });
}

test('with the webhook down, only labelled pods are refused', async () => {
  expect([await create(cluster), await create(cluster, 'relay')]).toEqual([
    expect.objectContaining({ kind: 'Pod' }),
    expect.stringContaining('failed calling webhook'),
  ]);
});

test('a labelled pod in any namespace gets a relay, which serves a call that has no key', async () => {
  const operator = await startOperator();
  const proxy = await install.runDeployment('sluice-proxy');
  await expect.poll(proxy.readiness).toBe(200);
  const stored = await create(cluster, `relay.${install.namespace}`, {
    initContainers: [{ name: 'setup', image: 'setup' }],
  });
  expect(stored.spec.initContainers).toMatchObject([
    { name: 'sluice', restartPolicy: 'Always', args: expect.arrayContaining(['--port=8080']) },
    { name: 'setup' },
  ]);
  expect(JSON.stringify(stored.spec)).not.toMatch(/secretKeyRef|secretName/);

  const relay = await runSidecar(stored, `--upstream=${proxy.url}`);
  const { ask, create: open } = clientFor(relay.url, 'unused');
  for (const stream of [false, true])
    expect(await ask({ stream })).toMatchObject({ finish: 'stop', headers: { 'x-sluice-model': 'a' } });
  await proxy.waitFor(/"caller":"pod"/, 'stdout');

  simulator.behave({ fault: 'stall', times: 1 });
  (await open({ stream: true })).controller.abort();
  await expect.poll(() => simulator.calls.at(-1).state).toBe('closed early');
  await proxy.stop('SIGKILL');
  expect((await ask()).error).toMatchObject({ status: 503, code: 'OVERLOADED' });
  await operator.stop();
}, 120_000);

test("an embedded sidecar serves the mounted policy, and only in the gateway's namespace", async () => {
  const operator = await startOperator();
  await install.kubectl('wait', '--for=condition=Accepted', 'sluice', '--all');
  expect(await create(cluster, 'embedded')).toContain('holds provider keys');

  const stored = await create(install, 'embedded');
  expect(stored.spec.initContainers[0].args).toContain('--admin-host=::1');
  const sidecar = await runSidecar(stored, '--admin-host=127.0.0.1', '--admin-port=0');
  await expect.poll(sidecar.readiness).toBe(200);
  expect((await clientFor(sidecar.url).ask()).finish).toBe('stop');
  await operator.stop();
}, 120_000);

test('a plain label is served whoever owns the CRDs, and by one install only', async () => {
  await install.helm('upgrade', 'gateway', './helm', '--reuse-values', '--set=crds.install=false');
  const operator = await startOperator();
  expect((await create(cluster, 'relay')).spec.initContainers).toMatchObject([{ name: 'sluice' }]);
  await expect(cluster.install({ sidecar: { plainLabels: true } })).rejects.toThrow(
    `sluice-${install.namespace} already serves the plain sidecar labels`,
  );
  await operator.stop();
}, 120_000);

test('the port is settable, a clash is refused, and the certificate mends itself', async () => {
  const operator = await startOperator();
  const ports = [{ containerPort: 8080 }];
  const withPort = (port) =>
    create(cluster, 'relay', { ports, annotations: port && { 'sluice.dev/sidecar-port': port } });
  expect([await withPort(), await withPort('80; rm')]).toEqual([
    expect.stringContaining('uses port 8080 itself'),
    expect.stringContaining('must be a port'),
  ]);

  const bundle = async () =>
    (await install.get('mutatingwebhookconfigurations')).items[0].webhooks[0].clientConfig.caBundle;
  const before = await bundle();
  await install.helm('upgrade', 'gateway', './helm', '--reuse-values');
  expect(await bundle()).toBe(before);
  await install.kubectl('delete', 'secret', 'sluice-webhook');
  await expect.poll(bundle).not.toBe(before);
  await expect.poll(async () => (await withPort('4000')).spec?.initContainers[0].args).toContain('--port=4000');
  await operator.stop();
}, 120_000);

test('an operator that is told to stop fails readiness, gives up the Lease, and goes on injecting', async () => {
  await install.helm('upgrade', 'gateway', './helm', '--reuse-values', '--set=operator.drainDelaySeconds=3600');
  const operator = await startOperator();
  await expect.poll(operator.readiness).toBe(200);
  await operator.waitFor(/"leading"/);

  operator.child.kill('SIGTERM');

  await expect.poll(async () => (await install.get('lease/sluice-operator')).spec.holderIdentity).toBe('');
  expect(await operator.readiness()).toBe(503);
  expect((await create(cluster, 'relay')).spec.initContainers).toMatchObject([{ name: 'sluice' }]);
}, 120_000);
