import { errorMembers, openAiErrorBody } from '../../errors/envelopes.ts';
import type { CallerDialect } from '../dialect.ts';
import { typedEvent } from '../sse.ts';
import { responsesOutline } from './outline.ts';
import { readRequest } from './request.ts';

export const responsesCaller: CallerDialect = {
  readRequest,
  outline: responsesOutline,
  errorBody: openAiErrorBody,
  /** The SDKs raise on the first of these, and Codex reads only the second. */
  errorEvent(cause) {
    const error = errorMembers(cause);
    const { code, message, param } = error;
    const response = { object: 'response', status: 'failed', output: [], error: { code, message } };
    return (
      typedEvent('error', { sequence_number: 0, code, message, param, error }) +
      typedEvent('response.failed', { sequence_number: 0, response })
    );
  },
};
