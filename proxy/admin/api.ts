import { createHash, timingSafeEqual } from 'node:crypto';
import type { FastifyError, FastifyInstance, FastifyReply } from 'fastify';
import { servePage } from '../console/serve-page.ts';
import { openAiErrorBody } from '../errors/envelopes.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import { eventRecord } from '../telemetry/audit-log.ts';
import { breakerRoutes } from './breakers.ts';
import { cacheRoutes } from './cache.ts';
import { consoleRoutes } from './console.ts';
import { jobRoutes } from './jobs.ts';
import type { AdminContext } from './order.ts';

const digest = (text: string) => createHash('sha256').update(text).digest();

const sendError = (reply: FastifyReply, error: GatewayError) =>
  reply.status(error.kind.status).type('application/json').send(openAiErrorBody(error));

/** Serves `/admin/*`, and the console's page, which reads from it. With no token, nobody is let in. */
export function serveAdminApi(
  server: FastifyInstance,
  { gateway, ...parts }: Omit<AdminContext, 'recordAction'>,
  givenToken: string | undefined,
): void {
  const token = givenToken?.trim();
  const context: AdminContext = {
    gateway,
    ...parts,
    recordAction: (action, details) => gateway.audit.write(eventRecord('admin', { action, ...details })),
  };
  const handlers = Object.entries({
    ...breakerRoutes(context),
    ...cacheRoutes(context),
    ...jobRoutes(context),
    ...consoleRoutes(context),
  });

  async function routes(admin: FastifyInstance): Promise<void> {
    admin.addHook('onRequest', async ({ headers }, reply) => {
      reply.header('cache-control', 'no-store');
      if (!token) throw new GatewayError('FORBIDDEN', 'The admin API is off: the proxy has no SLUICE_ADMIN_TOKEN.');
      const presented = /^bearer +(.+)$/i.exec(headers.authorization ?? '')?.[1] ?? '';
      if (!timingSafeEqual(digest(presented), digest(token)))
        throw new GatewayError('UNAUTHENTICATED', "Send the proxy's SLUICE_ADMIN_TOKEN in Authorization: Bearer.");
    });
    admin.setErrorHandler((cause: FastifyError, _request, reply) => {
      if (cause instanceof GatewayError) return sendError(reply, cause);
      return sendError(
        reply,
        new GatewayError((cause.statusCode ?? 500) < 500 ? 'INVALID_REQUEST' : 'INTERNAL_ERROR', cause.message),
      );
    });
    admin.setNotFoundHandler((_request, reply) => {
      const served = handlers.map(([route]) => route.replace(' ', ' /admin'));
      return sendError(reply, new GatewayError('NOT_FOUND', `The admin API serves ${served.join(', ')}.`));
    });
    for (const [route, handle] of handlers) {
      const [method = '', url = ''] = route.split(' ');
      admin.route({
        method,
        url,
        handler: async ({ body, query, params }) =>
          handle(method === 'GET' ? { ...Object(query), ...Object(params) } : body),
      });
    }
  }
  void server.register(routes, { prefix: '/admin' });
  servePage(server);
}
