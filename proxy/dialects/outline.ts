import type { RawJson } from '../json/raw.ts';
import { asObject, type JsonObject } from '../json/values.ts';
import { Failure } from '../providers/failure.ts';

/** A parsed answer or event, which its pieces edit in place. */
export type Payload = Record<string, unknown>;

/** A piece of content in an answer, or in one event of a stream. */
export interface Piece {
  readonly kind: 'text' | 'reasoning' | 'arguments';
  /** Names the block that it belongs to. */
  readonly block: string;
  /** The blocks of one lane follow each other. Only an answer with several choices has more than one. */
  readonly lane?: unknown;
  readonly text: string;
  /** Set when it is its block's whole text, as the Responses API sends again after the deltas. */
  readonly whole?: boolean;
  readonly set: (text: string) => void;
  /** Set where a tool call is named. */
  readonly call?: NamedCall | undefined;
}

export interface NamedCall {
  readonly name: string;
  readonly id: string;
  /** `keepId` is for a call that the provider has stored under its own id. */
  readonly setKey: (key: string, keepId: boolean) => void;
}

/** The schema of each tool that a request declares, by name. It is `undefined` for one whose input is not JSON.
 * `SERVER.*` stands for the tools of an MCP server. */
export type DeclaredTools = Map<string, JsonObject | undefined>;

/** Makes a later stream read as the rest of one that has begun. */
export interface Splicer {
  /** Hears of each event that the caller is sent. */
  note(event: Payload): void;
  /** Gives a function that adapts each event of the next stream, and says whether to keep it. */
  resume(): (event: Payload) => boolean;
}

/** Where a caller's dialect keeps content, for policy that edits an answer and leaves the rest of it as it came. */
export interface Outline {
  piecesOf(payload: Payload, raw: RawJson): Piece[];
  toolsOf(request: JsonObject): DeclaredTools;
  splicer(): Splicer;
}

/** The piece in one member, if that holds a string. Log probabilities would spell out what an edit removed. */
export function pieceAt(holder: unknown, member: string, place: Omit<Piece, 'text' | 'set'>, scored = holder): Piece[] {
  const text = asObject(holder)[member];
  if (typeof text !== 'string') return [];
  const set = (edited: string) => {
    (holder as Payload)[member] = edited;
    const { logprobs } = asObject(scored);
    if (logprobs) (scored as Payload).logprobs = Array.isArray(logprobs) ? [] : null;
  };
  return [{ ...place, text, set }];
}

/** As `pieceAt`, for a tool call, which is a piece even before it has arguments. */
export function callPiece(holder: unknown, member: string, place: Omit<Piece, 'kind' | 'text' | 'set'>): Piece {
  const given = asObject(holder)[member];
  const isText = typeof given !== 'object' || given === null;
  return {
    ...place,
    kind: 'arguments',
    text: isText ? String(given ?? '') : JSON.stringify(given),
    set(edited) {
      if (holder && typeof holder === 'object') (holder as Payload)[member] = isText ? edited : parseArguments(edited);
    },
  };
}

/** Arguments that began as a value and went on as text are no longer JSON. */
function parseArguments(text: string): unknown {
  try {
    return JSON.parse(text || '{}');
  } catch {
    throw new Failure('invalidOutput', 'malformed_tool_call');
  }
}
