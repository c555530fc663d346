import type { AnswerEvent, AnswerIdentity, Ending, WholeAnswer } from './answer.ts';
import type { StreamReader, StreamWriter, Target } from './dialect.ts';
import type { Prompt } from './prompt.ts';
import type { FrameParser } from './sse.ts';

/** A chat dialect as a provider speaks it. */
export interface ProviderCodec {
  /** Throws `CannotExpress`, for reasons that depend only on the prompt and the target's type. */
  encode(prompt: Prompt, target: Target): object;
  readAnswer(text: string): WholeAnswer;
  readStream(): StreamReader;
  /** Default: server-sent events. */
  readonly framing?: () => Promise<FrameParser>;
}

/** One request in a chat dialect as a caller speaks it. */
export interface CallerCodec {
  /** For a provider of the same dialect: the caller's own bytes, with only what must change spliced in. */
  passThrough(target: Target): Buffer;
  /** Throws `CannotExpress` for a provider of the same dialect that takes only a part of it. */
  readonly checkNative?: (target: Target) => void;
  readonly nativeHeaders?: (target: Target) => Readonly<Record<string, string>>;
  forwardStream(): StreamWriter;

  /** For any other provider. Throws `CannotExpress`. */
  decode(): Decoded;
  /** The caller's names for those fields of a `Prompt` that it calls something else. */
  readonly fieldNames?: Readonly<Record<string, string>>;
}

export interface Decoded {
  readonly prompt: Prompt;
  writeAnswer(identity: AnswerIdentity, events: readonly AnswerEvent[], ending: Ending): string;
  writeStream(identity: AnswerIdentity): EventWriter;
}

export interface EventWriter {
  write(events: readonly AnswerEvent[]): string;
  end(ending: Ending): string;
}
