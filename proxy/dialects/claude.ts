// What Claude demands of a request, on whichever platform it runs.

import type { Target } from './dialect.ts';
import { budgetOf, effortOf, wantsReasoning } from './effort.ts';
import { CannotExpress, type Message, type Prompt, type Reasoning, type Sampling } from './prompt.ts';

/** Every current model allows at least this much. */
const USUAL_OUTPUT_CAP = 8192;
const LEAST_BUDGET = 1024;
const USUAL_BUDGET = 8192;

export interface Thinking {
  readonly thinking: { readonly type: 'adaptive' } | { readonly type: 'enabled'; readonly budget_tokens: number };
  readonly effort?: string | undefined;
}

export interface Situation {
  readonly reasoning: Reasoning | undefined;
  readonly outputCap: number;
  readonly forcesTool: boolean;
  /** The request continues a tool loop, and no earlier answer has thinking that Claude signed. */
  readonly lostThinking: boolean;
}

/** The API demands a cap, and thinking counts against it. */
export const claudeOutputCap = ({ outputCap, facts }: Target, reasoning: Reasoning | undefined): number =>
  outputCap ??
  facts?.maxOutputTokens ??
  USUAL_OUTPUT_CAP + (reasoning ? Math.min(budgetOf(reasoning) ?? USUAL_BUDGET, 2 * USUAL_BUDGET) : 0);

/** The thinking settings to send, or nothing where Claude would refuse any. */
export function claudeThinking(
  { reasoning, outputCap, forcesTool, lostThinking }: Situation,
  { facts, remedies }: Target,
): Thinking | undefined {
  if (!wantsReasoning(reasoning) || forcesTool) return undefined;
  const prefersBudget = facts?.reasoning ? facts.reasoning === 'budget' : reasoning.budget !== undefined;
  if (prefersBudget === remedies.has('otherReasoningStyle')) {
    const effort = effortOf(reasoning);
    return { thinking: { type: 'adaptive' }, effort: effort === 'minimal' ? 'low' : effort };
  }
  if (lostThinking || outputCap <= LEAST_BUDGET) return undefined;
  const wanted = budgetOf(reasoning) ?? USUAL_BUDGET;
  return {
    thinking: { type: 'enabled', budget_tokens: Math.max(LEAST_BUDGET, wanted < outputCap ? wanted : outputCap >> 1) },
  };
}

export function situationOf(
  { reasoning, toolChoice, tools }: Prompt,
  turns: readonly Message[],
  outputCap: number,
): Situation {
  const inToolLoop = turns.at(-1)?.parts.some(({ type }) => type === 'toolResult') ?? false;
  return {
    reasoning,
    outputCap,
    forcesTool: tools.length > 0 && (toolChoice === 'required' || typeof toolChoice === 'object'),
    lostThinking: inToolLoop && !turns.some(({ parts }) => parts.some(({ type }) => type === 'reasoning')),
  };
}

/** Thinking rules out sampling settings, and newer models refuse temperature together with top_p. */
export function claudeSampling(settled: Sampling, asked: Sampling, thinking: Thinking | undefined): Sampling {
  if (asked.stop?.some((sequence) => sequence.trim() === ''))
    throw new CannotExpress('stop', 'must not be only white space for this provider');
  if (thinking) return { stop: settled.stop };
  const { temperature, top_p } = settled;
  if (temperature === undefined || top_p === undefined) return settled;
  // Temperature stays, unless the caller set only top_p or left temperature at its neutral value.
  const keepsTopP = asked.top_p !== undefined && top_p !== 1 && (asked.temperature ?? 1) === 1;
  return keepsTopP ? { ...settled, temperature: undefined } : { ...settled, top_p: undefined };
}
