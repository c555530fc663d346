import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { label, modelName, objectName, timestamp, tokenCount } from './fields.ts';
import { uniqueBy } from './rules.ts';

const rate = z.number().min(0).max(100_000);

const rates = z.strictObject({
  input: rate.describe('USD for a million input tokens that no cache held.'),
  output: rate.describe('USD for a million output tokens, reasoning included.'),
  cacheRead: rate.optional().describe("USD for a million tokens read from the provider's cache. Default: input."),
  cacheWrite: rate.optional().describe("USD for a million tokens written to the provider's cache. Default: input."),
  cacheWrite1h: rate.optional().describe('USD for a million tokens cached for an hour. Default: cacheWrite.'),
});

const tier = z.strictObject({
  aboveInputTokens: tokenCount.describe('The tier prices a whole call whose input, cached or not, is above this.'),
  ...rates.shape,
});

const serviceTier = z.strictObject({
  name: label.describe('The service_tier or the speed of a call, such as priority, flex or fast.'),
  multiplier: z.number().min(0).max(100).describe('What all the rates are multiplied by, to three decimal places.'),
});

const price = z.strictObject({
  model: modelName.describe("The model's name, or its priceAs."),
  provider: objectName.optional().describe('The one ModelProvider that this is for. It beats an entry without one.'),
  ...rates.shape,
  tiers: uniqueBy(z.array(tier).max(8), ['aboveInputTokens']).optional().describe('Rates for long prompts.'),
  serviceTiers: uniqueBy(z.array(serviceTier).max(8), ['name'])
    .optional()
    .describe('Service tiers that cost more or less. A premium one that is not listed has no price.'),
});

const spec = z.strictObject({
  effectiveFrom: timestamp
    .optional()
    .describe(
      'When the book takes effect. For each model, the newest book in effect that lists it wins. Default: always.',
    ),
  prices: z.array(price).min(1).max(2048).describe('The prices, exact to nine decimal places.'),
});

export type PriceBookSpec = z.output<typeof spec>;
export type RatesSpec = z.output<typeof rates>;

export const PriceBook = {
  plural: 'pricebooks',
  shortNames: ['pb'],
  description: 'What models cost. Its name is stamped on the record of each call that it prices.',
  spec,
  columns: [
    { name: 'Effective', type: 'string', jsonPath: '.spec.effectiveFrom' },
    { name: 'Prices', type: 'string', jsonPath: '.status.summary' },
  ],
} satisfies KindDefinition;
