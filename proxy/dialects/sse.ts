import { createParser } from 'eventsource-parser';
import { Failure } from '../providers/failure.ts';

export interface Frame {
  readonly event?: string | undefined;
  readonly data: string;
}

export interface FrameParser {
  push(chunk: Uint8Array): Frame[];
  /** For a body that ended cleanly. */
  end(): Frame[];
}

const MAX_EVENT_CHARACTERS = 16 * 1024 * 1024;

/** Gives the same frames however the bytes are split, inside a character or a CRLF included. */
export function sseParser(): FrameParser {
  const decoder = new TextDecoder();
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
  const feed = (text: string) => {
    frames = [];
    parser.feed(text);
    return frames;
  };
  return {
    push: (chunk) => feed(decoder.decode(chunk, { stream: true })),
    // Some servers leave out the blank line after their last event.
    end: () => feed(`${decoder.decode()}\n\n`),
  };
}

export const formatFrame = ({ event, data }: Frame): string =>
  `${event ? `event: ${event}\n` : ''}data: ${data.replaceAll('\n', '\ndata: ')}\n\n`;
