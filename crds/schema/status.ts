import { z } from 'zod';
import { timestamp } from './fields.ts';
import { rolloutStatus } from './rollout.ts';
import { uniqueBy } from './rules.ts';

export const MAX_STATUS_PROBLEMS = 32;
export const MAX_STATUS_TEXT = 1024;

const statusText = z.string().max(MAX_STATUS_TEXT);
const reason = z.string().max(63).describe('The cause, as one CamelCase word.');
const generation = z.int().min(0).describe('The metadata.generation that this describes.');

const condition = z.strictObject({
  type: z
    .string()
    .max(63)
    .describe(
      'Accepted: this generation compiled and is published. ResolvedRefs: all that it refers to is usable. ' +
        'Ready: every live proxy serves it.',
    ),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether the condition holds.'),
  reason,
  message: statusText.describe('The cause, for people.'),
  observedGeneration: generation,
  lastTransitionTime: timestamp.describe('When status last changed.'),
});

const problem = z.strictObject({
  severity: z.enum(['error', 'warning']).describe('An error puts the object, or a part of it, out of use.'),
  reason,
  field: statusText.describe('The field at fault.'),
  message: statusText.describe('What is wrong.'),
  suggestion: statusText.describe('How to put it right.'),
});

export const status = z
  .strictObject({
    observedGeneration: generation.optional(),
    conditions: uniqueBy(z.array(condition).max(8), ['type']).optional().describe('The state of the object.'),
    problems: z
      .array(problem)
      .max(MAX_STATUS_PROBLEMS)
      .optional()
      .describe('What `sluice validate` would report for the object.'),
    rollout: rolloutStatus.optional().describe("For a ModelAlias, its rollout's progress."),
    summary: statusText.optional().describe('What is in force, in one line.'),
  })
  .describe('What the operator made of the object.');

export type Status = z.output<typeof status>;
export type Condition = z.output<typeof condition>;
