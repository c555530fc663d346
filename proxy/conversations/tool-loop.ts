// Limits on an agent's loop, read from the history of a request in any chat dialect.

import type { ConversationsSpec } from '../../crds/schema/stored-work.ts';
import { turnsOf } from '../dialects/gist.ts';
import { amend, editList } from '../dialects/pass-through.ts';
import { GatewayError } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { asObject, asObjects, asText, type JsonObject, parseObject } from '../json/values.ts';

const CHARACTERS_IN_A_TOKEN = 4;

const isResult = ({ role, type, content }: JsonObject) =>
  role === 'tool' ||
  role === 'function' ||
  asText(type).endsWith('_output') ||
  asObjects(content).some((part) => part.type === 'tool_result');

function callsIn(turn: JsonObject): string[] {
  const calls = [
    ...asObjects(turn.tool_calls).map((call) => asObject(call.function ?? call.custom)),
    ...(turn.function_call ? [asObject(turn.function_call)] : []),
    ...asObjects(turn.content).filter(({ type }) => type === 'tool_use'),
    ...(turn.call_id && asText(turn.type).endsWith('_call') ? [turn] : []),
  ];
  return calls.map(({ name, arguments: text, input, action, operation }) =>
    JSON.stringify([name, parseObject(asText(text)) ?? text ?? input ?? action ?? operation]),
  );
}

/** The calls of each round since the user last wrote. */
function roundsIn(request: JsonObject): string[] {
  let rounds: string[] = [];
  let calls: string[] = [];
  for (const turn of turnsOf(request)) {
    if (!isResult(turn)) {
      if (turn.role === 'user') [rounds, calls] = [[], []];
      else for (const call of callsIn(turn)) calls.push(call);
    } else if (calls.length > 0) {
      rounds.push(calls.sort().join());
      calls = [];
    }
  }
  return rounds;
}

export function refuseRunaway(request: JsonObject, { maxToolRounds = Infinity, repeatLimit }: ConversationsSpec): void {
  const rounds = roundsIn(request);
  const stop = (message: string, limit: string) =>
    new GatewayError('TOOL_LOOP_EXCEEDED', message, { fields: { limit, rounds: rounds.length } });
  if (rounds.length > maxToolRounds)
    throw stop(
      `There have been more than ${maxToolRounds} rounds of tool calls since the user last wrote.`,
      'maxToolRounds',
    );
  if (rounds.length >= repeatLimit && new Set(rounds.slice(-repeatLimit)).size === 1)
    throw stop(`The model has made the same tool call ${repeatLimit} times in a row.`, 'repeatLimit');
}

/** The request with its long tool results cut, or nothing when it has none. */
export function withShortResults(body: JsonBody, maxTokens: number): Buffer | undefined {
  const most = maxTokens * CHARACTERS_IN_A_TOKEN;
  function shorten(content: unknown): unknown {
    let room = most;
    const cut = (text: string) => {
      const kept = text.slice(0, room).replace(/[\ud800-\udbff]$/, '');
      room -= kept.length;
      return kept.length < text.length
        ? `${kept}\n[The gateway cut ${text.length - kept.length} characters here.]`
        : text;
    };
    if (typeof content === 'string') return cut(content);
    const parts = asObjects(content).map((part) =>
      typeof part.text === 'string' ? amend(part, { text: cut(part.text) }) : part,
    );
    return parts.some((part, index) => part !== (content as unknown[])[index]) ? parts : content;
  }
  const field = body.value.messages ? 'messages' : 'input';
  const turns = editList(body.value[field], body.raw.at(field), (turn, raw) => {
    if (!isResult(turn)) return turn;
    if (turn.role !== 'user')
      return amend(turn, turn.role ? { content: shorten(turn.content) } : { output: shorten(turn.output) });
    return amend(turn, {
      content: editList(turn.content, raw.at('content'), (part) =>
        part.type === 'tool_result' ? amend(part, { content: shorten(part.content) }) : part,
      ),
    });
  });
  return turns === body.value[field] ? undefined : body.splice({ [field]: turns });
}
