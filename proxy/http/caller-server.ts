import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from 'fastify';
import type { Policy } from '../../policy/snapshot.ts';
import { EMPTY_TABLES } from '../../policy/snapshot-format.ts';
import { Call, type Endpoint } from '../call/call.ts';
import { record, refuse } from '../call/deliver.ts';
import type { Gateway } from '../call/gateway.ts';
import { chatCaller } from '../dialects/chat/index.ts';
import { messagesCaller } from '../dialects/messages/index.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { CallerRoute } from './caller-routes.ts';
import { type ChannelOptions, HttpChannel } from './http-channel.ts';

const UNKNOWN = 'unknown';

/** A route that both vendors' SDKs call answers each in its own dialect. */
const shared = (path: string, { headers }: FastifyRequest): Endpoint => ({
  path,
  dialect: headers['anthropic-version'] ? messagesCaller : chatCaller,
});

const NO_POLICY: Policy = { snapshot: { ...EMPTY_TABLES, revision: 'none' }, credentials: new Map() };

/** Longer than load balancers keep an idle connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 650_000;
const UPLOAD_TIMEOUT_MS = 300_000;

export interface CallerServerParts {
  readonly gateway: Gateway;
  readonly routes: readonly CallerRoute[];
  readonly channelOptions: ChannelOptions;
  /** Nothing until a policy has been loaded. */
  readonly policy: () => Policy | undefined;
  /** One that is leaving still serves, and asks each caller to reconnect elsewhere. */
  readonly phase: () => 'serving' | 'leaving' | 'draining';
}

/** The port that applications call. Fastify routes; each call then reads and answers for itself. */
export function createCallerServer({
  gateway,
  routes,
  channelOptions,
  policy,
  phase,
}: CallerServerParts): FastifyInstance {
  function begin(route: Endpoint | string, reply: FastifyReply): Call {
    const endpoint = typeof route === 'string' ? shared(route, reply.request) : route;
    reply.hijack();
    return new Call(endpoint, new HttpChannel(reply.raw, endpoint.dialect, channelOptions), policy() ?? NO_POLICY);
  }

  function turnAway(call: Call, error: GatewayError): void {
    refuse(gateway, call, error);
    record(gateway, call);
  }

  const handle =
    ({ endpoint, serve }: CallerRoute) =>
    (request: FastifyRequest, reply: FastifyReply) => {
      const call = begin(endpoint, reply);
      if (call.policy === NO_POLICY || phase() !== 'serving') reply.raw.setHeader('connection', 'close');
      if (call.policy !== NO_POLICY && phase() !== 'draining')
        return serve(call, () => ({ ...Object(request.query), ...Object(request.params) }));
      const message =
        phase() === 'draining' ? 'The gateway is shutting down.' : 'The gateway has not loaded a policy yet.';
      turnAway(call, new GatewayError('OVERLOADED', message, { retryAfterMs: 1000 }));
    };

  const malformed = (_cause: unknown, _request: FastifyRequest, reply: FastifyReply) =>
    turnAway(
      begin(UNKNOWN, reply),
      new GatewayError('INVALID_REQUEST', 'The URL or the content-type header is malformed.'),
    );

  const server = fastify({
    keepAliveTimeout: KEEP_ALIVE_MS,
    requestTimeout: UPLOAD_TIMEOUT_MS,
    return503OnClosing: false,
    frameworkErrors: malformed,
  });
  // The body stays unread until its sender has been authenticated.
  server.removeAllContentTypeParsers();
  server.addContentTypeParser('*', (_request, _payload, done) => done(null));
  server.setErrorHandler(malformed);
  server.setNotFoundHandler((request, reply) => {
    const served = routes.filter(({ url }) => !/[:*]/.test(url)).map(({ method, url }) => `${method} ${url}`);
    const message = `There is no ${request.method} ${clip(request.url.split('?', 1)[0] ?? '')}. This port serves ${served.join(', ')}.`;
    turnAway(begin(UNKNOWN, reply), new GatewayError('NOT_FOUND', message));
  });

  for (const route of routes) server.route({ method: route.method, url: route.url, handler: handle(route) });
  return server;
}
