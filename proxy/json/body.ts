import { isUtf8 } from 'node:buffer';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { RawJson, stringify } from './raw.ts';
import { childSpans, keyOf, type Span } from './spans.ts';
import { isObject, type JsonObject } from './values.ts';

/** A parsed value takes many times the memory of its text. */
const MAX_VALUES = 500_000;
const MAX_FIELDS = 256;

const BOM = Buffer.from('\ufeff');
const [OPENING, COMMA, CLOSING] = [Buffer.from('{'), Buffer.from(','), Buffer.from('}')];

/** A request's body: its values to read, and its bytes to pass on. */
export class JsonBody {
  readonly value: JsonObject;
  readonly bytes: Buffer;
  /** Decoded again if it is wanted. Most calls never want it, and a prompt can be large. */
  readonly raw = new RawJson(() => this.bytes.toString());
  /** As offsets into the bytes. */
  readonly #members = new Map<string, Span>();

  /** Throws a `GatewayError` unless the bytes are one JSON object that any two parsers would read alike. */
  constructor(given: Buffer, maxDepth: number) {
    if (!isUtf8(given)) throw new GatewayError('INVALID_REQUEST', 'The body is not UTF-8.');
    this.bytes = given[0] === BOM[0] && given.indexOf(BOM) === 0 ? given.subarray(BOM.length) : given;
    const text = this.bytes.toString();
    const spans = childSpans(text, maxDepth, MAX_VALUES);
    if (!spans)
      throw new GatewayError(
        'REQUEST_TOO_LARGE',
        `The body nests deeper than ${maxDepth} levels, or holds more than ${MAX_VALUES} values.`,
      );
    this.value = parse(text);
    if (spans.length > MAX_FIELDS)
      throw new GatewayError('REQUEST_TOO_LARGE', `The body has more than ${MAX_FIELDS} fields.`);
    const inBytes = text.length === this.bytes.length ? undefined : byteOffsets(text);
    for (const span of spans) {
      const key = keyOf(text, span);
      if (this.#members.has(key)) throw invalidField(key, 'is given more than once');
      this.#members.set(key, inBytes?.(span) ?? span);
    }
  }

  /** Some servers match keys without regard to case, and would obey a "Model" that policy never saw. */
  refuseLookalikes(governed: ReadonlySet<string>): void {
    for (const key of this.#members.keys()) {
      const folded = key.toUpperCase().toLowerCase();
      if (folded !== key && governed.has(folded)) throw invalidField(key, `must be spelled ${folded}`);
    }
  }

  /** The body with these members replaced, added, or (when undefined) removed. The rest stays as it came. */
  splice(changes: JsonObject): Buffer {
    const { bytes, value } = this;
    const pieces: Buffer[] = [];
    const add = (...member: Buffer[]) => pieces.push(pieces.length === 0 ? OPENING : COMMA, ...member);
    for (const [key, { from, colon, to }] of this.#members) {
      const change = Object.hasOwn(changes, key) ? changes[key] : value[key];
      if (change === value[key]) add(bytes.subarray(from, to));
      else if (change !== undefined) add(bytes.subarray(from, colon + 1), Buffer.from(stringify(change)));
    }
    for (const key of Object.keys(changes)) {
      if (changes[key] !== undefined && !this.#members.has(key))
        add(Buffer.from(`${JSON.stringify(key)}:${stringify(changes[key])}`));
    }
    if (pieces.length === 0) add();
    pieces.push(CLOSING);
    return Buffer.concat(pieces);
  }
}

/** Turns the spans of a text's members, given in order, into spans of its UTF-8. */
function byteOffsets(text: string): (span: Span) => Span {
  let [characters, bytes] = [0, 0];
  function advance(to: number): number {
    bytes += Buffer.byteLength(text.slice(characters, to));
    characters = to;
    return bytes;
  }
  return ({ from, colon, to }) => ({ from: advance(from), colon: advance(colon), to: advance(to) });
}

function parse(text: string): JsonObject {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (cause) {
    // The parser's own message quotes the body.
    const position = / at position \d+/.exec(String(cause))?.[0] ?? '';
    const message = text.trim() === '' ? 'The body is empty.' : `The body is not valid JSON${position}.`;
    throw new GatewayError('INVALID_REQUEST', message);
  }
  if (!isObject(value)) throw new GatewayError('INVALID_REQUEST', 'The body must be a JSON object.');
  return value;
}
