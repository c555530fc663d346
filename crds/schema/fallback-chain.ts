import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { duration, expression, modelName, objectName, text, timeout } from './fields.ts';
import { params } from './params.ts';
import { withRules } from './rules.ts';

const trigger = z.enum([
  'providerError',
  'timeout',
  'rateLimit',
  'contextLength',
  'invalidOutput',
  'providerAuth',
  'providerQuota',
]);
const triggers = z.array(trigger).max(16);

const step = withRules(
  z.strictObject({
    provider: objectName.optional().describe('The name of a ModelProvider. Goes with model.'),
    model: modelName.optional().describe("The provider's name for the model."),
    alias: objectName.optional().describe('A ModelAlias whose candidates to try. Its own chain is not followed.'),
    cache: z
      .strictObject({ maxAge: timeout.default('24h').describe('The oldest answer that will do.') })
      .optional()
      .describe('An earlier answer to the same request, which is always marked degraded.'),
    triggers: triggers.optional().describe("The only failures that lead to this step. Default: the chain's."),
    timeout: timeout.optional().describe("The time for one provider call, in place of the alias's timeouts.attempt."),
    params: params.optional().describe("Defaults that override the alias's, and ceilings that tighten them."),
    degraded: z.boolean().default(false).describe('Marks its answers as second best, in x-sluice-degraded.'),
  }),
  [
    {
      cel: 'has(self.provider) == has(self.model) && [has(self.model), has(self.alias), has(self.cache)].exists_one(given, given)',
      holds: ({ alias, provider, model, cache }) =>
        !provider === !model && [model, alias, cache].filter(Boolean).length === 1,
      message: 'a step names either a provider and a model, or an alias, or the cache',
    },
    {
      cel: '!has(self.cache) || (!has(self.timeout) && !has(self.params))',
      holds: ({ cache, timeout, params }) => !cache || (!timeout && !params),
      message: 'a cache step has no timeout or params',
    },
  ],
);

const retry = z.strictObject({
  attempts: z.int().min(0).max(10).default(1).describe('How many times a failed model is tried again.'),
  backoff: duration
    .default('200ms')
    .describe(
      'The longest wait before the first retry. It doubles each time, and the wait is drawn at random below it.',
    ),
  waitForRetryAfter: duration
    .default('0s')
    .describe('The longest Retry-After that is worth waiting for when a fallback could answer at once.'),
});

const hedge = z.strictObject({
  after: text(32, /^(p95|([0-9]{1,8}(ms|s|m|h|d))+)$/, 'p95, or a duration such as 800ms')
    .default('p95')
    .describe("How long to wait for an answer or a stream's first content: a duration, or the model's own p95."),
});

const refusal = z.strictObject({
  code: text(64, /^[A-Za-z][A-Za-z0-9_]*$/, 'letters, digits and "_"')
    .optional()
    .describe("The error's code."),
  humanHint: z.string().min(1).max(1024).optional().describe("The error's human_hint."),
});

const spec = z.strictObject({
  steps: withRules(z.array(step).max(32), [
    {
      cel: 'self.filter(step, has(step.cache)).size() <= 1',
      holds: (steps) => steps.filter(({ cache }) => cache).length <= 1,
      message: 'a chain has at most one cache step',
    },
  ])
    .optional()
    .describe('What to try, in order.'),
  triggers: triggers
    .default(['providerError', 'timeout', 'rateLimit', 'contextLength', 'invalidOutput'])
    .describe("The failures that move a call on, among the alias's own candidates too."),
  allowDegrade: z.boolean().default(true).describe('False leaves out the steps that are marked degraded.'),
  maxAttempts: z
    .int()
    .min(1)
    .max(64)
    .optional()
    .describe('Provider calls in all, retries included. Default: one for each model in the plan, plus one.'),
  retry: retry.prefault({}).describe('Retries on the same model.'),
  hedge: hedge.optional().describe('Starts a second attempt beside a slow one, and cancels the loser. Default: off.'),
  validateOutput: z
    .boolean()
    .default(false)
    .describe("An answer that breaks the request's JSON schema is invalidOutput. Such a call's stream is buffered."),
  acceptWhen: expression
    .optional()
    .describe('A CEL condition over answer. When it is false, the answer is invalidOutput. Streams are buffered.'),
  refusal: refusal.optional().describe('What a caller is told in place of MODEL_UNAVAILABLE_TRY_LATER.'),
});

export type FallbackChainSpec = z.output<typeof spec>;
export type Trigger = z.output<typeof trigger>;

export const FallbackChain = {
  plural: 'fallbackchains',
  shortNames: ['fc'],
  description: "What follows once an alias's own candidates are spent, and how failures are retried.",
  spec,
  columns: [{ name: 'Steps', type: 'string', jsonPath: '.status.summary' }],
} satisfies KindDefinition;
