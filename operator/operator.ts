import { fastify } from 'fastify';
import type { Logger } from 'pino';
import type { KubeApi } from '../kube/api.ts';
import { serveProbes } from '../kube/probes.ts';
import { RedisBackend } from '../store/redis.ts';
import type { RedisSettings } from '../store/redis-client.ts';
import { lead, type Term } from './lead.ts';
import { Leadership } from './leadership.ts';
import { createOperatorMetrics } from './metrics.ts';
import { Prometheus, type PrometheusSettings } from './prometheus.ts';
import { readSidecarTemplate } from './sidecar/template.ts';
import { startWebhook } from './sidecar/webhook.ts';

export interface OperatorOptions {
  readonly api: KubeApi;
  readonly log: Logger;
  readonly host: string;
  readonly adminPort: number;
  readonly webhookPort: number;
  readonly analysisMs: number;
  /** How long a Service takes to stop sending reviews to the webhook, once readiness fails. */
  readonly drainDelayMs: number;
  readonly redis?: RedisSettings | undefined;
  readonly prometheus?: PrometheusSettings | undefined;
  /** JSON. With none, there is no webhook. */
  readonly sidecar?: string | undefined;
}

export interface RunningOperator {
  readonly adminUrl: string;
  close(): Promise<void>;
}

/** Every operator serves the webhook. Only the one that leads writes policy and statuses. */
export async function startOperator({
  api,
  log,
  host,
  adminPort,
  webhookPort,
  analysisMs,
  drainDelayMs,
  ...options
}: OperatorOptions): Promise<RunningOperator> {
  const prometheus = options.prometheus && new Prometheus(options.prometheus);
  const template = options.sidecar ? readSidecarTemplate(options.sidecar) : undefined;
  const metrics = createOperatorMetrics();
  let term: Term | undefined;
  let leadership: Leadership | undefined;
  let leaving = false;

  const webhook = template && (await startWebhook({ api, log, host, port: webhookPort, template }));
  const admin = fastify({ forceCloseConnections: true });
  serveProbes(admin, () => {
    if (leaving) return 'shutting down';
    if (!leadership?.informed) return 'the Lease has not been read';
    if (webhook && !webhook.ready) return 'the webhook has no certificate';
    return leadership.leading && !term?.published ? 'no policy has been published' : undefined;
  });
  admin.get('/metrics', async (_request, reply) =>
    reply.type(metrics.registry.contentType).send(await metrics.registry.metrics()),
  );
  const adminUrl = await admin.listen({ host, port: adminPort });

  const store =
    options.redis &&
    new RedisBackend(options.redis, ({ message }) => log.debug({ cause: message }, 'the store is down'));
  leadership = new Leadership(api, log, () => {
    term = lead({ api, log, metrics, store, prometheus, analysisMs });
    return term;
  });

  return {
    adminUrl,
    async close() {
      leaving = true;
      await Promise.all([leadership?.stop(), webhook?.drain(drainDelayMs)]);
      store?.close();
      await Promise.all([admin.close(), webhook?.close()]);
    },
  };
}
