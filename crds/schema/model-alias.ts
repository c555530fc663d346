import { z } from 'zod';
import { cache } from './cache.ts';
import type { KindDefinition } from './definition.ts';
import { modelName, objectName, timeout } from './fields.ts';
import { guardrailNames } from './guardrail-policy.ts';
import { params } from './params.ts';
import { rollout } from './rollout.ts';
import { uniqueBy, withRules } from './rules.ts';
import { conversations } from './stored-work.ts';
import { classifier, routes } from './tiering.ts';

export const strategy = z.enum(['weighted', 'cheapest', 'fastest', 'leastBusy', 'mostHeadroom']);

const candidate = z.strictObject({
  provider: objectName.describe('The name of a ModelProvider.'),
  model: modelName.describe("The provider's name for the model."),
  weight: z
    .int()
    .min(0)
    .max(1_000_000)
    .default(100)
    .describe('Its share of first attempts, relative to the others. 0 makes it a standby, tried only as a fallback.'),
});

const timeouts = z.strictObject({
  total: timeout.default('10m').describe('The time for a whole call, retries and fallbacks included.'),
  attempt: timeout
    .default('10m')
    .describe('The time for one provider call. While a fallback remains, it gets at most half of the time left.'),
  firstToken: timeout
    .default('2m')
    .describe("The wait for a stream's first content. It applies only while a fallback remains."),
  idle: timeout.default('5m').describe('The longest silence in a stream after its first content.'),
});

const mirror = z.strictObject({
  provider: candidate.shape.provider,
  model: candidate.shape.model,
  percent: z.number().min(0).max(100).default(100).describe('The share of answered calls to copy.'),
});

const spec = z.strictObject({
  names: z.array(modelName).max(64).optional().describe('Further spellings of `model` that select this alias.'),
  candidates: withRules(uniqueBy(z.array(candidate).min(1).max(64), ['provider', 'model']), [
    {
      cel: 'self.exists(candidate, candidate.weight > 0)',
      holds: (candidates) => candidates.length === 0 || candidates.some(({ weight }) => weight > 0),
      message: 'at least one candidate needs a weight above 0',
    },
  ]).describe('The models that serve the alias. One is drawn by weight, and the others are its fallbacks.'),
  strategy: strategy.default('weighted').describe('How the candidates are ordered. x-sluice-strategy overrides it.'),
  sticky: z
    .boolean()
    .default(true)
    .describe('Keeps a conversation, or else an end user, on one candidate, and so its prompt cache warm.'),
  fallbackChain: objectName
    .optional()
    .describe("The FallbackChain that follows the candidates. Default: no further steps, and that kind's defaults."),
  timeouts: timeouts.prefault({}).describe('Time limits, such as 250ms, 30s or 1h30m.'),
  streaming: z
    .enum(['passthrough', 'buffered'])
    .default('passthrough')
    .describe('With buffered, a stream is held until it is complete, so that even one which breaks off falls back.'),
  promptCaching: z
    .enum(['auto', 'off'])
    .default('off')
    .describe(
      "With auto, a call that has no prompt-cache markers gets the provider's, after its system prompt and its last turn.",
    ),
  params: params.optional().describe('Defaults and ceilings for the parameters of a call.'),
  cache: cache.optional().describe('Answers that are served again. Default: none.'),
  conversations: conversations
    .optional()
    .describe("Has the gateway hold the Responses API's state, and limits tool loops in every dialect."),
  guardrails: guardrailNames,
  routes: routes.optional().describe('The first that matches hands the call to another alias.'),
  classifier: classifier.optional().describe('A small model that chooses an alias for a call that no route took.'),
  rollout: rollout.optional().describe('An automatic canary. Its progress is in the status; the spec is never edited.'),
  mirror: mirror.optional().describe('A model that gets a copy of calls. Its answer is measured, and never returned.'),
});

export type ModelAliasSpec = z.output<typeof spec>;

export type Strategy = z.output<typeof strategy>;

export const ModelAlias = {
  plural: 'modelaliases',
  shortNames: ['ma'],
  description: 'A name that callers put in `model`, and the models that serve it.',
  spec,
  columns: [
    { name: 'Split', type: 'string', jsonPath: '.status.summary' },
    { name: 'Rollout', type: 'string', jsonPath: '.status.rollout.phase' },
    { name: 'Canary', type: 'integer', jsonPath: '.status.rollout.percent' },
    { name: 'Chain', type: 'string', jsonPath: '.spec.fallbackChain' },
  ],
} satisfies KindDefinition;
