import { randomBytes } from 'node:crypto';
import type { Behaviour } from './behaviour.ts';

/** What the simulator needs to know of a request, in any dialect. */
export interface Ask {
  readonly model: string;
  readonly stream: boolean;
  readonly cap: number | undefined;
  /** The tools to call: those on offer, unless the last turn holds their results. */
  readonly tools: readonly { readonly name: string; readonly schema: unknown }[];
  readonly outputSchema: unknown;
}

/** A piece of an answer is one token. */
export type Piece = { readonly text: string } | ToolCall;

export interface ToolCall {
  readonly index: number;
  readonly name: string;
  readonly input: object;
}

export interface Reply {
  /** Goes into its ids. No two replies share one, even from different simulators. */
  readonly tag: string;
  readonly model: string;
  readonly reasoning: string | undefined;
  readonly pieces: readonly Piece[];
  readonly finish: 'stop' | 'length' | 'tools';
  readonly usage: { readonly input: number; readonly output: number } | undefined;
}

export const isToolCall = (piece: Piece): piece is ToolCall => 'name' in piece;

export const textOf = ({ pieces }: Reply): string =>
  pieces.map((piece) => (isToolCall(piece) ? '' : piece.text)).join('');

export function composeReply(ask: Ask, behaviour: Behaviour, inputTokens: number): Reply {
  const text =
    behaviour.text ??
    (ask.outputSchema
      ? JSON.stringify(sampleOf(ask.outputSchema))
      : `This is a simulated answer from ${ask.model}. No real model was called.`);
  const offered = ask.tools.map(({ name, schema }) => ({ name, input: Object(sampleOf(schema ?? {})) }));
  const calls = (offered.length > 0 ? (behaviour.toolCalls ?? offered) : []).map((call, index) => ({ index, ...call }));
  const words = (text.match(/\S+\s*|\s+/g) ?? []).map((word) => ({ text: word }));
  const whole = behaviour.fault === 'empty' ? [] : calls.length > 0 ? calls : words;
  const pieces = whole.slice(0, ask.cap);
  return {
    tag: `simulated_${randomBytes(6).toString('hex')}`,
    model: ask.model,
    reasoning: behaviour.reasoning,
    pieces,
    finish: pieces.length < whole.length ? 'length' : pieces.some(isToolCall) ? 'tools' : 'stop',
    usage: behaviour.omitUsage ? undefined : { input: inputTokens, output: pieces.length },
  };
}

interface Schema {
  readonly type?: string;
  readonly enum?: readonly unknown[];
  readonly properties?: Readonly<Record<string, unknown>>;
}

const SAMPLES: Readonly<Record<string, unknown>> = {
  string: 'simulated',
  number: 1,
  integer: 1,
  boolean: true,
  array: [],
};

/** A value that fits a plain JSON schema. */
function sampleOf(schema: unknown): unknown {
  const { type = 'object', enum: choices, properties = {} } = Object(schema) as Schema;
  return (
    choices?.[0] ??
    SAMPLES[type] ??
    Object.fromEntries(Object.entries(properties).map(([name, field]) => [name, sampleOf(field)]))
  );
}
