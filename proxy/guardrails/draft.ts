import type { NamedCall, Outline, Payload, Piece, Splicer } from '../dialects/outline.ts';
import { type Frame, formatFrame, sseParser } from '../dialects/sse.ts';
import { RawJson, stringify } from '../json/raw.ts';
import { parseWritten } from '../json/values.ts';
import { Failure } from '../providers/failure.ts';

export interface Editor {
  edit(text: string, kind: Piece['kind']): string;
  /** How much of a block's growing text can be edited now. */
  settledLength(text: string): number;
}

/** A tool call, from all the events that carry a part of it. */
export interface DraftCall {
  readonly name: string;
  readonly arguments: string;
  setArguments(text: string): void;
  readonly setKey: NamedCall['setKey'];
}

/** One event of a stream, or a whole answer. */
interface Sheet {
  readonly frame: Frame;
  readonly payload: Payload | undefined;
  readonly pieces: readonly Piece[];
  edited: boolean;
}

type Placed = readonly [Sheet, Piece];

/** The end of a block that cannot be edited yet, and the event that is held back to carry it. */
interface Tail {
  readonly text: string;
  readonly holder: Placed;
  /** A long tail is looked at again only once it has doubled, which keeps a stream linear. */
  readonly retryAt: number;
}

const MAX_CHARACTERS = 64 * 1024 * 1024;
const LONG_TAIL = 2048;

function write([sheet, piece]: Placed, text: string): void {
  if (text === piece.text) return;
  piece.set(text);
  sheet.edited = true;
}

/** An answer in the caller's dialect, held so that it can be read and edited before the caller sees it. */
export class Draft {
  /** Whether any of it has been released. */
  begun = false;
  readonly #outline: Outline;
  readonly #splicer: Splicer | undefined;
  readonly #adapt: ((event: Payload) => boolean) | undefined;
  readonly #parser = sseParser();
  readonly #held: Sheet[] = [];
  readonly #tails = new Map<unknown, Tail>();
  /** By kind and block. */
  readonly #prose = new Map<string, string>();
  readonly #calls: Placed[][] = [];
  readonly #openCalls = new Map<string, Placed[]>();
  /** How many of the held sheets have had their prose edited. */
  #edited = 0;
  #size = 0;

  /** A stream has a `splicer`. With `resumes`, it continues one that the caller has begun to read. */
  constructor(outline: Outline, splicer?: Splicer, resumes = false) {
    this.#outline = outline;
    this.#splicer = splicer;
    this.#adapt = resumes ? splicer?.resume() : undefined;
  }

