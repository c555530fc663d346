import type { Usage } from '../../policy/usage.ts';
import { Failure } from '../providers/failure.ts';
import type { Seal } from './seal.ts';

export type FinishReason = 'stop' | 'stop_sequence' | 'length' | 'tool_calls' | 'content_filter';

/** An answer in no dialect, as a series of these. A whole answer is the same series, all at once. */
export type AnswerEvent =
  | { readonly type: 'text' | 'reasoning' | 'refusal'; readonly text: string }
  /** Ends the reasoning before it, which may be empty. The provider does not insist on an `optional` one. */
  | { readonly type: 'seal'; readonly seal: Seal; readonly optional?: boolean }
  /** `index` counts tool calls only, from 0. */
  | { readonly type: 'toolCall'; readonly index: number; readonly id: string; readonly name: string }
  | { readonly type: 'toolArguments'; readonly index: number; readonly text: string }
  /** Output that only the provider's own dialect can show, such as audio. */
  | { readonly type: 'opaque' }
  /** Something that a later call may send, and that only this deployment will know. */
  | { readonly type: 'state'; readonly id: string }
  /** The count so far. It is `final` once it includes all the output. */
  | { readonly type: 'usage'; readonly usage: Usage; readonly final: boolean; readonly serviceTier?: string };

export interface WholeAnswer {
  readonly events: readonly AnswerEvent[];
  readonly finish: FinishReason;
}

export interface Ending {
  readonly finish: FinishReason;
  readonly usage: Usage;
}

/** What a translated answer calls itself. */
export interface AnswerIdentity {
  readonly id: string;
  readonly model: string;
  readonly createdMs: number;
}

/** An event for the text, unless there is none. */
export const textEvents = (type: 'text' | 'reasoning' | 'refusal', text: string): AnswerEvent[] =>
  text === '' ? [] : [{ type, text }];

export const sealEvents = (seal: Seal): AnswerEvent[] => (seal.data === '' ? [] : [{ type: 'seal', seal }]);

export const argumentEvents = (index: number, text: string): AnswerEvent[] =>
  text === '' ? [] : [{ type: 'toolArguments', index, text }];

/** Runs a reader of a payload. If that finds a failure, the usage that came beside it is still billed. */
export function billing<Result>(usage: readonly AnswerEvent[], read: () => Result): Result {
  try {
    return read();
  } catch (cause) {
    if (cause instanceof Failure) cause.usage = usage.find((event) => event.type === 'usage')?.usage;
    throw cause;
  }
}
