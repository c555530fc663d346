import { errorMembers } from '../../errors/envelopes.ts';
import type { GatewayError } from '../../errors/gateway-error.ts';
import type { CallerDialect } from '../dialect.ts';
import { typedEvent } from '../sse.ts';
import { readCountRequest } from './count-tokens.ts';
import { messagesOutline } from './outline.ts';
import { readRequest } from './request.ts';

const ERROR_TYPES: Record<number, string> = {
  402: 'billing_error',
  413: 'request_too_large',
  503: 'overloaded_error',
  504: 'timeout_error',
};

function envelope(error: GatewayError) {
  const members = errorMembers(error);
  // Claude Code knows to compact a conversation only by these words.
  const needsWords = error.code === 'context_length_exceeded' && !/^prompt is too long/i.test(error.message);
  const message = needsWords ? `prompt is too long: ${error.message}` : error.message;
  return { type: 'error', error: { ...members, type: ERROR_TYPES[error.kind.status] ?? members.type, message } };
}

export const messagesCaller: CallerDialect = {
  readRequest,
  outline: messagesOutline,
  errorBody: (error) => JSON.stringify(envelope(error)),
  errorEvent: (error) => typedEvent('error', envelope(error)),
};

export const countTokensCaller: CallerDialect = {
  ...messagesCaller,
  readRequest: readCountRequest,
  outline: undefined,
};
