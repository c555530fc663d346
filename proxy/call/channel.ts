import type { IncomingHttpHeaders } from 'node:http';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';

export type HeaderSet = Readonly<Record<string, string>>;

/** A call's link to its caller. The life of a call knows no more of HTTP than this. */
export interface Channel {
  readonly headers: IncomingHttpHeaders;
  /** The status that was sent, once one has been. */
  readonly status: number | undefined;
  readBody(): Promise<JsonBody>;
  onHangUp(listener: () => void): void;

  send(headers: HeaderSet, body: string | Buffer, status?: number): void;

  /** Keeps the connection alive from now on. Should that begin before `open`, it sends these headers. */
  expectStream(headers: HeaderSet): void;
  open(headers: HeaderSet): void;
  /** Resolves when the caller is ready for more, or the call is interrupted. */
  write(text: string, call: { readonly signal: AbortSignal }): Promise<void>;
  end(): void;

  /** Sends the error in whichever form is still possible. */
  fail(headers: HeaderSet, error: GatewayError): void;
}
