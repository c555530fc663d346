// Lists of the Responses API's items.

import { estimateTokens } from '../../policy/usage.ts';
import { OWN_ID } from '../dialects/responses/write-answer.ts';
import { asObjects, asText, type JsonObject } from '../json/values.ts';
import { newId, type Thread } from './threads.ts';

const MAX_THREAD_CHARACTERS = 4 * 1024 * 1024;
const MEDIUM_CHARACTERS = 4000;

const isInstruction = ({ role }: JsonObject) => role === 'system' || role === 'developer';
const isResult = ({ type }: JsonObject) => asText(type).endsWith('_output');

/** Input as items that each have a type and an id. */
export const toItems = (input: unknown): JsonObject[] =>
  (typeof input === 'string' ? [{ role: 'user', content: input }] : asObjects(input)).map((item: JsonObject) => ({
    ...item,
    type: item.type ?? 'message',
    id: item.id ?? newId(item.role ? 'msg' : 'item'),
  }));

/** No provider knows the ids that the gateway made. */
export const forModel = (item: JsonObject): JsonObject =>
  asText(item.id).includes(OWN_ID) && item.type !== 'reasoning' ? { ...item, id: undefined } : item;

export const summaryItem = (text: string): JsonObject => ({
  type: 'message',
  role: 'user',
  content: `A summary of our conversation so far:\n${text}`,
});

/** Files and encrypted reasoning are long, and not read as text. */
export const textOfItem = (item: JsonObject): string =>
  JSON.stringify(item, (key, value) =>
    key === 'id' || key === 'encrypted_content'
      ? undefined
      : key === 'image_url' || key === 'file_data'
        ? '[media]'
        : value,
  );

function tokensIn(item: JsonObject): number {
  const text = textOfItem(item);
  return estimateTokens(Buffer.byteLength(text) + (text.split('"[media]"').length - 1) * MEDIUM_CHARACTERS);
}

/** The places at which a history may begin: at a user's turn, or between rounds of tool calls with none unanswered. */
function boundaries(items: readonly JsonObject[]): number[] {
  const answeredAt = new Map(items.flatMap((item, index) => (isResult(item) ? [[item.call_id, index]] : [])));
  let busyUntil = -1;
  return items.flatMap((item, index) => {
    const free = index > busyUntil && (item.role === 'user' || (isResult(items[index - 1] ?? {}) && !isResult(item)));
    if (item.call_id) busyUntil = Math.max(busyUntil, answeredAt.get(item.call_id) ?? -1);
    return free ? index : [];
  });
}

/** What outlives a cut: instructions, and the user's last turn when the cut falls among the tool calls that answer it. */
export function survivors(items: readonly JsonObject[], cut: number): JsonObject[] {
  const older = items.slice(0, cut);
  const task = items[cut] && items[cut].role !== 'user' && older.findLast(({ role }) => role === 'user');
  return older.filter((item) => isInstruction(item) || item === task);
}

/** Where to cut, no later than `latest`, so that the rest fits. It is 0 when all of it does, or no cut can be made. */
export function cutToFit(
  items: readonly JsonObject[],
  latest: number,
  limit: number,
  target = limit,
  sizeOf = tokensIn,
): number {
  let total = 0;
  const before = items.map((item) => {
    const soFar = total;
    total += sizeOf(item);
    return soFar;
  });
  if (total <= limit) return 0;
  const allowed = boundaries(items).filter((index) => index <= latest);
  const fitting = allowed.filter((index) => total - (before[index] ?? 0) <= target);
  return fitting.find((index) => items[index]?.role === 'user') ?? fitting[0] ?? allowed.at(-1) ?? 0;
}

/** The thread as it was at a position. */
export function upTo(thread: Thread, position: number): Thread {
  const summary = thread.summary && thread.summary.upTo <= position ? thread.summary : undefined;
  return { ...thread, items: thread.items.slice(0, Math.max(0, position - thread.base)), summary };
}

/** The thread with more items, less its oldest turns once it is past the most that is stored. */
export function appended(thread: Thread, more: readonly JsonObject[]): Thread {
  const items = [...thread.items, ...more];
  const present = items.map((item) => item ?? {});
  const cut = cutToFit(
    present,
    thread.items.length,
    MAX_THREAD_CHARACTERS,
    MAX_THREAD_CHARACTERS * 0.75,
    (item) => JSON.stringify(item).length,
  );
  const kept = survivors(present, cut);
  return { ...thread, base: thread.base + cut - kept.length, items: [...kept, ...items.slice(cut)] };
}
