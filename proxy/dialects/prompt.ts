import type { Inexpressible } from '../../policy/plan/types.ts';
import type { RawJson } from '../json/raw.ts';

/** A request in no dialect. Each dialect is a codec to and from this, so N dialects need N codecs. */
export interface Prompt {
  readonly system: readonly TextPart[];
  readonly messages: readonly Message[];
  readonly tools: readonly Tool[];
  readonly toolChoice?: 'auto' | 'none' | 'required' | { readonly name: string };
  readonly parallelToolCalls?: boolean;
  readonly format?: OutputFormat;
  readonly sampling: Sampling;
  readonly user?: string;
}

/** Tool results belong to the user's turn. */
export interface Message {
  readonly role: 'user' | 'assistant';
  readonly parts: readonly Part[];
}

export type Part = TextPart | MediaPart | ToolCallPart | ToolResultPart;

/** Names where a value stood in the caller's request, for the error when a provider cannot take it. */
interface Traceable {
  readonly field: string;
}

export interface TextPart {
  readonly type: 'text';
  readonly text: string;
}

export interface MediaPart extends Traceable {
  readonly type: 'image' | 'document';
  readonly source: { readonly url: string } | { readonly mediaType: string; readonly base64: string };
}

export interface ToolCallPart extends Traceable {
  readonly type: 'toolCall';
  readonly id: string;
  readonly name: string;
  /** As the model wrote them, which is not always valid JSON. */
  readonly arguments: string;
}

export interface ToolResultPart {
  readonly type: 'toolResult';
  readonly callId: string;
  readonly content: readonly (TextPart | MediaPart)[];
}

export interface Tool {
  readonly name: string;
  readonly description?: string;
  readonly schema?: RawJson;
  readonly strict?: boolean;
}

/** JSON output, to a schema when there is one. */
export interface OutputFormat extends Traceable {
  readonly schema?: RawJson;
}

export interface Sampling {
  readonly temperature?: number;
  readonly top_p?: number;
  readonly stop?: readonly string[];
  readonly seed?: number;
  readonly presence_penalty?: number;
  readonly frequency_penalty?: number;
}

/** Thrown by a codec in place of dropping a field in silence. */
export class CannotExpress extends Error implements Inexpressible {
  readonly field: string;
  readonly why: string;

  constructor(field: string, why = "has no equivalent in the provider's API") {
    super(`${field} ${why}`);
    this.field = field;
    this.why = why;
  }
}
