import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inject, vi } from 'vitest';
import { KINDS } from '../../crds/schema/kinds.ts';
import { freePort, run, start, startDaemon, succeed } from './process.ts';
import { scratchFolder } from './scratch.ts';

const patiently = (action) => vi.waitFor(action, { timeout: 90_000, interval: 200 });

/** A real etcd and kube-apiserver on loopback, with RBAC on. No controllers run. */
export async function startCluster(onEnd) {
  const tools = inject('kubeTools');
  const folder = scratchFolder(onEnd);
  const file = (name, contents) => {
    writeFileSync(join(folder, name), contents);
    return join(folder, name);
  };
  const [etcd, peers, port] = [
    `http://127.0.0.1:${await freePort()}`,
    `http://127.0.0.1:${await freePort()}`,
    await freePort(),
  ];
  const flags = (values) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);

  const etcdFlags = flags({
    'data-dir': join(folder, 'etcd'),
    'listen-client-urls': etcd,
    'advertise-client-urls': etcd,
    'listen-peer-urls': peers,
    'unsafe-no-fsync': true,
  });
  start(tools.etcd, etcdFlags, { onEnd });

  const adminToken = randomUUID();
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const signingKey = file('signing.key', privateKey.export({ type: 'pkcs1', format: 'pem' }));
  const serverFlags = flags({
    'etcd-servers': etcd,
    'cert-dir': folder,
    'secure-port': port,
    'bind-address': '127.0.0.1',
    'advertise-address': '127.0.0.1',
    'endpoint-reconciler-type': 'none',
    'service-cluster-ip-range': '127.100.0.0/24',
    'authorization-mode': 'RBAC',
    'token-auth-file': file('tokens.csv', `${adminToken},admin,admin,system:masters\n`),
    'service-account-key-file': signingKey,
    'service-account-signing-key-file': signingKey,
    'service-account-issuer': `https://127.0.0.1:${port}`,
  });

  const kubeconfig = (token, namespace) =>
    file(
      `kubeconfig-${randomUUID()}`,
      JSON.stringify({
        apiVersion: 'v1',
        kind: 'Config',
        'current-context': 'test',
        clusters: [
          {
            name: 'test',
            cluster: { server: `https://127.0.0.1:${port}`, 'certificate-authority': join(folder, 'apiserver.crt') },
          },
        ],
        users: [{ name: 'test', user: { token } }],
        contexts: [{ name: 'test', context: { cluster: 'test', user: 'test', namespace } }],
      }),
    );

  /** kubectl and helm as the cluster's administrator, in one namespace. */
  function administrator(namespace) {
    const env = { KUBECONFIG: kubeconfig(adminToken, namespace), HOME: folder };
    const kubectl = (...args) => succeed(tools.kubectl, args, { env });
    const asList = (items) => JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    return {
      kubectl,
      tryKubectl: (args, input) => run(tools.kubectl, args, { env, input }),
      helm: (...args) => succeed(tools.helm, args, { env }),
      apply: (...items) =>
        succeed(tools.kubectl, ['apply', '-f', '-'], { env, input: items[0].kind ? asList(items) : items[0] }),
      get: async (...args) => JSON.parse(await kubectl('get', ...args, '-o', 'json')),
    };
  }

  const admin = administrator('default');
  let apiServer;
  async function startApiServer() {
    apiServer = start(tools['kube-apiserver'], serverFlags, { onEnd });
    await patiently(() => admin.kubectl('get', '--raw', '/readyz'));
  }
  await startApiServer();

  const plurals = Object.values(KINDS).map(({ plural }) => plural);
  const crdsServed = () => patiently(() => admin.kubectl('get', plurals.join(',')));

  let installs = 0;
  /** Installs the chart in a new namespace. The first install owns the CRDs and the plain sidecar labels. */
  async function install(values = {}) {
    const namespace = `install-${++installs}`;
    const user = administrator(namespace);
    const usual = {
      crds: { install: installs === 1 },
      sidecar: { plainLabels: installs === 1 },
      operator: { drainDelaySeconds: 0 },
    };
    const valuesFile = file(`${namespace}.json`, JSON.stringify({ ...usual, ...values }));
    const notes = await user.helm('install', 'gateway', './helm', '--create-namespace', '--values', valuesFile);
    await crdsServed();

    const account = async (name) => ({
      KUBECONFIG: kubeconfig((await user.kubectl('create', 'token', name)).trim(), namespace),
    });
    const secretValue = async (name, key) =>
      Buffer.from((await user.get('secret', name)).data[key], 'base64').toString();
    async function environmentOf({ env = [] }) {
      const entries = env.map(async ({ name, value, valueFrom }) => [
        name,
        value ?? (await secretValue(valueFrom.secretKeyRef.name, valueFrom.secretKeyRef.key)),
      ]);
      return Object.fromEntries(await Promise.all(entries));
    }
    return {
      ...user,
      namespace,
      notes,
      environmentOf,
      kubeconfigOf: async (name) => (await account(name)).KUBECONFIG,
      /** Does a kubelet's part: runs a Deployment's container with its own args, env and account, but on loopback. */
      async runDeployment(name, ...args) {
        const { containers, serviceAccountName } = (await user.get('deployment', name)).spec.template.spec;
        const env = {
          ...(await environmentOf(containers[0])),
          ...(await account(serviceAccountName)),
          SLUICE_WEBHOOK_PORT: '0',
        };
        return startDaemon([...containers[0].args, '--host=127.0.0.1', ...args], { env });
      },
      /** Each runs under the chart's own ServiceAccount, so its Role is proved by use. */
      startOperator: async (args = [], options = {}) =>
        startDaemon(['operator', ...args], { env: await account('sluice-operator'), ...options }),
      startProxy: async (args = [], options = {}) =>
        startDaemon(['serve', '--kube', ...args], { env: await account('sluice-proxy'), ...options }),
      async condition(object, type = 'Accepted') {
        const { metadata, status } = await user.get(object);
        return status?.conditions.find(
          (condition) => condition.type === type && condition.observedGeneration === metadata.generation,
        );
      },
      secretValue,
      events: async (name) => (await user.get('events', `--field-selector=involvedObject.name=${name}`)).items,
      publishedRevision: async () =>
        JSON.parse((await user.get('configmap', 'sluice-snapshot')).data['index.json']).revision,
    };
  }

  return { ...admin, crdsServed, install, startApiServer, stopApiServer: () => apiServer.stop('SIGKILL') };
}
