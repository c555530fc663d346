import { chatCaller } from '../dialects/chat/index.ts';
import { embeddingsCaller } from '../dialects/embeddings/index.ts';
import { countTokensCaller, messagesCaller } from '../dialects/messages/index.ts';
import { responsesCaller } from '../dialects/responses/index.ts';
import type { Endpoint } from './call.ts';

/** Those that run a model, and so can be queued. */
export const MODEL_ENDPOINTS: readonly Endpoint[] = [
  { path: '/v1/chat/completions', dialect: chatCaller },
  { path: '/v1/responses', dialect: responsesCaller },
  { path: '/v1/messages', dialect: messagesCaller },
  { path: '/v1/embeddings', dialect: embeddingsCaller },
];

export const COUNT_TOKENS: Endpoint = { path: '/v1/messages/count_tokens', dialect: countTokensCaller };
