import type { FastifyInstance } from 'fastify';

/** Serves the kubelet's probes. `notReady` gives the reason, or nothing when the process is ready. */
export function serveProbes(server: FastifyInstance, notReady: () => string | undefined): void {
  server.get('/healthz', () => 'ok\n');
  server.get('/readyz', (_request, reply) => {
    const reason = notReady();
    return reply.code(reason ? 503 : 200).send(`${reason ?? 'ok'}\n`);
  });
}
