import { errorMembers } from '../../errors/envelopes.ts';
import type { GatewayError } from '../../errors/gateway-error.ts';
import type { CallerDialect, ProviderDialect } from '../dialect.ts';
import { formatFrame } from '../sse.ts';
import { ChatStreamReader, readAnswer } from './read-answer.ts';
import { readRequest } from './request.ts';

const errorBody = (error: GatewayError) => JSON.stringify({ error: errorMembers(error) });

export const chatCaller: CallerDialect = {
  readRequest,
  errorBody,
  errorEvent: (error) => formatFrame({ data: errorBody(error) }),
};

export const chatProvider: ProviderDialect = {
  path: '/chat/completions',
  headers: {},
  readAnswer,
  readStream: () => new ChatStreamReader(),
};
