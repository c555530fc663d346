import { setTimeout as sleep } from 'node:timers/promises';
import { fastify } from 'fastify';
import type { Logger } from 'pino';
import { z } from 'zod';
import { type KubeApi, type KubeObject, type ResourceType, SECRETS } from '../../kube/api.ts';
import { Loop } from '../../kube/loop.ts';
import { Mirror } from '../../kube/mirror.ts';
import { CERTIFICATE_SECRET, ensureCertificate } from './certificate.ts';
import { inject, pod } from './inject.ts';
import type { SidecarTemplate } from './template.ts';

const CONFIGURATIONS: ResourceType = {
  apiVersion: 'admissionregistration.k8s.io/v1',
  kind: 'MutatingWebhookConfiguration',
  plural: 'mutatingwebhookconfigurations',
  clusterWide: true,
};
const CHECK_MS = 3_600_000;
/** A pod may be as large as etcd allows. */
const MAX_REVIEW_BYTES = 4 * 1024 * 1024;

const review = z.object({ request: z.object({ uid: z.string(), namespace: z.string(), object: pod }) });

interface Configuration extends KubeObject {
  readonly webhooks: readonly { readonly clientConfig: { readonly caBundle?: string } }[];
}

export interface WebhookParts {
  readonly api: KubeApi;
  readonly log: Logger;
  readonly host: string;
  readonly port: number;
  readonly template: SidecarTemplate;
}

/** Serves sidecar injection, and keeps the API server trusting the certificate that it is served with. */
export async function startWebhook({ api, log, host, port, template }: WebhookParts) {
  const server = fastify({ https: {}, bodyLimit: MAX_REVIEW_BYTES, forceCloseConnections: true });
  let draining = false;
  server.post('/inject', ({ body }, reply) => {
    if (draining) reply.header('connection', 'close');
    const { request } = review.safeParse(body).data ?? {};
    if (!request) return reply.code(400).send('The body is not an AdmissionReview of a pod.\n');
    const injection = inject(request.object, request.namespace, api.namespace, template);
    const verdict =
      'refusal' in injection
        ? { allowed: false, status: { code: 400, message: injection.refusal } }
        : {
            allowed: true,
            patchType: 'JSONPatch',
            patch: Buffer.from(JSON.stringify(injection.patch)).toString('base64'),
          };
    return { apiVersion: 'admission.k8s.io/v1', kind: 'AdmissionReview', response: { uid: request.uid, ...verdict } };
  });
  await server.listen({ host, port });

  let ready = false;
  const name = `sluice-${api.namespace}`;
  const loop = new Loop("keeping the webhook's certificate", log, async () => {
    const pair = await ensureCertificate(api);
    server.server.setSecureContext(pair);
    const caBundle = btoa(pair.cert);
    const live = (await api.get(CONFIGURATIONS, name)) as Configuration | undefined;
    if (live?.webhooks.some(({ clientConfig }) => clientConfig.caBundle !== caBundle)) {
      const webhooks = live.webhooks.map((hook) => ({ ...hook, clientConfig: { ...hook.clientConfig, caBundle } }));
      await api.replace(CONFIGURATIONS, { ...live, webhooks } as Configuration);
    }
    ready = true;
  });
  const onChange = () => loop.request();
  const timer = setInterval(onChange, CHECK_MS);
  const mirrors = [
    new Mirror(api, SECRETS, { fieldSelector: `metadata.name=${CERTIFICATE_SECRET}`, onChange, log }),
    new Mirror(api, CONFIGURATIONS, { fieldSelector: `metadata.name=${name}`, onChange, log }),
  ];

  return {
    get ready() {
      return ready;
    },
    /** Serves on, and asks the API server to reconnect elsewhere. A review that found nobody would refuse its pod. */
    async drain(delayMs: number) {
      draining = true;
      await sleep(delayMs);
    },
    async close() {
      clearInterval(timer);
      for (const part of [loop, ...mirrors]) part.stop();
      await server.close();
    },
  };
}
