/** One child of an object or array, as offsets into the text. `colon` is -1 in an array. */
export interface Span {
  readonly from: number;
  readonly colon: number;
  readonly to: number;
}

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_BRACE = 0x7b;
const CLOSE_BRACE = 0x7d;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;

/**
 * Finds the children of the object or array that `text` holds, or returns nothing when it is past a limit.
 * It ends in linear time on any text, and its answer means something only for valid JSON.
 */
export function childSpans(text: string, maxDepth = Infinity, maxValues = Infinity): Span[] | undefined {
  const spans: Span[] = [];
  let depth = 0;
  let values = 0;
  let from = 0;
  let colon = -1;
  for (let at = 0; at < text.length; at++) {
    const char = text.charCodeAt(at);
    if (char === QUOTE) at = closingQuote(text, at);
    else if (char === OPEN_BRACE || char === OPEN_BRACKET) {
      if (++depth > maxDepth || ++values > maxValues) return undefined;
      if (depth === 1) from = at + 1;
    } else if (char === CLOSE_BRACE || char === CLOSE_BRACKET) {
      if (--depth > 0) continue;
      if (spans.length > 0 || text.slice(from, at).trim() !== '') spans.push({ from, colon, to: at });
      break;
    } else if (depth === 1 && char === COLON) colon = at;
    else if (char === COMMA) {
      if (++values > maxValues) return undefined;
      if (depth !== 1) continue;
      spans.push({ from, colon, to: at });
      from = at + 1;
    }
  }
  return spans;
}

export function closingQuote(text: string, opening: number): number {
  for (let at = text.indexOf('"', opening + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return text.length;
}

export const keyOf = (text: string, { from, colon }: Span): string => JSON.parse(text.slice(from, colon));
