import { openAiErrorBody } from '../../errors/envelopes.ts';
import type { CallerDialect } from '../dialect.ts';
import { formatFrame } from '../sse.ts';
import { chatOutline } from './outline.ts';
import { readRequest } from './request.ts';

export const chatCaller: CallerDialect = {
  readRequest,
  outline: chatOutline,
  errorBody: openAiErrorBody,
  errorEvent: (error) => formatFrame({ data: openAiErrorBody(error) }),
};
