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
  read(body: unknown): Exchange;
  error(error: WireError): object;
  errorEvent(error: WireError): string;
}

export interface Exchange {
  readonly ask: Ask;
  whole(reply: Reply): object;
  opening(reply: Reply): string;
  piece(reply: Reply, piece: Piece, position: number): string;
  closing(reply: Reply): string;
  readonly terminator: string;
}

export const sse = (data: object, event?: string): string =>
  `${event ? `event: ${event}\n` : ''}data: ${JSON.stringify(data)}\n\n`;

/** Cuts arguments in two, as a real stream would. */
export function halves(input: object): string[] {
  const text = JSON.stringify(input);
  return [text.slice(0, text.length >> 1), text.slice(text.length >> 1)];
}
