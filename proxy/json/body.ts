import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import { RawJson, stringify } from './raw.ts';
import { childSpans, keyOf, type Span } from './spans.ts';
import { isObject, type JsonObject } from './values.ts';

/** A parsed value takes many times the memory of its text. */
const MAX_VALUES = 500_000;
const MAX_FIELDS = 256;

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** A request's body: its values to read, and its text to pass on. */
export class JsonBody {
  readonly value: JsonObject;
  readonly raw: RawJson;
  /** In bytes. */
  readonly size: number;
  readonly #members = new Map<string, Span>();

  /** Throws a `GatewayError` unless the bytes are one JSON object that any two parsers would read alike. */
  constructor(bytes: Uint8Array, maxDepth: number) {
    const text = decode(bytes);
    const spans = childSpans(text, maxDepth, MAX_VALUES);
    if (!spans)
      throw new GatewayError(
        'REQUEST_TOO_LARGE',
        `The body nests deeper than ${maxDepth} levels, or holds more than ${MAX_VALUES} values.`,
      );
    this.size = bytes.length;
    this.value = parse(text);
    if (spans.length > MAX_FIELDS)
      throw new GatewayError('REQUEST_TOO_LARGE', `The body has more than ${MAX_FIELDS} fields.`);
    this.raw = new RawJson(text);
    for (const span of spans) {
      const key = keyOf(text, span);
      if (this.#members.has(key)) throw invalidField(key, 'is given more than once');
      this.#members.set(key, span);
    }
  }

  /** Some servers match keys without regard to case, and would obey a "Model" that policy never saw. */
  refuseLookalikes(governed: ReadonlySet<string>): void {
    for (const key of this.#members.keys()) {
      const folded = key.toUpperCase().toLowerCase();
      if (folded !== key && governed.has(folded)) throw invalidField(key, `must be spelled ${folded}`);
    }
  }

  /** The text with these members replaced, added, or (when undefined) removed. The rest stays as it came. */
  splice(changes: JsonObject): string {
    const { text } = this.raw;
    const members: string[] = [];
    for (const [key, { from, colon, to }] of this.#members) {
      const change = Object.hasOwn(changes, key) ? changes[key] : this.value[key];
      if (change === this.value[key]) members.push(text.slice(from, to));
      else if (change !== undefined) members.push(text.slice(from, colon + 1) + stringify(change));
    }
    for (const [key, value] of Object.entries(changes)) {
      if (value !== undefined && !this.#members.has(key)) members.push(`${JSON.stringify(key)}:${stringify(value)}`);
    }
    return `{${members.join(',')}}`;
  }
}

function decode(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new GatewayError('INVALID_REQUEST', 'The body is not UTF-8.');
  }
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
