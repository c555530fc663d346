import { z } from 'zod';
import { duration, timeout } from './fields.ts';

const count = (most: number) => z.int().min(1).max(most);

const slowCall = z.strictObject({
  firstToken: timeout.describe('The time that any call may take.'),
  perToken: duration.default('0s').describe('The further time for each token of output.'),
});

export const breaker = z.strictObject({
  consecutiveFailures: count(1_000_000).default(5).describe('This many failures in a row open it.'),
  failureRatio: z
    .number()
    .min(0.01)
    .max(1)
    .default(0.5)
    .describe('This share of failures among the calls of the last window opens it.'),
  minimumRequests: count(1_000_000).default(20).describe('The fewest calls in a window for failureRatio to apply.'),
  window: timeout.default('30s').describe('How far back failureRatio looks.'),
  cooldown: timeout.default('10s').describe('The wait before the first probe. It doubles after each that fails.'),
  maxCooldown: timeout.default('5m').describe('The longest wait between probes, and the longest rest after a 429.'),
  probes: count(100).default(1).describe('How many probes may be under way at once, across all replicas.'),
  successesToClose: count(100).default(2).describe('This many good probes in a row close it.'),
  probeWith: z
    .enum(['traffic', 'synthetic'])
    .default('traffic')
    .describe("What a probe is: a caller's own call, or a tiny prompt that the gateway sends and pays for."),
  slowCall: slowCall
    .optional()
    .describe('Counts an answer that was slower than this for its length as a failure. The caller still gets it.'),
});

export type BreakerSpec = z.output<typeof breaker>;
