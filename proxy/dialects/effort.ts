import { EFFORTS, type Effort, type Reasoning } from './prompt.ts';

/** The reasoning tokens that stand for each effort, where one dialect counts and another grades. */
const BUDGETS: Readonly<Record<Effort, number>> = {
  none: 0,
  minimal: 1024,
  low: 2048,
  medium: 8192,
  high: 16_384,
  xhigh: 24_576,
  max: 32_768,
};

export const budgetOf = ({ budget, effort }: Reasoning): number | undefined => budget ?? (effort && BUDGETS[effort]);

/** A budget never maps above high, which is the most that every reasoning model takes. */
export const effortOf = ({ budget, effort }: Reasoning): Effort | undefined =>
  effort ?? (!budget ? undefined : (EFFORTS.slice(2, 4).find((level) => budget <= BUDGETS[level]) ?? 'high'));

export const wantsReasoning = (reasoning: Reasoning | undefined): reasoning is Reasoning =>
  reasoning !== undefined && budgetOf(reasoning) !== 0;
