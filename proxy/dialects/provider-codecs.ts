import type { GenerationDialect } from '../../policy/provider-types.ts';
import * as chatRequest from './chat/encode-prompt.ts';
import * as chat from './chat/read-answer.ts';
import type { ProviderCodec } from './codec.ts';
import * as converseRequest from './converse/encode-prompt.ts';
import * as converse from './converse/read-answer.ts';
import * as geminiRequest from './gemini/encode-prompt.ts';
import * as gemini from './gemini/read-answer.ts';
import * as messagesRequest from './messages/encode-prompt.ts';
import * as messages from './messages/read-answer.ts';
import * as responsesRequest from './responses/encode-prompt.ts';
import * as responses from './responses/read-answer.ts';

export const PROVIDER_CODECS: Readonly<Record<GenerationDialect, ProviderCodec>> = {
  chat: {
    encode: chatRequest.encodePrompt,
    readAnswer: chat.readAnswer,
    readStream: () => new chat.ChatStreamReader(),
  },
  responses: {
    encode: responsesRequest.encodePrompt,
    readAnswer: responses.readAnswer,
    readStream: () => new responses.ResponsesStreamReader(),
  },
  messages: {
    encode: messagesRequest.encodePrompt,
    readAnswer: messages.readAnswer,
    readStream: () => new messages.MessagesStreamReader(),
  },
  gemini: {
    encode: geminiRequest.encodePrompt,
    readAnswer: gemini.readAnswer,
    readStream: () => new gemini.GeminiStreamReader(),
  },
  converse: {
    encode: converseRequest.encodePrompt,
    readAnswer: converse.readAnswer,
    readStream: () => new converse.ConverseStreamReader(),
    framing: async () => (await import('./converse/event-stream.ts')).eventStreamParser(),
  },
};
