import type { Target } from './dialect.ts';
import { CannotExpress, type Sampling } from './prompt.ts';

export const RANDOMNESS_FIELDS = ['temperature', 'top_p', 'top_k'] as const;

export interface SamplingLimits {
  readonly takes: readonly (keyof Sampling)[];
  readonly maxTemperature?: number;
  readonly maxStops?: number | undefined;
}

/** At these values a field asks for nothing. A seed is best effort wherever it goes. */
const asksNothing = (field: string, value: unknown) =>
  value === undefined ||
  field === 'seed' ||
  (field.endsWith('_penalty') && value === 0) ||
  (Array.isArray(value) && value.length === 0);

/** The caller's settings over policy's defaults. A setting that cannot go is refused, and a default left out. */
export function settleSampling(
  asked: Sampling,
  { defaults, facts }: Target,
  { takes, maxTemperature = 2, maxStops = Infinity }: SamplingLimits,
): Sampling {
  for (const [field, value] of Object.entries(asked)) {
    if (!takes.includes(field as keyof Sampling) && !asksNothing(field, value)) throw new CannotExpress(field);
  }
  if ((asked.temperature ?? 0) > maxTemperature)
    throw new CannotExpress('temperature', `must be at most ${maxTemperature} for this provider`);
  if ((asked.stop?.length ?? 0) > maxStops)
    throw new CannotExpress('stop', `must have at most ${maxStops} sequences for this provider`);

  const usual: Sampling =
    (defaults.temperature ?? 0) > maxTemperature ? { ...defaults, temperature: undefined } : defaults;
  const refused: readonly string[] = facts?.sampling === false ? RANDOMNESS_FIELDS : [];
  return Object.fromEntries(
    takes.filter((field) => !refused.includes(field)).map((field) => [field, asked[field] ?? usual[field]]),
  );
}
