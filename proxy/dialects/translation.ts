import type { Inexpressible } from '../../policy/plan/types.ts';
import type { DialectName } from '../../policy/provider-types.ts';
import { chatProvider } from './chat/index.ts';
import type { CallRequest, PromptEncoder, ProviderDialect, Target } from './dialect.ts';
import { encodePrompt as encodeMessagesPrompt } from './messages/encode-prompt.ts';
import { messagesProvider } from './messages/index.ts';
import { CannotExpress, type Prompt } from './prompt.ts';

export const PROVIDER_DIALECTS: Readonly<Record<DialectName, ProviderDialect>> = {
  chat: chatProvider,
  messages: messagesProvider,
};

const ENCODERS: Partial<Record<DialectName, PromptEncoder>> = { messages: encodeMessagesPrompt };

type BodyWriter = (target: Target) => string;

/** One request in every dialect that is asked for. Each is worked out once, and the caller's own costs nothing. */
export class Translations {
  readonly #request: CallRequest;
  readonly #writers: Partial<Record<DialectName, BodyWriter | CannotExpress>> = {};
  #prompt: Prompt | undefined;

  constructor(request: CallRequest) {
    this.#request = request;
  }

  inexpressibleIn(dialect: DialectName): Inexpressible | undefined {
    const writer = this.#writer(dialect);
    return writer instanceof CannotExpress ? writer : undefined;
  }

  bodyFor(dialect: DialectName, target: Target): string {
    const writer = this.#writer(dialect);
    if (writer instanceof CannotExpress) throw writer;
    return writer(target);
  }

  #writer(dialect: DialectName): BodyWriter | CannotExpress {
    this.#writers[dialect] ??= this.#translate(dialect);
    return this.#writers[dialect];
  }

  #translate(dialect: DialectName): BodyWriter | CannotExpress {
    if (dialect === this.#request.dialect) return this.#request.passThrough;
    const encode = ENCODERS[dialect];
    if (!encode) return new CannotExpress('the request');
    try {
      this.#prompt ??= this.#request.toPrompt();
      return encode(this.#prompt);
    } catch (cause) {
      if (cause instanceof CannotExpress) return cause;
      throw cause;
    }
  }
}
