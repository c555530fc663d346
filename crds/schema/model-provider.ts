import { z } from 'zod';
import { breaker } from './breaker.ts';
import type { KindDefinition } from './definition.ts';
import { dataClasses, httpURL, label, secretRef, text } from './fields.ts';
import { capacity } from './limits.ts';
import { modelFacts } from './model-facts.ts';
import { CLOUD_TYPES, LOCAL_TYPES, PROVIDER_TYPE_NAMES } from './provider-type.ts';
import { celList, isAmong, type Rule, uniqueBy, withRules } from './rules.ts';

const credential = z.strictObject({
  secretRef: secretRef.describe(
    "Where the API key is kept. For vertex, a service account's JSON key. For bedrock, an API key, or JSON with " +
      'accessKeyId, secretAccessKey and any sessionToken.',
  ),
  standby: z.boolean().default(false).describe('Use this key only when the others have been rejected.'),
});

const MAX_HEADERS = 16;
const HEADER_NAME = '^[-A-Za-z0-9_]{1,64}$';
const RESERVED_HEADER =
  '^(authorization|proxy-authorization|x-api-key|api-key|x-goog-api-key|host|connection|upgrade|expect|keep-alive|' +
  'transfer-encoding|accept-encoding|content-.*)$';

const headers = withRules(
  z
    .record(z.string(), text(1024, /^[ -~]+$/, 'printable ASCII'))
    .refine((given) => Object.keys(given).length <= MAX_HEADERS, `must have at most ${MAX_HEADERS} entries`)
    .meta({ maxProperties: MAX_HEADERS }),
  [
    {
      cel: `self.all(name, name.matches('${HEADER_NAME}') && !name.matches('(?i)${RESERVED_HEADER}'))`,
      holds: (given) =>
        Object.keys(given).every((name) => RegExp(HEADER_NAME).test(name) && !RegExp(RESERVED_HEADER, 'i').test(name)),
      message: 'a header needs a plain name, and may not carry a key or describe the connection or the body',
    },
  ],
);

const fields = z.strictObject({
  type: z
    .enum(PROVIDER_TYPE_NAMES)
    .describe('The API that the endpoint speaks. Those from groq on are presets for OpenAI-compatible vendors.'),
  baseURL: httpURL
    .optional()
    .describe(
      "The endpoint, as the vendor's own SDK takes it: with /v1 for OpenAI, without for Anthropic. Default: the vendor's.",
    ),
  region: label
    .optional()
    .describe(
      'Where it processes data, for residency rules. A provider without one satisfies no region rule. ' +
        'For vertex and bedrock, also the region to call.',
    ),
  dataClasses: dataClasses.optional().describe('The classes of data that it is approved to receive. Default: none.'),
  suspend: z.boolean().default(false).describe('True takes the provider out of every plan.'),
  credentials: z
    .array(credential)
    .min(1)
    .max(16)
    .optional()
    .describe(
      'Keys, used in turn. A rejected key is rested and the next one tried. With none, azure-openai, vertex and ' +
        "bedrock use the proxy's own cloud identity.",
    ),
  azure: z
    .strictObject({
      apiVersion: label.optional().describe('A dated api-version, such as 2024-10-21. Default: the v1 API.'),
    })
    .optional()
    .describe('Settings for azure-openai.'),
  vertex: z
    .strictObject({
      project: text(128, /^[a-z0-9][-a-z0-9.:]*$/, 'a project id').describe('The Google Cloud project.'),
    })
    .optional()
    .describe('Settings for vertex.'),
  bedrock: z
    .strictObject({
      roleArn: text(2048, /^arn:[!-~]+$/, 'an ARN')
        .optional()
        .describe('A role to assume before calling.'),
    })
    .optional()
    .describe('Settings for bedrock.'),
  headers: headers
    .optional()
    .describe('Headers to add to every call. They are published in a ConfigMap, so put no secret here.'),
  caSecretRef: secretRef
    .optional()
    .describe('PEM certificates to trust for this endpoint, in place of the public roots.'),
  limits: capacity
    .extend({
      interactiveReserve: z
        .number()
        .min(0)
        .max(1)
        .optional()
        .describe("The share of its limits, and its models', that batch and background calls leave free."),
    })
    .optional()
    .describe('Limits on the whole account. At one of them the provider is skipped, not called.'),
  breaker: breaker.prefault({}).describe('When to stop calling a model. Each has its own, which all replicas share.'),
  models: uniqueBy(z.array(modelFacts).max(256), ['name'])
    .optional()
    .describe('Facts about its models. A model that is not listed is assumed to support everything.'),
});

