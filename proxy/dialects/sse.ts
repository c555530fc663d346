import { StringDecoder } from 'node:string_decoder';
import { createParser } from 'eventsource-parser';
import { stringify } from '../json/raw.ts';
import { Failure } from '../providers/failure.ts';

export interface Frame {
  readonly event?: string | undefined;
  readonly data: string;
}

export interface FrameParser {
  push(chunk: Uint8Array): Iterable<Frame>;
  /** For a body that ended cleanly. */
  end(): Iterable<Frame>;
}

const MAX_EVENT_CHARACTERS = 16 * 1024 * 1024;

/** Gives the same frames however the bytes are split, inside a character or a CRLF included. */
export function sseParser(): FrameParser {
  const decoder = new StringDecoder();
  let frames: Frame[] = [];
  const parser = createParser({
    maxBufferSize: MAX_EVENT_CHARACTERS,
    onEvent: (frame) => {
      if (frame.data !== '') frames.push(frame);
    },
    onError: ({ type }) => {
      if (type === 'max-buffer-size-exceeded') throw new Failure('providerError', 'event_too_large');
    },
  });
  let begun = false;
  const feed = (text: string) => {
    frames = [];
    parser.feed(begun ? text : text.replace(/^\ufeff/, ''));
    begun ||= text !== '';
    return frames;
  };
  return {
    push: (chunk) => feed(decoder.write(chunk)),
    // Some servers leave out the blank line after their last event.
    end: () => feed(`${decoder.end()}\n\n`),
  };
}

export const formatFrame = ({ event, data }: Frame): string =>
  `${event ? `event: ${event}\n` : ''}data: ${data.includes('\n') ? data.replaceAll('\n', '\ndata: ') : data}\n\n`;

/** An event that names its type in both places, as Anthropic's and the Responses API's do. */
export const typedEvent = (type: string, members: object = {}): string =>
  `event: ${type}\ndata: ${stringify({ type, ...members })}\n\n`;

/** Text that is gathered piece by piece and sent in batches. */
export class Outbox {
  #text = '';

  add(text: string): void {
    this.#text += text;
  }

  get length(): number {
    return this.#text.length;
  }

  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }
}
