import { z } from 'zod';
import { modelName, timestamp, tokenCount } from './fields.ts';
import { capacity } from './limits.ts';
import { withRules } from './rules.ts';

const capability = (what: string) => z.boolean().optional().describe(`False keeps calls ${what} away from the model.`);

const supports = z.strictObject({
  tools: capability('that declare tools'),
  vision: capability('with images'),
  jsonSchema: capability('that ask for output to a JSON schema'),
  streaming: capability('that ask for a stream'),
});

export const modelFacts = withRules(
  z.strictObject({
    name: modelName.describe("The provider's name for the model. On Azure, the deployment's."),
    priceAs: modelName.optional().describe('The model to look up in price books. Default: name.'),
    contextWindow: tokenCount
      .optional()
      .describe('The window in tokens. A prompt estimated to be larger goes elsewhere.'),
    maxOutputTokens: tokenCount.optional().describe('The most it can write. A higher cap is lowered to it.'),
    supports: supports.optional().describe('What the model can do. Default: everything.'),
    limits: capacity.optional().describe("Limits on this model, beside the provider's."),
    retiresAt: timestamp
      .optional()
      .describe('When it leaves every plan. Until then, those that use it have a warning.'),
    dialect: z
      .enum(['chat', 'responses', 'messages', 'gemini'])
      .optional()
      .describe(
        'The API to call it by, where the provider has several. Default: responses for a Responses caller on openai ' +
          'and azure-openai, messages for a Vertex model named claude-*, and otherwise chat or gemini.',
      ),
    reasoning: z
      .enum(['effort', 'budget', 'none'])
      .optional()
      .describe(
        "How it is told to reason. With none, a caller's reasoning settings are left out. Default: found by trying.",
      ),
    sampling: z
      .boolean()
      .optional()
      .describe('False leaves out temperature, top_p and top_k, for a model that refuses them.'),
    cacheMarkers: z
      .boolean()
      .optional()
      .describe('False leaves out the prompt-cache markers of translated calls, and adds none.'),
  }),
  [
    {
      cel: '!has(self.contextWindow) || !has(self.maxOutputTokens) || self.maxOutputTokens <= self.contextWindow',
      holds: ({ contextWindow = Infinity, maxOutputTokens = 0 }) => maxOutputTokens <= contextWindow,
      message: 'maxOutputTokens must not exceed contextWindow',
    },
  ],
);

export type ModelFacts = z.output<typeof modelFacts>;
export type Capability = keyof z.output<typeof supports>;
