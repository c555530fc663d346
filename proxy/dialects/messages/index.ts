import type { ProviderDialect } from '../dialect.ts';
import { MessagesStreamReader, readAnswer } from './read-answer.ts';

export const messagesProvider: ProviderDialect = {
  path: '/v1/messages',
  headers: { 'anthropic-version': '2023-06-01' },
  readAnswer,
  readStream: () => new MessagesStreamReader(),
};
