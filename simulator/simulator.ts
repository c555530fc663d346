import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { z } from 'zod';
import { anthropic } from './anthropic.ts';
import { type Behaviour, behaviourOfModel, type Script, script } from './behaviour.ts';
import { converse } from './converse.ts';
import { embeddings } from './embeddings.ts';
import { gemini } from './gemini.ts';
import { openai } from './openai.ts';
import { perform, sendJson } from './perform.ts';
import { composeReply } from './reply.ts';
import { responses } from './responses.ts';
import type { Wire } from './wire.ts';

const WIRES = [openai, responses, embeddings, anthropic, gemini, converse];
const MAX_BODY_BYTES = 64 * 1024 * 1024;

export interface SimulatorOptions {
  readonly host?: string;
  readonly port?: number;
  /** Told of each call as it arrives. */
  readonly onCall?: (call: ReceivedCall) => void;
}

export interface ReceivedCall {
  readonly path: string;
  readonly headers: IncomingHttpHeaders;
  readonly text: string;
  /** How many pieces of the answer have been sent. */
  pieces: number;
  state: 'open' | 'answered' | 'closed early';
}

export interface Simulator {
  readonly url: string;
  /** What it has produced, for checking a bill against. */
  readonly tally: { calls: number; inputTokens: number; outputTokens: number };
  /** Replaces the script. */
  behave(...behaviours: Script): void;
  /** With keys given, it rejects any other. */
  acceptKeys(...keys: string[]): void;
  close(): Promise<void>;
}

/** A stand-in for OpenAI, Anthropic, Gemini and Bedrock that calls no model, and says so in every answer. */
export async function startSimulator({
  host = '127.0.0.1',
  port = 0,
  onCall,
}: SimulatorOptions = {}): Promise<Simulator> {
  const tally = { calls: 0, inputTokens: 0, outputTokens: 0 };
  let behaviours: Behaviour[] = [];
  let keys: readonly string[] = [];

  function behaviourFor(model: string): Behaviour {
    const scripted = behaviours.find((candidate) => (candidate.model ?? model) === model && candidate.times !== 0);
    if (scripted?.times) scripted.times--;
    return scripted ?? behaviourOfModel(model);
  }

  async function answer(
    wire: Wire,
    { url: path = '', headers }: IncomingMessage,
    text: string,
    response: ServerResponse,
  ) {
    const call: ReceivedCall = { path, headers, text, pieces: 0, state: 'open' };
    const closed = new AbortController();
    const serial = ++tally.calls;
    response.setHeader('x-request-id', `simulated-${serial}`).once('close', () => {
      call.state = response.writableEnded ? 'answered' : 'closed early';
      if (!response.writableEnded) closed.abort();
    });
    onCall?.(call);

    const key =
      headers['x-api-key'] ??
      headers['api-key'] ??
      headers['x-goog-api-key'] ??
      headers.authorization?.replace(/^Bearer /, '');
    if (keys.length > 0 && !keys.includes(String(key))) {
      return sendJson(
        response,
        401,
        wire.error({ status: 401, message: 'The simulated provider does not accept this key.' }),
      );
    }
    const exchange = wire.read(JSON.parse(text), decodeURIComponent(path.split('?', 1)[0] ?? ''));
    const behaviour = behaviourFor(exchange.ask.model);
    const inputTokens = Math.ceil(Buffer.byteLength(text) / 4);
    const onPiece = () => {
      if (call.pieces++ === 0) tally.inputTokens += inputTokens;
      tally.outputTokens++;
    };
    const reply = composeReply(exchange.ask, behaviour, inputTokens);
    await perform({ response, wire, exchange, reply, behaviour, signal: closed.signal, onPiece });
  }

  const server = createServer({ keepAliveTimeout: 60_000 }, async (request, response) => {
    const path = request.url?.split('?', 1)[0] ?? '';
    const wire = WIRES.find((candidate) => candidate.path.test(path));
    response.setHeader('x-simulated', 'true');
    try {
      const text = await readText(request);
      if (wire && request.method === 'POST') return await answer(wire, request, text, response);
      if (path !== '/control')
        return sendJson(
          response,
          404,
          openai.error({ status: 404, message: 'The simulated provider has no such route.' }),
        );
      if (request.method === 'PUT') behaviours = script.parse(JSON.parse(text));
      sendJson(response, 200, { simulated: true, tally, script: behaviours });
    } catch (cause) {
      const message = cause instanceof z.ZodError ? z.prettifyError(cause) : (cause as Error).message;
      if (!response.headersSent) sendJson(response, 400, (wire ?? openai).error({ status: 400, message }));
    }
  });
  await once(server.listen(port, host), 'listening');

  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    tally,
    behave(...given) {
      behaviours = script.parse(given);
    },
    acceptKeys(...given) {
      keys = given;
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}

async function readText(request: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_BODY_BYTES) throw new Error(`The body is larger than ${MAX_BODY_BYTES} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
