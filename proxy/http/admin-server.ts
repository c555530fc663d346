import { type FastifyInstance, fastify } from 'fastify';
import { serveProbes } from '../../kube/probes.ts';
import type { Metrics } from '../telemetry/metrics.ts';

/** The port for the kubelet and Prometheus. */
export function createAdminServer({ registry }: Metrics, notReady: () => string | undefined): FastifyInstance {
  const server = fastify({ forceCloseConnections: true });
  serveProbes(server, notReady);
  server.get('/metrics', async (_request, reply) => reply.type(registry.contentType).send(await registry.metrics()));
  return server;
}
