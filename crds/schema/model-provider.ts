import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { dataClasses, httpURL, label, modelName, secretRef, tokenCount } from './fields.ts';
import { uniqueBy, withRules } from './rules.ts';

const credential = z.strictObject({
  secretRef: secretRef.describe('Where the API key is kept.'),
  standby: z.boolean().default(false).describe('Use this key only when the others have been rejected.'),
});

const capability = (what: string) => z.boolean().optional().describe(`False keeps calls ${what} away from the model.`);

const supports = z.strictObject({
  tools: capability('that declare tools'),
  vision: capability('with images'),
  jsonSchema: capability('that ask for output to a JSON schema'),
  streaming: capability('that ask for a stream'),
});

const model = withRules(
  z.strictObject({
    name: modelName.describe("The provider's name for the model."),
    priceAs: modelName.optional().describe('The model to look up in price books. Default: name.'),
    contextWindow: tokenCount
      .optional()
      .describe('The window in tokens. A prompt estimated to be larger goes elsewhere.'),
    maxOutputTokens: tokenCount.optional().describe('The most it can write. A higher cap is lowered to it.'),
    supports: supports.optional().describe('What the model can do. Default: everything.'),
  }),
  [
    {
      cel: '!has(self.contextWindow) || !has(self.maxOutputTokens) || self.maxOutputTokens <= self.contextWindow',
      holds: ({ contextWindow = Infinity, maxOutputTokens = 0 }) => maxOutputTokens <= contextWindow,
      message: 'maxOutputTokens must not exceed contextWindow',
    },
  ],
);

const spec = withRules(
  z.strictObject({
    type: z.enum(['openai', 'openai-compatible', 'anthropic']).describe('The API that the endpoint speaks.'),
    baseURL: httpURL
      .optional()
      .describe(
        "The endpoint, as the vendor's own SDK takes it: with /v1 for OpenAI, without for Anthropic. " +
          "Default: the vendor's.",
      ),
    region: label
      .optional()
      .describe('Where it processes data, for residency rules. A provider without one satisfies no region rule.'),
    dataClasses: dataClasses.optional().describe('The classes of data that it is approved to receive. Default: none.'),
    suspend: z.boolean().default(false).describe('True takes the provider out of every plan.'),
    credentials: z
      .array(credential)
      .min(1)
      .max(16)
      .optional()
      .describe('API keys, used in turn. A rejected key is rested and the next one tried.'),
    models: uniqueBy(z.array(model).max(256), ['name'])
      .optional()
      .describe('Facts about its models. A model that is not listed is assumed to support everything.'),
  }),
  [
    {
      cel: "self.type != 'openai-compatible' || has(self.baseURL)",
      holds: ({ type, baseURL }) => type !== 'openai-compatible' || baseURL !== undefined,
      message: 'an openai-compatible provider needs a baseURL',
    },
    {
      cel: 'has(self.baseURL) || has(self.credentials)',
      holds: ({ baseURL, credentials }) => baseURL !== undefined || credentials !== undefined,
      message: "the vendor's own endpoint needs credentials",
    },
  ],
);

export type ModelProviderSpec = z.output<typeof spec>;
export type ProviderType = ModelProviderSpec['type'];
export type ModelFacts = z.output<typeof model>;
export type Capability = keyof z.output<typeof supports>;

export const ModelProvider = {
  plural: 'modelproviders',
  shortNames: ['mp'],
  description:
    'One account at one endpoint. Whoever may write a ModelProvider can send a Secret of this namespace ' +
    "to any URL, so that is an administrator's permission.",
  spec,
  columns: [
    { name: 'Type', type: 'string', jsonPath: '.spec.type' },
    { name: 'Region', type: 'string', jsonPath: '.spec.region' },
    { name: 'Suspended', type: 'boolean', jsonPath: '.spec.suspend' },
  ],
} satisfies KindDefinition;
