import type { Params } from '../../crds/schema/params.ts';
import type { Step } from './types.ts';

const least = (a: number | undefined, b: number | undefined) =>
  a === undefined || b === undefined ? (a ?? b) : Math.min(a, b);

/** The inner defaults win, and the tighter ceilings. */
export const narrowParams = (outer: Params, inner: Params | undefined): Params =>
  inner === undefined
    ? outer
    : {
        defaults: { ...outer.defaults, ...inner.defaults },
        maxOutputTokens: least(outer.maxOutputTokens, inner.maxOutputTokens),
        maxInputTokens: least(outer.maxInputTokens, inner.maxInputTokens),
      };

/** The output cap to send to a step's model, or nothing when neither the caller nor policy sets one. */
export function outputCap({ params, facts }: Pick<Step, 'params' | 'facts'>, requested: number | undefined) {
  const wanted = least(requested ?? params.defaults?.max_tokens, params.maxOutputTokens);
  return wanted === undefined ? undefined : least(wanted, facts?.maxOutputTokens);
}
