import { z } from 'zod';

const FAULTS = [
  'fail',
  'reset',
  'hang',
  'stall',
  'cut',
  'truncate',
  'error-event',
  'malformed',
  'no-terminator',
  'empty',
] as const;

const milliseconds = z.int().min(0).max(3_600_000);

const behaviour = z.strictObject({
  /** Applies only to calls for this model. */
  model: z.string().max(256).optional(),
  /** Applies to this many calls, and then no more. */
  times: z.int().min(1).optional(),

  fault: z.enum(FAULTS).optional(),
  status: z.int().min(300).max(599).default(503),
  code: z.string().max(64).optional(),
  message: z.string().max(4096).default('The simulated provider was told to fail.'),
  retryAfterSeconds: z.number().min(0).optional(),
  /** How many pieces of content a stream sends before its fault. */
  afterPieces: z.int().min(0).default(2),

  delayMs: milliseconds.default(0),
  pieceDelayMs: milliseconds.default(0),
  text: z
    .string()
    .max(64 * 1024 * 1024)
    .optional(),
  /** Comes before the answer, with a signature that the same vendor's API wants back. */
  reasoning: z.string().max(65_536).optional(),
  /** In place of a call to every tool on offer. */
  toolCalls: z
    .array(z.strictObject({ name: z.string().max(256), input: z.looseObject({}) }))
    .max(64)
    .optional(),
  omitUsage: z.boolean().default(false),
});

/** For each call, the first behaviour that applies is used. */
export const script = z.array(behaviour).max(64);

export type Behaviour = z.output<typeof behaviour>;
export type Script = z.input<typeof script>;

/** A model named for a fault, such as `cut` or `fail-429`, has that fault, so that policy alone can stage one. */
export function behaviourOfModel(model: string): Behaviour {
  const status = /^fail-([345]\d\d)$/.exec(model)?.[1];
  return behaviour.parse(
    status ? { fault: 'fail', status: Number(status) } : { fault: FAULTS.find((fault) => fault === model) },
  );
}
