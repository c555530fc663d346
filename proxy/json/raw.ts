import { childSpans, keyOf } from './spans.ts';

/**
 * Valid JSON, kept as it was written. Parsing and printing it again would move integer-like keys to the front
 * and round large integers, which changes what a schema means to a model.
 */
export class RawJson {
  #text: string | (() => string);
  #children: Map<string | number, RawJson> | undefined;

  constructor(text: string | (() => string)) {
    this.#text = text;
  }

  get text(): string {
    if (typeof this.#text === 'function') this.#text = this.#text();
    return this.#text;
  }

  /** The value at a path that is known to exist. Nothing is scanned until its text is read. */
  at(...path: (string | number)[]): RawJson {
    return new RawJson(() => path.reduce<RawJson>((parent, key) => parent.#child(key), this).text);
  }

  has(key: string): boolean {
    return this.#index().has(key);
  }

  #child(key: string | number): RawJson {
    const child = this.#index().get(key);
    if (!child) throw new Error('a JSON path that was expected to exist does not');
    return child;
  }

  #index(): Map<string | number, RawJson> {
    const { text } = this;
    this.#children ??= new Map(
      childSpans(text)?.map((span, index) => [
        span.colon === -1 ? index : keyOf(text, span),
        new RawJson(text.slice(Math.max(span.from, span.colon + 1), span.to).trim()),
      ]),
    );
    return this.#children;
  }
}

/** `JSON.stringify` for plain data, but `RawJson` is written as it stands. */
export function stringify(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (value instanceof RawJson) return value.text;
  if (Array.isArray(value)) return `[${value.map(stringify).join(',')}]`;
  let members = '';
  for (const key of Object.keys(value)) {
    const member = (value as Record<string, unknown>)[key];
    if (member !== undefined) members += `${members && ','}${JSON.stringify(key)}:${stringify(member)}`;
  }
  return `{${members}}`;
}
