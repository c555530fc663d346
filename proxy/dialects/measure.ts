import { estimateTokens } from '../../policy/usage.ts';
import type { JsonBody } from '../json/body.ts';
import { asObjects, isObject, type JsonObject } from '../json/values.ts';

const USUAL_MEDIUM = 1000;

/** The most tokens that a hold allows for what cannot be told from a request's size. */
const ALLOWANCE = { image: 50_000, other: 200_000, toolPrompt: 1000, template: 128 };

/** Long, and never read by the model as text. */
const SEAL_FIELDS = new Map<unknown, string>([
  ['thinking', 'signature'],
  ['redacted_thinking', 'data'],
  ['reasoning', 'encrypted_content'],
]);
const FRAMING_FIELDS = new Set(['role', 'content', 'type', 'text']);

function bytesIn(value: unknown): number {
  if (typeof value === 'string') return Buffer.byteLength(value);
  return typeof value === 'object' && value !== null
    ? Object.values(value).reduce<number>((sum, member) => sum + bytesIn(member), 0)
    : 0;
}

/**
 * Estimates the tokens in these parts of a request, and bounds those in all of it: text never has more tokens than
 * UTF-8 bytes. An image or a file counts as a flat amount, not by its encoding.
 */
export function measurePrompt(
  { value: request, bytes: { length: size } }: JsonBody,
  parts: unknown,
  mediumOf: (part: JsonObject) => 'image' | 'other' | undefined,
) {
  let bytes = 0;
  let media = 0;
  let hasImages = false;
  let inputBound =
    size + ALLOWANCE.template + (asObjects(request.tools ?? request.functions).length > 0 ? ALLOWANCE.toolPrompt : 0);

  function visit(value: unknown, inContent: boolean): void {
    if (typeof value === 'string') bytes += Buffer.byteLength(value);
    else if (Array.isArray(value)) for (const item of value) visit(item, inContent);
    else if (isObject(value)) {
      const medium = inContent ? mediumOf(value) : undefined;
      if (medium) visitMedium(medium, value);
      else for (const key in value) visitMember(key, value[key], value.type);
    }
  }
  function visitMedium(
    medium: 'image' | 'other',
    { image_url, source, file, file_data, input_audio }: JsonObject,
  ): void {
    media++;
    hasImages ||= medium === 'image';
    inputBound += ALLOWANCE[medium] - bytesIn([image_url, source, file, file_data, input_audio]);
  }
  function visitMember(key: string, value: unknown, type: unknown): void {
    if (SEAL_FIELDS.get(type) === key) return;
    if (!FRAMING_FIELDS.has(key)) bytes += key.length;
    visit(value, key === 'content' || key === 'output');
  }

  visit(parts, false);
  return { inputTokens: estimateTokens(bytes) + media * USUAL_MEDIUM, inputBound, hasImages };
}
