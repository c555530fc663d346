import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { PassThrough, type Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Logger } from 'pino';
import { Agent, type Dispatcher } from 'undici';
import { openAiErrorBody, retryHeaders } from '../errors/envelopes.ts';
import { GatewayError } from '../errors/gateway-error.ts';

export interface RelayOptions {
  readonly host: string;
  readonly port: number;
  readonly upstream: string;
  readonly tokenFile: string;
  readonly shutdownGraceMs: number;
  readonly log: Logger;
}

const HOP_HEADERS = [
  'connection',
  'keep-alive',
  'transfer-encoding',
  'upgrade',
  'te',
  'trailer',
  'proxy-authorization',
];
/** An SDK insists on some key. The pod's identity replaces it. */
const NOT_FORWARDED = new Set([...HOP_HEADERS, 'host', 'expect', 'authorization', 'x-api-key', 'api-key']);
const NOT_RETURNED = new Set(HOP_HEADERS);
const KEEP_ALIVE_MS = 650_000;

const without = (headers: IncomingHttpHeaders, names: ReadonlySet<string>) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => !names.has(name)));

/**
 * A copy of the body, for undici to destroy when the gateway answers early or not at all. What is then left of the
 * original is read and dropped, since it stands before the caller's next call on the same connection.
 */
function uploadOf(request: IncomingMessage, ended: AbortSignal): Readable {
  const upload = request.pipe(new PassThrough());
  ended.addEventListener('abort', () => request.unpipe(upload).resume());
  return upload;
}

/** Passes calls to the gateway as they are, under a token that the kubelet keeps fresh. */
export async function startRelay({ host, port, upstream, tokenFile, shutdownGraceMs, log }: RelayOptions) {
  if (!/^https?:\/\/[^/@]+\/?$/.test(upstream))
    throw new Error('--upstream must read like http://sluice.NAMESPACE.svc:8080');
  const readToken = async () => (await readFile(tokenFile, 'utf8')).trim();
  await readToken();
  // The gateway owns every time limit.
  const agent = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

  async function forward(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const hangUp = new AbortController();
    response.once('close', () => hangUp.abort());
    const method = request.method as Dispatcher.HttpMethod;
    const body = method === 'GET' || method === 'HEAD' ? null : uploadOf(request, hangUp.signal);
    const answer = await agent.request({
      origin: new URL(upstream).origin,
      path: request.url ?? '/',
      method,
      headers: { ...without(request.headers, NOT_FORWARDED), authorization: `Bearer ${await readToken()}` },
      body,
      signal: hangUp.signal,
    });
    response.writeHead(answer.statusCode, without(answer.headers, NOT_RETURNED)).flushHeaders();
    await pipeline(answer.body, response);
  }

  const server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) => {
    forward(request, response).catch(({ message }: Error) => {
      // A stream that broke stays broken, so that it cannot look complete.
      if (response.headersSent || response.destroyed) return void response.destroy();
      log.warn({ cause: message }, 'the gateway did not answer');
      const error = new GatewayError('OVERLOADED', 'The sidecar could not reach the gateway.', { retryAfterMs: 1000 });
      response
        .writeHead(error.kind.status, { 'content-type': 'application/json', ...retryHeaders(error) })
        .end(openAiErrorBody(error));
    });
  });
  await once(server.listen(port, host), 'listening');

  return {
    url: `http://${host}:${(server.address() as AddressInfo).port}`,
    async close() {
      const cutOff = setTimeout(() => server.closeAllConnections(), shutdownGraceMs);
      const sweep = setInterval(() => server.closeIdleConnections(), 20);
      await once(server.close(), 'close');
      clearTimeout(cutOff);
      clearInterval(sweep);
      await agent.destroy();
    },
  };
}
