import { parseObject } from '../json/values.ts';
import { Failure } from '../providers/failure.ts';
import type { AnswerEvent } from './answer.ts';
import { type Seal, UNSEALED } from './seal.ts';

export interface Block {
  readonly type: 'text' | 'refusal' | 'reasoning' | 'toolCall';
  /** Its place in the answer. */
  readonly position: number;
  /** For a tool call, its arguments. */
  text: string;
  seal: Seal;
  readonly call?: { readonly index: number; readonly id: string; readonly name: string };
}

export interface BlockListener {
  open(block: Block): void;
  extend(block: Block, text: string): void;
  close(block: Block): void;
}

const MAX_CHARACTERS = 64 * 1024 * 1024;

/** Gathers events into blocks that never overlap, which is how two of the callers' dialects show an answer. */
export class Blocks {
  readonly list: Block[] = [];
  readonly #listener: BlockListener | undefined;
  #open: Block | undefined;
  /** A provider may interleave the arguments of its calls. What comes while one is unfinished waits here. */
  #waiting: AnswerEvent[] = [];
  #characters = 0;

  constructor(listener?: BlockListener) {
    this.#listener = listener;
  }

  static of(events: readonly AnswerEvent[]): Block[] {
    const blocks = new Blocks();
    blocks.add(events);
    blocks.end();
    return blocks.list;
  }

  add(events: readonly AnswerEvent[]): void {
    for (const event of events) {
      this.#characters += 'text' in event ? event.text.length : 1;
      if (this.#characters > MAX_CHARACTERS) throw new Failure('providerError', 'answer_too_large');
      this.#place(event);
    }
  }

  /** Each call that waited now has all its arguments, so one pass places them. */
  end(): void {
    const waiting = this.#waiting.splice(0);
    const argumentsOf = new Map<number, string>();
    for (const event of waiting)
      if (event.type === 'toolArguments')
        argumentsOf.set(event.index, (argumentsOf.get(event.index) ?? '') + event.text);
    this.#close();
    for (const event of waiting) {
      this.#place(event);
      if (event.type !== 'toolCall' || !this.#open) continue;
      this.#extend(this.#open, argumentsOf.get(event.index) ?? '{}');
      argumentsOf.delete(event.index);
      this.#close();
    }
    this.#close();
  }

  #place(event: AnswerEvent): void {
    if (event.type === 'usage' || event.type === 'state' || event.type === 'opaque') return;
    const open = this.#open;
    if (event.type === 'toolArguments' && open?.call?.index === event.index) this.#extend(open, event.text);
    else if (open?.call && (this.#waiting.length > 0 || !parseObject(open.text))) this.#waiting.push(event);
    else if (event.type === 'toolCall') this.#begin({ type: 'toolCall', call: event });
    else if (event.type === 'seal') {
      const continues = open?.type === 'reasoning' && !event.seal.redacted;
      (continues ? open : this.#begin({ type: 'reasoning', seal: event.seal })).seal = event.seal;
      this.#close();
    } else if (event.type !== 'toolArguments')
      this.#extend(open?.type === event.type ? open : this.#begin({ type: event.type }), event.text);
  }

  #begin(start: Pick<Block, 'type' | 'call'> & { seal?: Seal }): Block {
    this.#close();
    const block = { position: this.list.length, text: '', seal: UNSEALED, ...start };
    this.list.push(block);
    this.#open = block;
    this.#listener?.open(block);
    return block;
  }

  #extend(block: Block, text: string): void {
    block.text += text;
    this.#listener?.extend(block, text);
  }

  #close(): void {
    const block = this.#open;
    if (!block) return;
    if (block.call && block.text === '') this.#extend(block, '{}');
    this.#open = undefined;
    this.#listener?.close(block);
  }
}
