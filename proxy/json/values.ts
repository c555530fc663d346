// Readers for JSON from a provider, which may have any shape. Each gives a neutral value for the wrong type.

import { childSpans } from './spans.ts';

export type JsonObject = Readonly<Record<string, unknown>>;

export const isObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const NO_MEMBERS: JsonObject = {};

export const asObject = (value: unknown): JsonObject => (isObject(value) ? value : NO_MEMBERS);

export const asObjects = (value: unknown): JsonObject[] => (Array.isArray(value) ? value.map(asObject) : []);

export const asText = (value: unknown): string => (typeof value === 'string' ? value : '');

/** For an index or a name. `String` would throw on an object that has a member called "toString". */
export const asLabel = (value: unknown): string => (typeof value === 'number' ? String(value) : asText(value));

export const asCount = (value: unknown): number =>
  typeof value === 'number' && Number.isSafeInteger(value) && value > 0 ? value : 0;

/** Past what a request may be allowed, and well short of what would overflow the stack when it is printed. */
const MAX_DEPTH = 1200;
/** More than any dialect puts around a value of a provider's. */
const WRAPPING = 16;

/** To count brackets is much quicker than to follow them, and most texts have too few to matter. */
function nestsDeeperThan(depth: number, text: string): boolean {
  if (text.length <= 2 * depth) return false;
  let openings = 0;
  for (const bracket of '{[')
    for (let at = text.indexOf(bracket); at !== -1 && openings <= depth; at = text.indexOf(bracket, at + 1)) openings++;
  return openings > depth && !childSpans(text, depth);
}

/** Reads back an answer in a caller's dialect, which may nest a little deeper than the provider's did. */
export const parseWritten = (text: string): JsonObject | undefined => parseObject(text, MAX_DEPTH + WRAPPING);

/** The object that `text` holds, or nothing when it holds anything else or nests too deep to walk. */
export function parseObject(text: string, maxDepth = MAX_DEPTH): JsonObject | undefined {
  if (nestsDeeperThan(maxDepth, text)) return undefined;
  try {
    const value: unknown = JSON.parse(text);
    return isObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
