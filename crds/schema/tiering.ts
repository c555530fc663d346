import { z } from 'zod';
import { expression, label, objectName } from './fields.ts';
import { uniqueBy, withRules } from './rules.ts';

const prose = z.string().min(1).max(1024);
const shadow = z.boolean().default(false).describe('Only record what it would have done.');

const like = z.strictObject({
  embeddingAlias: objectName.describe('The ModelAlias that embeds the texts.'),
  examples: z.array(prose).min(1).max(64).describe('Texts that should take this route.'),
  threshold: z.number().min(0).max(1).default(0.85).describe('The least cosine similarity to the nearest example.'),
});

const route = withRules(
  z.strictObject({
    name: label.describe('What the audit record and the metrics call it.'),
    when: expression.optional().describe('A CEL condition over request, tenant, caller, feature, workload and budget.'),
    like: like
      .optional()
      .describe("Matches when the user's last text is near an example. Beside when, both must hold."),
    alias: objectName.describe('The ModelAlias that serves a call which matches.'),
    shadow,
  }),
  [
    {
      cel: 'has(self.when) || has(self.like)',
      holds: ({ when, like }) => when !== undefined || like !== undefined,
      message: 'a route needs when or like',
    },
  ],
);

export const routes = uniqueBy(z.array(route).max(32), ['name']);

const tier = z.strictObject({
  alias: objectName.describe('The ModelAlias that serves this tier. It may be this one.'),
  description: prose.describe('The calls that belong here, in words for the classifier.'),
});

export const classifier = z.strictObject({
  alias: objectName.describe('The ModelAlias of the small model that classifies.'),
  minConfidence: z.number().min(0).max(1).default(0.85).describe('With less confidence, the call stays here.'),
  tiers: uniqueBy(z.array(tier).min(1).max(16), ['alias']).describe('What it chooses among.'),
  shadow,
});

export type RouteSpec = z.output<typeof route>;
export type ClassifierSpec = z.output<typeof classifier>;
