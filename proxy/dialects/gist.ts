// What policy reads from a request in any of the callers' chat dialects, without decoding all of it.

import { asObject, asObjects, asText, type JsonObject } from '../json/values.ts';

const textIn = (content: unknown): string =>
  asText(content) ||
  asObjects(content)
    .map(({ text }) => asText(text))
    .filter(Boolean)
    .join('\n');

/** The last thing that the user wrote. A tool's result is not that, so the answer stays the same through a tool loop. */
export function lastUserText({ messages, input }: JsonObject): string {
  const turn = asObjects(messages ?? input).findLast(({ role, content }) => role === 'user' && textIn(content));
  return turn ? textIn(turn.content) : asText(input);
}

/** The JSON schema that the answer must fit: `true` for any JSON, and nothing when JSON was not asked for. */
export function outputSchema({
  response_format,
  text,
  output_config,
  output_format,
}: JsonObject): JsonObject | true | undefined {
  const format = asObject(response_format ?? asObject(text).format ?? asObject(output_config).format ?? output_format);
  if (format.type === 'json_schema') return asObject(asObject(format.json_schema).schema ?? format.schema);
  return format.type === 'json_object' || undefined;
}

export function asksToReason({ reasoning_effort, reasoning, thinking }: JsonObject): boolean {
  const asked = reasoning_effort ?? asObject(reasoning).effort ?? asObject(thinking).type;
  return Boolean(asked) && asked !== 'none' && asked !== 'disabled';
}
