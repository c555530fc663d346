import type { Ask, Piece, Reply } from './reply.ts';

export interface WireError {
  readonly status: number;
  readonly code?: string | undefined;
  readonly message: string;
}

/** One vendor's API. It shares no code with the proxy's codecs, so that a test of them has a second opinion. */
export interface Wire {
  readonly path: RegExp;
  /** Throws for a request that the vendor would refuse. */
  read(body: unknown, path: string): Exchange;
  error(error: WireError): object;
}

export interface Exchange {
  readonly ask: Ask;
  whole(reply: Reply): object;
  readonly stream?: Stream;
}

export type Bytes = string | Uint8Array;

export interface Stream {
  /** Default: server-sent events. */
  readonly contentType?: string;
  opening(reply: Reply): Bytes;
  reasoning(reply: Reply, text: string): Bytes;
  piece(reply: Reply, piece: Piece, position: number): Bytes;
  closing(reply: Reply): Bytes;
  terminator?(reply: Reply): Bytes;
  error(error: WireError): Bytes;
}

/** Each vendor's simulation signs its reasoning with its own name, and refuses any other signature. */
export const signatureOf = (vendor: string): string => `simulated-${vendor}-signature`;

export const sse = (data: object, event?: string): string =>
  `${event ? `event: ${event}\n` : ''}data: ${JSON.stringify(data)}\n\n`;

/** Cuts arguments in two, as a real stream would. */
export function halves(input: object): string[] {
  const text = JSON.stringify(input);
  return [text.slice(0, text.length >> 1), text.slice(text.length >> 1)];
}
