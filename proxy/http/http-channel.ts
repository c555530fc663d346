import { once } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { Channel, HeaderSet } from '../call/channel.ts';
import type { CallerDialect } from '../dialects/dialect.ts';
import { problemDetails, retryHeaders } from '../errors/envelopes.ts';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { type BodyLimits, readJsonBody } from './read-body.ts';

export interface ChannelOptions extends BodyLimits {
  /** How long a stream may be silent before a comment is sent to keep load balancers from closing it. */
  readonly heartbeatMs: number;
}

const PROBLEM_JSON = 'application/problem+json';
const STREAM_HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  'cache-control': 'no-cache',
  'x-accel-buffering': 'no',
};
/** How long a caller that has stopped reading may keep the end of its answer in memory. */
const UNREAD_TIMEOUT_MS = 60_000;

export class HttpChannel implements Channel {
  readonly #request: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #dialect: CallerDialect;
  readonly #options: ChannelOptions;
  #heartbeat: NodeJS.Timeout | undefined;

  constructor(response: ServerResponse, dialect: CallerDialect, options: ChannelOptions) {
    this.#request = response.req;
    this.#response = response;
    this.#dialect = dialect;
    this.#options = options;
  }

  get headers(): IncomingHttpHeaders {
    return this.#request.headers;
  }

  get status(): number | undefined {
    return this.#response.headersSent ? this.#response.statusCode : undefined;
  }

  readBody(): Promise<JsonBody> {
    return readJsonBody(this.#request, this.#options);
  }

  onHangUp(listener: () => void): void {
    this.#response.once('close', () => {
      clearInterval(this.#heartbeat);
      if (!this.#response.writableEnded) listener();
    });
  }

  send(headers: HeaderSet, body: string | Buffer, status = 200): void {
    this.#respond(status, headers, body);
  }

  expectStream(headers: HeaderSet): void {
    this.#heartbeat ??= setInterval(() => {
      if (!this.#response.headersSent) this.open(headers);
      // One newline only: some SDKs choke on a comment that ends an event of its own.
      if (!this.#response.writableNeedDrain) this.#response.write(': keep-alive\n');
    }, this.#options.heartbeatMs);
  }

  open(headers: HeaderSet): void {
    if (this.#response.headersSent) this.#response.write(`: sluice ${JSON.stringify(headers)}\n`);
    else this.#response.writeHead(200, Object.assign({}, STREAM_HEADERS, headers));
  }

  async write(text: string, call: { readonly signal: AbortSignal }): Promise<void> {
    this.#heartbeat?.refresh();
    if (!this.#response.write(text)) await once(this.#response, 'drain', { signal: call.signal }).catch(() => {});
  }

  end(last?: string | Buffer): void {
    clearInterval(this.#heartbeat);
    this.#response.end(last);
    if (this.#response.writableLength > 0) this.#response.setTimeout(UNREAD_TIMEOUT_MS);
  }

  fail(headers: HeaderSet, error: GatewayError): void {
    if (this.#response.headersSent) {
      this.end(this.#dialect.errorEvent(error));
      return;
    }
    const { status } = error.kind;
    const errorHeaders = {
      ...headers,
      ...retryHeaders(error),
      ...(status === 401 && { 'www-authenticate': 'Bearer' }),
    };
    if (this.headers.accept?.includes(PROBLEM_JSON)) {
      this.#respond(status, { ...errorHeaders, 'content-type': PROBLEM_JSON }, JSON.stringify(problemDetails(error)));
    } else this.#respond(status, errorHeaders, this.#dialect.errorBody(error));
  }

  #respond(status: number, headers: HeaderSet, body: string | Buffer): void {
    this.#response.writeHead(status, {
      'content-type': 'application/json',
      'content-length': Buffer.byteLength(body),
      ...headers,
    });
    this.end(body);
  }
}