  add(text: string): void {
    this.#size += text.length;
    if (this.#size > MAX_CHARACTERS) throw new Failure('providerError', 'too_large_to_buffer');
    for (const frame of this.#splicer ? this.#parser.push(Buffer.from(text)) : [{ data: text }]) {
      const payload: Payload | undefined = parseWritten(frame.data);
      // What cannot be read must not go out unchecked.
      if (!payload && /^\s*\{/.test(frame.data)) throw new Failure('providerError', 'unreadable_answer');
      const pieces = payload ? this.#outline.piecesOf(payload, new RawJson(frame.data)) : [];
      if (payload && this.#adapt?.(payload) === false) continue;
      const sheet = { frame, payload, pieces, edited: this.#adapt !== undefined };
      this.#held.push(sheet);
      for (const piece of pieces) this.#note([sheet, piece]);
    }
  }

  /** Each block of text or reasoning as the model wrote it. */
  get prose(): string[] {
    return [...new Set(this.#prose.values())];
  }

  get calls(): DraftCall[] {
    return this.#calls.map(toCall).filter(({ name }) => name !== '');
  }

  /** Edits and gives out as much as is settled. With `holdsCalls`, that ends at the first tool call. */
  release(editor: Editor, holdsCalls: boolean): string {
    for (let sheet = this.#held[this.#edited]; sheet; sheet = this.#held[++this.#edited]) {
      const call = holdsCalls && sheet.pieces.find((piece) => piece.call);
      if (call) {
        this.#close(call.lane, editor);
        break;
      }
      this.#editProse(sheet, editor);
    }
    const waiting = [...this.#tails.values()].map(({ holder }) => this.#held.indexOf(holder[0]));
    const count = Math.min(this.#edited, ...waiting);
    // An opening waits for content, so that an answer which is only a tool call can be replaced unseen.
    this.begun ||= this.#held.slice(0, count).some(({ pieces }) => pieces.some(({ text }) => text !== ''));
    return this.begun ? this.#take(count) : '';
  }

  /** Edits and gives out all that is left. */
  finish(editor: Editor): string {
    for (const sheet of this.#held.slice(this.#edited)) this.#editProse(sheet, editor);
    for (const lane of this.#tails.keys()) this.#close(lane, editor);
    return this.#take(this.#held.length);
  }

  #note(placed: Placed): void {
    const [, { kind, block, text, whole, call }] = placed;
    if (kind !== 'arguments') {
      const id = whole ? `whole ${text}` : `${kind} ${block}`;
      this.#prose.set(id, whole ? text : (this.#prose.get(id) ?? '') + text);
      return;
    }
    const open = this.#openCalls.get(block);
    // Some servers give every call one index, and then only a new id shows that another has begun.
    const firstId = open?.[0]?.[1].call?.id;
    if (open && !(call?.name && call.id && firstId && call.id !== firstId)) open.push(placed);
    else this.#openCalls.set(block, this.#calls[this.#calls.push([placed]) - 1] as Placed[]);
  }

  #editProse(sheet: Sheet, editor: Editor): void {
    for (const piece of sheet.pieces) {
      const { kind, lane, block, whole } = piece;
      const holder: Placed = [sheet, piece];
      if (kind === 'arguments') continue;
      if (whole || !this.#splicer) {
        write(holder, editor.edit(piece.text, kind));
        continue;
      }
      if (this.#tails.get(lane)?.holder[1].block !== block) this.#close(lane, editor);
      const tail = this.#tails.get(lane);
      const text = (tail?.text ?? '') + piece.text;
      const waits = text.length < (tail?.retryAt ?? 0);
      const cut = waits ? 0 : editor.settledLength(text);
      if (cut === text.length) {
        if (tail) write(tail.holder, '');
        write(holder, editor.edit(text, kind));
        this.#tails.delete(lane);
        continue;
      }
      if (tail) write(tail.holder, editor.edit(text.slice(0, cut), kind));
      const rest = tail ? text.slice(cut) : text;
      const retryAt = waits ? (tail?.retryAt ?? 0) : rest.length > LONG_TAIL ? rest.length * 2 : 0;
      this.#tails.set(lane, { text: rest, holder, retryAt });
    }
  }

  #close(lane: unknown, editor: Editor): void {
    const tail = this.#tails.get(lane);
    if (tail) write(tail.holder, editor.edit(tail.text, tail.holder[1].kind));
    this.#tails.delete(lane);
  }

  #take(count: number): string {
    this.#edited = Math.max(0, this.#edited - count);
    return this.#held.splice(0, count).reduce((text, { frame, payload, edited }) => {
      const data = edited && payload ? stringify(payload) : frame.data;
      if (payload) this.#splicer?.note(payload);
      return text + (this.#splicer ? formatFrame({ ...frame, data }) : data);
    }, '');
  }
}

function toCall(parts: readonly Placed[]): DraftCall {
  const deltas = parts.filter(([, { whole }]) => !whole);
  const copies = parts.filter(([, { whole }]) => whole);
  const carrier = deltas.find(([, { text }]) => text !== '');
  const given = carrier ? deltas.map(([, { text }]) => text).join('') : (copies.at(-1)?.[1].text ?? '');
  return {
    // Clients join a name that comes in parts.
    name: [...new Set(parts.map(([, { call }]) => call?.name ?? ''))].join(''),
    arguments: given,
    /** Every copy is made to agree, so that the caller gets only what was checked. */
    setArguments(text) {
      if (text !== given) for (const placed of deltas) write(placed, placed === carrier ? text : '');
      if (text !== '') for (const placed of copies) write(placed, text);
    },
    setKey(key, keepId) {
      for (const [sheet, { call }] of parts) {
        call?.setKey(key, keepId);
        sheet.edited ||= call !== undefined;
      }
    },
  };
}
