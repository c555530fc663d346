import type { Inexpressible } from '../../policy/plan/types.ts';
import type { RawJson } from '../json/raw.ts';
import type { Seal } from './seal.ts';

/** A request in no dialect. Each dialect is a codec to and from this, so N dialects need N codecs. */
export interface Prompt {
  readonly system: readonly TextPart[];
  readonly messages: readonly Message[];
  readonly tools: readonly Tool[];
  readonly toolChoice?: 'auto' | 'none' | 'required' | { readonly name: string };
  readonly parallelToolCalls?: boolean;
  readonly format?: OutputFormat;
  readonly sampling: Sampling;
  readonly reasoning?: Reasoning;
  /** The caller asked for its prompt to be cached, and left it to us to say where. */
  readonly cache?: CacheMarker;
  readonly user?: string;
}

/** Tool results belong to the user's turn. A system message here is one that came after the first answer. */
export interface Message {
  readonly role: 'user' | 'assistant' | 'system';
  readonly parts: readonly Part[];
}

export type Part = TextPart | MediaPart | ToolCallPart | ToolResultPart | ReasoningPart;

/** Names where a value stood in the caller's request, for the error when a provider cannot take it. */
interface Traceable {
  readonly field: string;
}

export interface CacheMarker {
  readonly ttl?: '5m' | '1h' | undefined;
}

/** A marker says that the prompt up to and including this may be cached. */
export interface Markable {
  readonly cache?: CacheMarker | undefined;
}

export interface TextPart extends Markable {
  readonly type: 'text';
  readonly text: string;
}

export interface MediaPart extends Traceable, Markable {
  readonly type: 'image' | 'document';
  readonly source: { readonly url: string } | { readonly mediaType: string; readonly base64: string };
  readonly name?: string | undefined;
  readonly detail?: string | undefined;
}

export interface ToolCallPart extends Traceable, Markable {
  readonly type: 'toolCall';
  readonly id: string;
  readonly name: string;
  /** As the model wrote them, which is not always valid JSON. */
  readonly arguments: string;
}

export interface ToolResultPart extends Traceable, Markable {
  readonly type: 'toolResult';
  readonly callId: string;
  readonly content: readonly (TextPart | MediaPart)[];
  readonly isError?: boolean | undefined;
}

export interface ReasoningPart extends Markable {
  readonly type: 'reasoning';
  readonly text: string;
  readonly seal: Seal;
}

export interface Tool extends Traceable, Markable {
  readonly name: string;
  readonly description?: string | undefined;
  readonly schema?: RawJson | undefined;
  readonly strict?: boolean | undefined;
}

/** JSON output, to a schema when there is one. */
export interface OutputFormat extends Traceable {
  readonly schema?: RawJson | undefined;
  readonly name?: string | undefined;
  readonly description?: string | undefined;
  readonly strict?: boolean | undefined;
}

export interface Sampling {
  readonly temperature?: number;
  readonly top_p?: number;
  readonly top_k?: number;
  readonly stop?: readonly string[];
  readonly seed?: number;
  readonly presence_penalty?: number;
  readonly frequency_penalty?: number;
}

export const EFFORTS = ['none', 'minimal', 'low', 'medium', 'high', 'xhigh', 'max'] as const;
export type Effort = (typeof EFFORTS)[number];

/** With neither, the model decides how much to reason. A budget of 0 asks for none, where that needs saying. */
export interface Reasoning {
  readonly effort?: Effort | undefined;
  readonly budget?: number | undefined;
}

export const NO_EQUIVALENT = "has no equivalent in the provider's API";

/** Thrown by a codec in place of dropping a field in silence. */
export class CannotExpress extends Error implements Inexpressible {
  readonly field: string;
  readonly why: string;

  constructor(field: string, why = NO_EQUIVALENT) {
    super(`${field} ${why}`);
    this.field = field;
    this.why = why;
  }
}
