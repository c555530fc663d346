import { RawJson } from '../json/raw.ts';
import { parseObject } from '../json/values.ts';
import {
  CannotExpress,
  type MediaPart,
  type Message,
  type Part,
  type Prompt,
  type TextPart,
  type Tool,
  type ToolCallPart,
  type ToolResultPart,
} from './prompt.ts';

/** Instructions that come before the first answer are the system prompt. Later ones keep their place, and so the cached prefix. */
export function splitSystem(all: readonly Message[]): Pick<Prompt, 'system' | 'messages'> {
  // Only OpenAI answers instructions that nobody follows up, so elsewhere the user gives them.
  if (all.every(({ role }) => role === 'system'))
    return { system: [], messages: all.map(({ parts }) => ({ role: 'user', parts })) };
  const firstAnswer = all.findIndex(({ role }) => role === 'assistant');
  const leads = ({ role }: Message, index: number) => role === 'system' && (firstAnswer === -1 || index < firstAnswer);
  return {
    system: all.filter(leads).flatMap(({ parts }) => parts.filter((part) => part.type === 'text')),
    messages: all.filter((message, index) => !leads(message, index)),
  };
}

export const isBlank = (part: Part): boolean => part.type === 'text' && !/\S/.test(part.text);

interface TurnOptions {
  /** Whether the provider takes a part. Blank text is always left out, since several refuse it. */
  readonly keeps: (part: Part) => boolean;
  /** Whether it takes a system message in the middle of a conversation. If not, the user says it. */
  readonly systemTurns?: boolean | undefined;
}

/** Joins neighbours of one role, with tool results first: those of parallel calls must directly follow the calls. */
export function turnsOf(messages: readonly Message[], { keeps, systemTurns }: TurnOptions): Message[] {
  const turns: { role: Message['role']; parts: Part[] }[] = [];
  for (const message of messages) {
    // Nothing may come between a call and its result, and the user's turn puts results first.
    const awaitsResult = turns.at(-1)?.role === 'assistant' && turns.at(-1)?.parts.at(-1)?.type === 'toolCall';
    const role = message.role === 'system' && (!systemTurns || awaitsResult) ? 'user' : message.role;
    for (const part of message.parts) {
      const last = turns.at(-1);
      const before = last?.parts.at(-1);
      if (isBlank(part) && part.cache && before) last?.parts.splice(-1, 1, { ...before, cache: part.cache });
      if (isBlank(part) || !keeps(part)) continue;
      if (last?.role === role) last.parts.push(part);
      else turns.push({ role, parts: [part] });
    }
  }
  // Without its last turn, the request would ask the model to go on with its own earlier answer.
  if (turns.length === 0 || (turns.at(-1)?.role === 'assistant' && messages.at(-1)?.role !== 'assistant')) {
    throw new CannotExpress('messages', 'must end with a message that is not empty for this provider');
  }
  for (const { parts } of turns)
    parts.sort((a, b) => Number(b.type === 'toolResult') - Number(a.type === 'toolResult'));
  return turns;
}

export const joinedText = (parts: readonly Part[]): string =>
  parts
    .filter((part): part is TextPart => part.type === 'text')
    .map(({ text }) => text)
    .join('\n\n');

export const isMedium = (part: Part): part is MediaPart => part.type === 'image' || part.type === 'document';

export const mediaIn = (parts: readonly Part[]): MediaPart[] => parts.filter(isMedium);

/** For a dialect with no flag for a failed tool. */
export function resultText({ content, isError }: ToolResultPart): string {
  const text = joinedText(content);
  return isError && !/^\W*error/i.test(text) ? `Error: ${text}` : text;
}

/** For a dialect that takes a tool's arguments as an object. */
export function argumentObject({ arguments: text, field }: ToolCallPart): RawJson {
  if (text.trim() === '') return new RawJson('{}');
  if (!parseObject(text)) throw new CannotExpress(field, 'must be a JSON object for this provider');
  return new RawJson(text);
}

/** Some providers insist on being told that a tool's input is an object, even when it has no parameters. */
export function inputSchema({ schema }: Tool): object {
  if (!schema || /^\{\s*\}$/.test(schema.text)) return { type: 'object', properties: {} };
  return schema.has('type') ? schema : new RawJson(`{"type":"object",${schema.text.slice(1)}`);
}
