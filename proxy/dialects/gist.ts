// What policy reads from a request in any of the callers' chat dialects, without decoding all of it.

import type { JsonBody } from '../json/body.ts';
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

export const turnsOf = ({ messages, input }: JsonObject): JsonObject[] =>
  typeof input === 'string' ? [{ role: 'user', content: input }] : asObjects(messages ?? input);

/** What came from outside the application: the user's turns and the results of tools. */
export const outsideTurns = (request: JsonObject): unknown[] =>
  Array.isArray(request.input) && typeof request.input[0] === 'string'
    ? request.input
    : turnsOf(request).filter(({ role, type }) =>
        role ? !['system', 'developer', 'assistant'].includes(asText(role)) : !/^reasoning$|_call$/.test(asText(type)),
      );

/** The last turn and all before it, when that turn is the user's and holds nothing but text. */
export function splitQuestion(request: JsonObject): { question: string; context: unknown[] } | undefined {
  const turns = turnsOf(request);
  const { role, content, ...rest } = turns.at(-1) ?? {};
  const isPlain = asObjects(content).every(({ type }) => type === 'text' || type === 'input_text');
  return role === 'user' && isPlain ? { question: textIn(content), context: [...turns.slice(0, -1), rest] } : undefined;
}

/** The request, with more turns at the end of its history. */
export function withTurns(body: JsonBody, turns: readonly object[]): Buffer {
  const field = body.value.messages ? 'messages' : 'input';
  const given = body.value[field];
  const history = Array.isArray(given) ? given.map((_, index) => body.raw.at(field, index)) : turnsOf(body.value);
  return body.splice({ [field]: [...history, ...turns] });
}
