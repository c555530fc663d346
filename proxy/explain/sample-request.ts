import type { Endpoint } from '../call/call.ts';
import { chatCaller } from '../dialects/chat/index.ts';
import { embeddingsCaller } from '../dialects/embeddings/index.ts';
import { messagesCaller } from '../dialects/messages/index.ts';
import { responsesCaller } from '../dialects/responses/index.ts';
import { JsonBody } from '../json/body.ts';

const MAX_DEPTH = 128;
const HELLO = { messages: [{ role: 'user', content: 'Hello' }] };

const DIALECTS = {
  chat: { path: '/v1/chat/completions', dialect: chatCaller, sample: HELLO },
  responses: { path: '/v1/responses', dialect: responsesCaller, sample: { input: 'Hello' } },
  messages: { path: '/v1/messages', dialect: messagesCaller, sample: HELLO },
  embeddings: { path: '/v1/embeddings', dialect: embeddingsCaller, sample: { input: 'Hello' } },
};

export type DialectChoice = keyof typeof DIALECTS;

/** A request from a file's text, or else a one-word prompt. `model` replaces the request's own. */
export function sampleRequest(
  text: string | undefined,
  model: string | undefined,
  dialect: DialectChoice | undefined,
): { endpoint: Endpoint; body: JsonBody } {
  const given = new JsonBody(Buffer.from(text ?? JSON.stringify(DIALECTS[dialect ?? 'chat'].sample)), MAX_DEPTH);
  const { input, system } = given.value;
  const likeliest = input !== undefined ? 'responses' : system !== undefined ? 'messages' : 'chat';
  const body = model === undefined ? given : new JsonBody(given.splice({ model }), MAX_DEPTH);
  return { endpoint: DIALECTS[dialect ?? likeliest], body };
}