export type ModelProviderSpec = z.output<typeof fields>;

const NO_DEFAULT_URL = ['openai-compatible', 'azure-openai'];
const KEY_OPTIONAL = [...CLOUD_TYPES, ...LOCAL_TYPES];
const REGIONAL = ['vertex', 'bedrock'];
const ONE_DIALECT = ['anthropic', 'gemini', 'bedrock'];
const VERTEX_DIALECTS = ['messages', 'gemini'];

const RULES: Rule<ModelProviderSpec>[] = [
  {
    cel: `!(self.type in ${celList(NO_DEFAULT_URL)}) || has(self.baseURL)`,
    holds: ({ type, baseURL }) => !isAmong(type, NO_DEFAULT_URL) || baseURL !== undefined,
    message: 'an openai-compatible or azure-openai provider needs a baseURL',
  },
  {
    cel: `has(self.baseURL) || has(self.credentials) || self.type in ${celList(KEY_OPTIONAL)}`,
    holds: ({ type, baseURL, credentials }) => Boolean(baseURL ?? credentials) || isAmong(type, KEY_OPTIONAL),
    message: "the vendor's own endpoint needs credentials",
  },
  {
    cel: `!(self.type in ${celList(REGIONAL)}) || (has(self.region) && self.region.matches('^[-a-z0-9]+$'))`,
    holds: ({ type, region = '' }) => !isAmong(type, REGIONAL) || /^[-a-z0-9]+$/.test(region),
    message: "a vertex or bedrock provider needs one of its cloud's regions",
  },
  {
    cel: "self.type != 'vertex' || has(self.vertex)",
    holds: ({ type, vertex }) => type !== 'vertex' || vertex !== undefined,
    message: 'a vertex provider needs vertex.project',
  },
  {
    cel:
      "(!has(self.azure) || self.type == 'azure-openai') && (!has(self.vertex) || self.type == 'vertex') && " +
      "(!has(self.bedrock) || self.type == 'bedrock')",
    holds: ({ type, azure, vertex, bedrock }) =>
      (!azure || type === 'azure-openai') && (!vertex || type === 'vertex') && (!bedrock || type === 'bedrock'),
    message: 'azure, vertex and bedrock settings go only with their own type',
  },
  {
    cel:
      `!has(self.models) || self.models.all(model, !has(model.dialect) || (!(self.type in ${celList(ONE_DIALECT)}) && ` +
      `(self.type == 'vertex') == (model.dialect in ${celList(VERTEX_DIALECTS)})))`,
    holds: ({ type, models = [] }) =>
      models.every(
        ({ dialect }) =>
          !dialect || (!isAmong(type, ONE_DIALECT) && (type === 'vertex') === isAmong(dialect, VERTEX_DIALECTS)),
      ),
    message: "a model's dialect is messages or gemini on vertex, and chat or responses on OpenAI's API",
  },
];

export const ModelProvider = {
  plural: 'modelproviders',
  shortNames: ['mp'],
  description:
    'One account at one endpoint. Whoever may write a ModelProvider can send a Secret of this namespace, or a token of ' +
    "the proxy's cloud identity, to any URL, so that is an administrator's permission.",
  spec: withRules(fields, RULES),
  columns: [
    { name: 'Type', type: 'string', jsonPath: '.spec.type' },
    { name: 'Region', type: 'string', jsonPath: '.spec.region' },
    { name: 'Suspended', type: 'boolean', jsonPath: '.spec.suspend' },
  ],
} satisfies KindDefinition;
