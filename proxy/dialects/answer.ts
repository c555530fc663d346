import type { Usage } from '../../policy/usage.ts';

export type FinishReason = 'stop' | 'length' | 'tool_calls' | 'content_filter';

/** An answer in no dialect, as a series of these. A whole answer is the same series, all at once. */
export type AnswerEvent =
  | { readonly type: 'text' | 'reasoning' | 'refusal'; readonly text: string }
  /** `index` counts tool calls only, from 0. */
  | { readonly type: 'toolCall'; readonly index: number; readonly id: string; readonly name: string }
  | { readonly type: 'toolArguments'; readonly index: number; readonly text: string }
  /** Output that only the provider's own dialect can show, such as audio. */
  | { readonly type: 'opaque' }
  /** The count so far. It is `final` once it includes all the output. */
  | { readonly type: 'usage'; readonly usage: Usage; readonly final: boolean };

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
