import { EventStreamCodec } from '@smithy/eventstream-codec';
import { parseObject } from '../../json/values.ts';
import { Failure } from '../../providers/failure.ts';
import type { Frame, FrameParser } from '../sse.ts';

const LENGTH_BYTES = 4;
const SMALLEST_FRAME = 16;
const LARGEST_FRAME = 16 * 1024 * 1024;

const toText = (bytes: Uint8Array | string) => Buffer.from(bytes).toString();
const codec = new EventStreamCodec(toText, (text) => Buffer.from(text));

function decode(bytes: Buffer): Frame {
  const { headers, body } = codec.decode(bytes);
  const header = (name: string) => headers[`:${name}`]?.value.toString();
  if (header('message-type') === 'event') return { event: header('event-type'), data: toText(body) };
  const error = {
    code: header('exception-type') ?? header('error-code'),
    message: parseObject(toText(body))?.message ?? header('error-message'),
  };
  return { event: 'error', data: JSON.stringify({ error }) };
}

/** Cuts AWS's binary event stream into frames, each of which begins with its length and ends with a checksum. */
export function eventStreamParser(): FrameParser {
  let chunks: Uint8Array[] = [];
  let size = 0;
  let needed = LENGTH_BYTES;

  function* push(chunk: Uint8Array): Generator<Frame> {
    chunks.push(chunk);
    size += chunk.length;
    if (size < needed) return;
    let rest = Buffer.concat(chunks);
    while (true) {
      needed = rest.length < LENGTH_BYTES ? LENGTH_BYTES : rest.readUInt32BE(0);
      if (rest.length >= LENGTH_BYTES && (needed < SMALLEST_FRAME || needed > LARGEST_FRAME))
        throw new Failure('providerError', 'bad_frame_length');
      if (rest.length < needed) break;
      yield checked(rest.subarray(0, needed));
      rest = rest.subarray(needed);
    }
    [chunks, size] = [[rest], rest.length];
  }
  return { push, end: () => [] };
}

function checked(bytes: Buffer): Frame {
  try {
    return decode(bytes);
  } catch {
    throw new Failure('providerError', 'damaged_frame');
  }
}
