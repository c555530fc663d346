import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Behaviour } from './behaviour.ts';
import type { Reply } from './reply.ts';
import type { Bytes, Exchange, Stream, Wire } from './wire.ts';

export interface Performance {
  readonly response: ServerResponse;
  readonly wire: Wire;
  readonly exchange: Exchange;
  readonly reply: Reply;
  readonly behaviour: Behaviour;
  /** Aborts when the connection closes. */
  readonly signal: AbortSignal;
  readonly onPiece: () => void;
}

export function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

/** Sends the reply, or as much of it as the behaviour allows. */
export async function perform(performance: Performance): Promise<void> {
  const { response, wire, exchange, behaviour, signal } = performance;
  if (behaviour.delayMs > 0) await sleep(behaviour.delayMs, undefined, { signal });
  if (behaviour.fault === 'hang') return;
  if (behaviour.fault === 'reset') response.socket?.resetAndDestroy();
  else if (behaviour.fault === 'fail') {
    if (behaviour.retryAfterSeconds !== undefined) response.setHeader('retry-after', behaviour.retryAfterSeconds);
    sendJson(response, behaviour.status, wire.error(behaviour));
  } else if (exchange.ask.stream && exchange.stream) await performStream(performance, exchange.stream);
  else performWhole(performance);
}

const BREAKS = ['stall', 'cut', 'truncate', 'malformed', 'error-event'];

/** Sends the last bytes of a broken answer, and leaves the connection as the fault would. */
function breakOff({ response, behaviour: { fault } }: Performance, last: Bytes): void {
  if (fault === 'stall') response.write(last);
  else if (fault === 'cut') response.write(last, () => response.destroy());
  else response.end(last);
}

function performWhole(performance: Performance): void {
  const { response, wire, exchange, reply, behaviour, onPiece } = performance;
  if (behaviour.fault === 'error-event') sendJson(response, 200, wire.error(behaviour));
  else if (BREAKS.includes(behaviour.fault ?? '')) {
    response.writeHead(200, { 'content-type': 'application/json' });
    breakOff(performance, JSON.stringify(exchange.whole(reply)).slice(0, 40));
  } else {
    reply.pieces.forEach(onPiece);
    sendJson(response, 200, exchange.whole(reply));
  }
}

async function performStream(performance: Performance, stream: Stream): Promise<void> {
  const { response, reply, behaviour, signal, onPiece } = performance;
  const breaks = BREAKS.includes(behaviour.fault ?? '');
  response.writeHead(200, { 'content-type': stream.contentType ?? 'text/event-stream' }).flushHeaders();
  response.write(stream.opening(reply));
  if (reply.reasoning !== undefined) response.write(stream.reasoning(reply, reply.reasoning));
  for (const [position, piece] of reply.pieces.slice(0, breaks ? behaviour.afterPieces : undefined).entries()) {
    if (behaviour.pieceDelayMs > 0) await sleep(behaviour.pieceDelayMs, undefined, { signal });
    onPiece();
    if (!response.write(stream.piece(reply, piece, position))) await once(response, 'drain', { signal });
  }
  if (behaviour.fault === 'error-event') breakOff(performance, stream.error(behaviour));
  else if (breaks) breakOff(performance, behaviour.fault === 'malformed' ? 'data: {"broken\n\n' : '\n');
  else {
    response.write(stream.closing(reply));
    response.end(behaviour.fault === 'no-terminator' ? undefined : stream.terminator?.(reply));
  }
}
