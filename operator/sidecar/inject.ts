import { z } from 'zod';
import { CREDENTIALS_NAME, publishedEntries } from '../../kube/published.ts';
import type { SidecarTemplate } from './template.ts';

const LABEL = 'sluice.dev/sidecar';
const PORT_ANNOTATION = 'sluice.dev/sidecar-port';
const NAME = 'sluice';
const MOUNT = '/var/run/sluice';
const DEFAULT_PORT = 8080;
const ADMIN_PORT = 19_090;
const TOKEN_SECONDS = 3600;

const texts = z.record(z.string(), z.string()).default({});
const containers = z.array(
  z.object({ name: z.string(), ports: z.array(z.object({ containerPort: z.int() })).default([]) }),
);

export const pod = z.object({
  metadata: z.object({ labels: texts, annotations: texts }),
  spec: z.object({
    containers,
    initContainers: containers.optional(),
    volumes: z.array(z.object({ name: z.string() })).optional(),
    hostNetwork: z.boolean().optional(),
  }),
});

export type Injection = { readonly patch: readonly object[] } | { readonly refusal: string };

interface Sidecar {
  readonly container: object;
  readonly volumes: readonly { readonly name: string; readonly mountPath: string; readonly source: object }[];
}

/** It holds no provider key, and proves itself with the pod's own ServiceAccount. */
const relay = ({ upstream }: SidecarTemplate, flags: readonly string[], port: number, install: string): Sidecar => ({
  container: {
    args: ['relay', ...flags, `--upstream=${upstream}`, `--token-file=${MOUNT}/token`],
    // The kubelet cannot reach a port on the pod's loopback.
    startupProbe: {
      exec: { command: ['node', '-e', `require('net').connect(${port}, '127.0.0.1', () => process.exit())`] },
      periodSeconds: 1,
      timeoutSeconds: 5,
      failureThreshold: 120,
    },
  },
  volumes: [
    {
      name: 'sluice-token',
      mountPath: MOUNT,
      source: {
        projected: {
          sources: [
            { serviceAccountToken: { audience: `sluice.${install}`, expirationSeconds: TOKEN_SECONDS, path: 'token' } },
          ],
        },
      },
    },
  ],
});

const embedded = ({ adminHost, embeddedEnv }: SidecarTemplate, flags: readonly string[], install: string): Sidecar => ({
  container: {
    args: [
      'serve',
      ...flags,
      `--mounted=${MOUNT}`,
      `--namespace=${install}`,
      `--admin-host=${adminHost}`,
      `--admin-port=${ADMIN_PORT}`,
    ],
    env: embeddedEnv,
    ports: [{ name: 'sluice-admin', containerPort: ADMIN_PORT }],
    startupProbe: { httpGet: { path: '/readyz', port: ADMIN_PORT }, periodSeconds: 1, failureThreshold: 120 },
  },
  volumes: [
    {
      name: 'sluice-policy',
      mountPath: `${MOUNT}/policy`,
      source: {
        projected: {
          sources: publishedEntries().map(([name, key]) => ({
            configMap: { name, optional: true, items: [{ key, path: name }] },
          })),
        },
      },
    },
    {
      name: 'sluice-credentials',
      mountPath: `${MOUNT}/credentials`,
      source: { secret: { secretName: CREDENTIALS_NAME } },
    },
  ],
});

/** The JSON Patch that gives a pod in `namespace` its sidecar for the gateway in `install`. */
export function inject(
  { metadata, spec }: z.output<typeof pod>,
  namespace: string,
  install: string,
  template: SidecarTemplate,
): Injection {
  const [mode] = (metadata.labels[LABEL] ?? '').split('.', 1);
  const everyContainer = [...(spec.initContainers ?? []), ...spec.containers];
  if (mode === '' || spec.initContainers?.some(({ name }) => name === NAME)) return { patch: [] };
  if (mode === 'embedded' && namespace !== install)
    return {
      refusal: `an embedded sidecar holds provider keys, so it may run only in the namespace ${install}. Use ${LABEL}: relay`,
    };
  if (spec.hostNetwork)
    return { refusal: "with hostNetwork, everything on the node could call through the pod's sidecar" };

  const asked = metadata.annotations[PORT_ANNOTATION] ?? String(DEFAULT_PORT);
  const port = Number(asked);
  if (!/^\d+$/.test(asked) || port < 1024 || port > 65_535 || port === ADMIN_PORT)
    return { refusal: `${PORT_ANNOTATION} must be a port from 1024 to 65535, other than ${ADMIN_PORT}` };
  if (everyContainer.some(({ ports }) => ports.some(({ containerPort }) => containerPort === port)))
    return {
      refusal: `the pod uses port ${port} itself. Give the sidecar another with the annotation ${PORT_ANNOTATION}`,
    };

  // Flags, not variables: a Service named sluice makes Kubernetes set SLUICE_PORT.
  const flags = ['--host=127.0.0.1', `--port=${port}`, `--shutdown-grace=${template.shutdownGraceSeconds}`];
  const { container, volumes } =
    mode === 'embedded' ? embedded(template, flags, install) : relay(template, flags, port, install);
  const volumeMounts = volumes.map(({ name, mountPath }) => ({ name, mountPath, readOnly: true }));
  return {
    patch: [
      ...(spec.initContainers ? [] : [{ op: 'add', path: '/spec/initContainers', value: [] }]),
      ...(spec.volumes ? [] : [{ op: 'add', path: '/spec/volumes', value: [] }]),
      // First, so that the pod's own init containers can call models too.
      {
        op: 'add',
        path: '/spec/initContainers/0',
        value: { ...template.container, ...container, name: NAME, restartPolicy: 'Always', volumeMounts },
      },
      ...volumes.map(({ name, source }) => ({ op: 'add', path: '/spec/volumes/-', value: { name, ...source } })),
    ],
  };
}
