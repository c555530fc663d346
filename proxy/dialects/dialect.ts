import type { Capability } from '../../crds/schema/model-provider.ts';
import type { ParamDefaults } from '../../crds/schema/params.ts';
import type { DialectName, ProviderProfile } from '../../policy/provider-types.ts';
import type { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import type { AnswerEvent, AnswerIdentity, Ending, FinishReason, WholeAnswer } from './answer.ts';
import type { Prompt } from './prompt.ts';
import type { Frame } from './sse.ts';

/** The side of a dialect that faces callers. */
export interface CallerDialect {
  /** Checks only what the gateway relies on. Throws a `GatewayError`. */
  readRequest(body: JsonBody): CallRequest;
  errorBody(error: GatewayError): string;
  /** Ends a stream that has begun. */
  errorEvent(error: GatewayError): string;
}

/** A caller's request. It never changes, so every attempt starts from the original. */
export interface CallRequest {
  readonly dialect: DialectName;
  readonly model: string;
  readonly stream: boolean;
  readonly user: string | undefined;
  readonly outputCap: number | undefined;
  readonly needs: readonly Capability[];
  /** An estimate. */
  readonly inputTokens: number;

  /** For a provider of the same dialect: the caller's own text, with only what policy changes spliced in. */
  passThrough(target: Target): string;
  forwardStream(): StreamWriter;

  /** For any other provider. Throws `CannotExpress`. */
  toPrompt(): Prompt;
  writeAnswer(identity: AnswerIdentity, events: readonly AnswerEvent[], ending: Ending): string;
  writeStream(identity: AnswerIdentity): StreamWriter;
}

/** The side of a dialect that faces providers. Its readers throw a `Failure`. */
export interface ProviderDialect {
  readonly path: string;
  readonly headers: Readonly<Record<string, string>>;
  readAnswer(text: string): WholeAnswer;
  readStream(): StreamReader;
}

/** Throws `CannotExpress` at once, or returns a writer of the request for any target. */
export type PromptEncoder = (prompt: Prompt) => (target: Target) => string;

/** What policy has settled about one provider call. */
export interface Target {
  readonly model: string;
  readonly stream: boolean;
  readonly outputCap: number | undefined;
  readonly capField: ProviderProfile['capField'];
  readonly modelMaxOutput: number | undefined;
  readonly defaults: Omit<ParamDefaults, 'max_tokens'>;
}

export interface StreamReader {
  read(frame: Frame): AnswerEvent[];
  /** Set once the model has said why it stopped. Without it, the answer is truncated. */
  readonly finish: FinishReason | undefined;
  /** True once the stream's last frame has been read. */
  readonly closed: boolean;
}

/** Each method returns the text to send, which may be empty. */
export interface StreamWriter {
  write(events: readonly AnswerEvent[], frame: Frame): string;
  end(ending: Ending): string;
}
