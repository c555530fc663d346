import { outputCap } from '../plan/params.ts';
import type { Demand, Step } from '../plan/types.ts';
import { costOf, multiplierOf } from '../pricing.ts';
import type { Price } from '../snapshot.ts';
import { NO_USAGE } from '../usage.ts';

/** Nano-dollars and tokens. */
export interface Amounts {
  readonly usd: number;
  readonly tokens: number;
}

/** For a model whose maximum is not stated. Nearly every model allows this much, and many refuse more. */
const ASSUMED_MAX_OUTPUT = 8192;
/** A call with no cap may hold this part of what is left, so that it cannot lock the others out. */
const PART_OF_REMAINDER = 1 / 20;
/** Near a budget's end, calls take turns at this size and are not cut to a few words. */
const USEFUL_CAP = 1024;
const LEAST_CAP = 16;

const inputBoundOf = ({ facts }: Step, { inputBound, choices }: Demand) =>
  choices === 0 ? inputBound : Math.min(inputBound, facts?.contextWindow ?? Infinity);

/** The dearest of the rates that could apply to a prompt of up to this many tokens, as a price with no tiers. */
function dearest(price: Price, inputBound: number): Price {
  let [input, output] = [0, 0];
  for (const { rates } of [price, ...price.tiers.filter(({ aboveInputTokens }) => inputBound > aboveInputTokens)]) {
    input = Math.max(input, rates.input, rates.cacheRead, rates.cacheWrite, rates.cacheWrite1h);
    output = Math.max(output, rates.output);
  }
  return { ...price, tiers: [], rates: { ...price.rates, input, output } };
}

/** The most that a step can use under an output cap. */
export function worstCase(step: Step, demand: Demand, cap: number): Amounts {
  const usage = { ...NO_USAGE, input: inputBoundOf(step, demand), output: cap * demand.choices };
  const { price } = step;
  const multiplier = Math.max(1, ...(price?.serviceTiers ?? []).map(({ name }) => multiplierOf(price, name)));
  return {
    usd: price ? Number(costOf(usage, dearest(price, usage.input), multiplier)) : 0,
    tokens: usage.input + usage.output,
  };
}

/** The largest cap up to `most` whose worst case is within `room`, or 0. */
function affordable(step: Step, demand: Demand, most: number, room: Amounts): number {
  const fits = (cap: number) => {
    const { usd, tokens } = worstCase(step, demand, cap);
    return usd <= room.usd && tokens <= room.tokens;
  };
  if (fits(most)) return most;
  let [low, high] = [0, most];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (fits(middle)) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The output cap for a call whose spend must be bounded. A caller's own cap stands. Otherwise it is the least of the
 * model's maximum, the context left, what the ceiling affords and what a small part of the budgets' `room` does.
 */
export function boundedCap(step: Step, demand: Demand, room: Amounts, ceiling: number): number {
  const asked = outputCap(step, demand.outputCap);
  if (asked !== undefined && demand.outputCap !== undefined) return asked;

  // The estimate of the prompt may be low, and some servers refuse a cap that overruns the window.
  const contextLeft = (step.facts?.contextWindow ?? Infinity) - Math.ceil(demand.inputTokens * 1.5);
  const most = Math.min(asked ?? step.facts?.maxOutputTokens ?? ASSUMED_MAX_OUTPUT, Math.max(contextLeft, LEAST_CAP));
  const whole = affordable(step, demand, most, { usd: Math.min(room.usd, ceiling), tokens: room.tokens });
  const input = worstCase(step, demand, 0);
  const part = affordable(step, demand, whole, {
    usd: input.usd + room.usd * PART_OF_REMAINDER,
    tokens: input.tokens + room.tokens * PART_OF_REMAINDER,
  });
  return Math.max(part, Math.min(whole, USEFUL_CAP), Math.min(most, LEAST_CAP));
}
