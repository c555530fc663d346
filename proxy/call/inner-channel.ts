import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import type { Channel, HeaderSet } from './channel.ts';

/** For a call that has no connection. It keeps a whole answer, and lets a stream run by. */
export class InnerChannel implements Channel {
  readonly headers: IncomingHttpHeaders;
  status: number | undefined;
  body: string | undefined;
  sent: HeaderSet = {};
  readonly #request: JsonBody | undefined;

  constructor(headers: IncomingHttpHeaders = {}, request?: JsonBody) {
    this.headers = headers;
    this.#request = request;
  }

  async readBody(): Promise<JsonBody> {
    if (!this.#request) throw new Error('this call has no body');
    return this.#request;
  }

  send(headers: HeaderSet, body: string | Buffer): void {
    this.sent = headers;
    this.status = 200;
    this.body = body.toString();
  }

  open(): void {
    this.status = 200;
  }

  fail(_headers: HeaderSet, error: GatewayError): void {
    this.status ??= error.kind.status;
  }

  onHangUp(): void {}
  expectStream(): void {}
  async write(): Promise<void> {}
  end(): void {}
}
