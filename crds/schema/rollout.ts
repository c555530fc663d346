import { z } from 'zod';
import { label, modelName, objectName, timeout, timestamp } from './fields.ts';
import { uniqueBy, withRules } from './rules.ts';

const percent = z.int().min(1).max(100);
const ratio = (what: string) =>
  z.number().min(0).max(1000).optional().describe(`The most that its ${what} may be, as a multiple of theirs.`);

const query = withRules(
  z.strictObject({
    name: label.describe('What the status calls it.'),
    promql: z.string().min(1).max(4096).describe('A query. Every value that it gives must be within the bounds.'),
    min: z.number().optional().describe('The lowest value that passes.'),
    max: z.number().optional().describe('The highest value that passes.'),
  }),
  [
    {
      cel: 'has(self.min) || has(self.max)',
      holds: ({ min, max }) => min !== undefined || max !== undefined,
      message: 'a query needs min or max',
    },
  ],
);

const analysis = z.strictObject({
  minRequests: z
    .int()
    .min(1)
    .max(1_000_000_000)
    .default(100)
    .describe('The calls that the canary needs in a step to be judged.'),
  maxErrorRateIncrease: z
    .number()
    .min(0)
    .max(1)
    .default(0.02)
    .describe("How far its rates of errors, refusals and 429s may each be above the other candidates'."),
  maxLatencyRatio: ratio('mean latency'),
  maxCostRatio: ratio('mean cost'),
  queries: uniqueBy(z.array(query).max(16), ['name'])
    .optional()
    .describe('Your own evals, judged at the end of each step.'),
});

export const rollout = z.strictObject({
  candidate: z
    .strictObject({
      provider: objectName.describe('The name of a ModelProvider.'),
      model: modelName.describe("The provider's name for the model."),
    })
    .describe('The canary. To name another starts a new rollout.'),
  steps: z
    .array(percent)
    .min(1)
    .max(32)
    .default([5, 25, 50, 100])
    .describe('Its shares of traffic in percent, taken in rising order.'),
  interval: timeout.default('10m').describe('The least time at each step.'),
  analysis: analysis.prefault({}).describe('What it must show, against the other candidates, to advance.'),
});

export const rolloutStatus = z.strictObject({
  candidate: z.string().max(512).describe('The canary, as provider/model.'),
  phase: z.enum(['Progressing', 'Holding', 'Promoted', 'RolledBack']).describe('Holding means that it lacks evidence.'),
  percent: z.int().min(0).max(100).describe("The canary's share of traffic."),
  since: timestamp.describe('When that share began.'),
  message: z.string().max(1024).describe('Why it is in this phase.'),
});

export type RolloutSpec = z.output<typeof rollout>;
export type RolloutStatus = z.output<typeof rolloutStatus>;
