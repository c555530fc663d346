import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PROVIDER_TYPE_NAMES } from '../../crds/schema/provider-type.ts';
import { formatPath } from '../../policy/problem.ts';
import { compileFiles } from '../../proxy/config/compile-files.ts';
import { parseFile } from '../../proxy/config/documents.ts';
import { policyText } from '../policy-file.ts';
import { convert } from './convert.ts';
import { readConfig } from './read-config.ts';
import { placeholder } from './secrets.ts';

const SAMPLE = await readConfig('test/samples/litellm.yaml');

const entry = (model_name, params = {}, model_info = undefined) => ({
  model_name,
  litellm_params: { model: `openai/${model_name}`, ...params },
  model_info,
});

function imported(model_list, settings = {}, environment = {}) {
  const { resources, remarks } = convert({ model_list, ...settings }, environment);
  const all = (kind) => resources.filter((resource) => resource.kind === kind);
  return {
    all,
    text: JSON.stringify([resources, remarks]),
    spec: (kind, name) => all(kind).find(({ metadata }) => metadata.name === (name ?? metadata.name))?.spec,
    lost: remarks.filter(({ lost }) => lost).map(({ path }) => path),
    noted: remarks.filter(({ lost }) => !lost).map(({ path }) => path),
  };
}

const AWS_KEYS = { aws_access_key_id: 'os.environ/ID', aws_secret_access_key: 'os.environ/SECRET' };

/** litellm_params; then the provider, its model and the variable of its key. */
const VENDOR_CASES = [
  [
    { model: 'gpt-4o', organization: 'org-1' },
    { type: 'openai', headers: { 'openai-organization': 'org-1' } },
    'gpt-4o',
    'OPENAI_API_KEY',
  ],
  [
    { model: 'openai/responses/o3' },
    { type: 'openai', models: [{ name: 'o3', dialect: 'responses' }] },
    'o3',
    'OPENAI_API_KEY',
  ],
  [
    { model: 'openai/org/m', api_base: 'http://own/v1/' },
    { type: 'openai-compatible', baseURL: 'http://own/v1' },
    'org/m',
  ],
  [{ model: 'claude-haiku-4-5' }, { type: 'anthropic' }, 'claude-haiku-4-5', 'ANTHROPIC_API_KEY'],
  [{ model: 'gemini/gemini-2.5-pro' }, { type: 'gemini' }, 'gemini-2.5-pro', 'GEMINI_API_KEY'],
  [
    { model: 'azure/d', api_base: 'https://r/openai/deployments/d', api_version: '2024-10-21' },
    { type: 'azure-openai', baseURL: 'https://r', azure: { apiVersion: '2024-10-21' } },
    'd',
    'AZURE_API_KEY',
  ],
  [
    { model: 'vertex_ai/claude-x@1', vertex_project: 'p', vertex_credentials: 'os.environ/JSON' },
    { type: 'vertex', region: 'us-central1', vertex: { project: 'p' } },
    'claude-x@1',
    'JSON',
  ],
  [
    { model: 'bedrock/converse/eu.amazon.nova:0', aws_region_name: 'eu-west-1', aws_role_name: 'arn:r' },
    { type: 'bedrock', region: 'eu-west-1', bedrock: { roleArn: 'arn:r' } },
    'eu.amazon.nova:0',
  ],
  [{ model: 'org/m', custom_llm_provider: 'groq' }, { type: 'groq' }, 'org/m', 'GROQ_API_KEY'],
  [{ model: 'mistral/m' }, { type: 'mistral' }, 'm', 'MISTRAL_API_KEY'],
  [{ model: 'deepseek/m' }, { type: 'deepseek' }, 'm', 'DEEPSEEK_API_KEY'],
  [{ model: 'together_ai/org/m' }, { type: 'together' }, 'org/m', 'TOGETHER_API_KEY'],
  [{ model: 'fireworks_ai/m' }, { type: 'fireworks' }, 'accounts/fireworks/models/m', 'FIREWORKS_API_KEY'],
  [{ model: 'openrouter/openai/m' }, { type: 'openrouter' }, 'openai/m', 'OPENROUTER_API_KEY'],
  [{ model: 'xai/m' }, { type: 'xai' }, 'm', 'XAI_API_KEY'],
  [{ model: 'cerebras/m' }, { type: 'cerebras' }, 'm', 'CEREBRAS_API_KEY'],
  [
    { model: 'ollama_chat/m:8b', api_base: 'http://gpu:11434' },
    { type: 'ollama', baseURL: 'http://gpu:11434/v1' },
    'm:8b',
  ],
  [{ model: 'hosted_vllm/m', api_base: 'http://gpu/v1' }, { type: 'vllm', baseURL: 'http://gpu/v1' }, 'm'],
];

test.each(VENDOR_CASES)('%j finds its provider', (params, provider, model, variable) => {
  const { spec, all, lost } = imported([entry('chat', params)]);
  const { credentials: _, ...rest } = spec('ModelProvider');
  expect([rest, spec('ModelAlias').candidates[0].model, lost]).toEqual([provider, model, []]);
  expect(all('Secret')[0]?.stringData.key).toBe(variable && placeholder(variable));
});

test('those cases cover every type of provider', () => {
  expect(new Set(VENDOR_CASES.map(([, { type }]) => type))).toEqual(new Set(PROVIDER_TYPE_NAMES));
});

test("AWS's two keys make one credential that the compiler reads", () => {
  const { resources } = convert({ model_list: [entry('a', { model: 'bedrock/m', ...AWS_KEYS })] }, { AWS_REGION: 'r' });
  const file = parseFile('policy.yaml', policyText(resources, 'policy.yaml'));
  const { compilation, findings } = compileFiles([file], { environment: { ID: 'id', SECRET: 'se/cret' } });
  expect([findings, ...compilation.credentials.values()]).toEqual([
    [],
    '{"accessKeyId":"id","secretAccessKey":"se/cret"}',
  ]);
});

test.each([
  ['a variable', { api_base: 'os.environ/URL' }, {}, { URL: 'http://own' }],
  [
    "the config's own variable",
    { api_base: 'os.environ/URL' },
    { environment_variables: { URL: 'http://own' } },
    { URL: 'http://other' },
  ],
  ['the variable that LiteLLM reads unasked', {}, {}, { OPENAI_API_BASE: 'http://own' }],
  ['litellm_settings', {}, { litellm_settings: { api_base: 'http://own' } }, {}],
  [
    'credential_list',
    { litellm_credential_name: 'c' },
    { credential_list: [{ credential_name: 'c', credential_values: { api_base: 'http://own' } }] },
    {},
  ],
])('an endpoint can come from %s', (_, params, settings, environment) => {
  expect(imported([entry('a', params)], settings, environment).spec('ModelProvider').baseURL).toBe('http://own');
});

test.each([
  [{ api_base: 'os.environ/UNSET' }, 'UNSET is not set'],
  [{ api_base: 'https://user:hunter2@own/v1' }, 'no user, password or query'],
  [{ model: 'vertex_ai/gemini-x', vertex_project: 'p', vertex_location: 'os.environ/UNSET' }, 'UNSET is not set'],
  [{ model: 'azure/d', api_base: 'https://r', api_version: '21/10/2024' }, 'such as 2024-10-21'],
  [{ model: 'bedrock/m' }, 'needs aws_region_name'],
  [{ model: 'cohere/command' }, 'no such provider'],
])('a deployment with %j is left out, and not sent somewhere else', (params, reason) => {
  const { all, lost, text } = imported([entry('good'), entry('bad', params)]);
  expect([all('ModelAlias').length, all('ModelProvider').length, lost]).toEqual([1, 1, ['model_list[1]']]);
  expect(text).toContain(reason);
  expect(text).not.toContain('hunter2');
});

test.each([
  ['nothing', [{}, {}], [100, 100]],
  [
    'weight before rpm',
    [
      { weight: 9, rpm: 1 },
      { weight: '1', rpm: 5 },
    ],
    [9, 1],
  ],
  ['fractions', [{ weight: 0.75 }, { weight: 0.25 }], [7500, 2500]],
  ['a weight that only one has', [{ weight: 2 }, {}], [2, 0]],
  ['tpm past the largest weight', [{ tpm: 30_000_000 }, { tpm: 10_000_000 }], [7500, 2500]],
])('traffic is split by %s', (_, deployments, weights) => {
  const { candidates } = imported(deployments.map((params) => entry('chat', params))).spec('ModelAlias');
  expect(candidates.map(({ weight }) => weight)).toEqual(weights);
});

test('later orders stand by, in order', () => {
  const orders = [undefined, 3, 1, 2, 1];
  const { spec } = imported(orders.map((order, index) => entry('chat', { model: `openai/m${index}`, order })));
  expect(
    spec('ModelAlias')
      .candidates.map(({ model, weight }) => `${model}=${weight}`)
      .join(' '),
  ).toBe('m2=100 m4=100 m3=0 m1=0 m0=0');
});

test.each([
  ['least-busy', 'leastBusy'],
  ['latency-based-routing', 'fastest'],
  ['cost-based-routing', 'cheapest'],
  ['usage-based-routing-v2', 'mostHeadroom'],
])('%s is %s', (routing_strategy, strategy) => {
  expect(imported([entry('a')], { router_settings: { routing_strategy } }).spec('ModelAlias').strategy).toBe(strategy);
});

test("a chain spells out a fallback's own fallbacks, and the default is for models with none", () => {
  const { spec, lost } = imported(
    ['a', 'b', 'c', 'd', 'long'].map((name) => entry(name)),
    {
      litellm_settings: {
        fallbacks: [{ a: ['b', 'd'] }, { b: ['c', 'a'] }, { c: [] }],
        default_fallbacks: ['c'],
        context_window_fallbacks: [{ a: ['long', 'd'] }],
      },
    },
  );
  expect(spec('FallbackChain', 'a').steps).toEqual([
    { alias: 'long', triggers: ['contextLength'] },
    { alias: 'b' },
    { alias: 'c' },
    { alias: 'd' },
  ]);
  expect([spec('FallbackChain', 'd').steps, spec('FallbackChain', 'c'), lost]).toEqual([
    [{ alias: 'c' }],
    undefined,
    [],
  ]);
});

test('a name that must change takes none that callers use', () => {
  const { all } = imported([entry('GPT_4'), entry('gpt-4'), entry('My model', { model: 'gpt-4' })]);
  expect(all('ModelAlias').map(({ metadata, spec }) => [metadata.name, spec.names])).toEqual([
    ['gpt-4-2', ['GPT_4']],
    ['gpt-4', undefined],
    ['my-model', undefined],
  ]);
});

test.each(['NFC', 'NFD'])('a name in %s keeps its letters and loses its accents', (form) => {
  const { all, noted } = imported([entry('Modèle Léger'.normalize(form), { model: 'gpt-4' })]);
  expect([all('ModelAlias')[0].metadata.name, noted.length]).toEqual(['modele-leger', 1]);
});

test("the sample's limits, prices, times, cooldown, budget and cache are carried over", () => {
  const { spec, noted } = imported(SAMPLE.model_list, SAMPLE);
  expect(spec('ModelProvider', 'azure-openai')).toMatchObject({
    breaker: { consecutiveFailures: 4, cooldown: '45s' },
    models: [{ name: 'gpt-4o-eu', priceAs: 'gpt-4o', limits: { rpm: 900, tpm: 150_000 } }],
  });
  expect(spec('ModelProvider', 'anthropic').models).toMatchObject([
    { contextWindow: 200_000, limits: { concurrent: 20 } },
  ]);
  expect(spec('PriceBook').prices[0]).toEqual({ provider: 'azure-openai', model: 'gpt-4o', input: 2.75, output: 11 });
  expect(spec('ModelAlias', 'gpt-4o')).toMatchObject({
    timeouts: { attempt: '30s' },
    cache: { exact: { ttl: '600s' } },
  });
  expect(spec('FallbackChain', 'gpt-4o').steps[1]).toEqual({
    alias: 'claude-sonnet',
    timeout: '90s',
    params: { defaults: { temperature: 0.2 } },
  });
  expect(spec('TenantQuota')).toEqual({ limits: [{ concurrent: 500 }], budgets: [{ period: 'month', usd: 2500.5 }] });
  expect(noted).toContain('litellm_settings.max_budget');
});

test("a deployment's budget and a semantic cache are carried over", () => {
  const cache_params = { type: 'redis-semantic', similarity_threshold: 0.8, redis_semantic_cache_embedding_model: 'e' };
  const { spec } = imported([entry('a', { max_budget: 5, budget_duration: '1d' }), entry('e')], {
    litellm_settings: { cache: 'True', cache_params },
  });
  expect(spec('TenantQuota').budgets).toEqual([{ period: 'day', usd: 5, aliases: ['a'] }]);
  expect(spec('ModelAlias', 'a').cache.semantic).toEqual({ embeddingAlias: 'e', threshold: 0.8 });
});

test('what cannot be carried over exactly is listed', () => {
  const { lost, text } = imported(
    [
      entry('a', { timeout: 5, temperature: 0, max_budget: 1, rpm: 'many' }, { input_cost_per_token: 1e-6 }),
      entry('a', { timeout: 9, extra_headers: { 'x-auth': 'hunter2' }, 'api_key:hunter2': 1 }),
    ],
    { litellm_settings: { max_budget: 9, budget_duration: '10d', cache: true, cache_params: { mode: 'default_off' } } },
  );
  expect(lost.map((path) => path.replace(/^.*(litellm_params|model_info|litellm_settings)\./, ''))).toEqual([
    ...['timeout', 'temperature', 'max_budget', 'rpm', 'input_cost_per_token'],
    ...['extra_headers.x-auth', '(field 4)'],
    ...['max_budget', 'budget_duration', 'cache', 'cache_params'],
  ]);
  expect(text).not.toContain('hunter2');
});

const placesIn = (value, path = []) =>
  Object.entries(typeof value === 'object' ? value : {}).flatMap(([name, member]) => {
    const place = [...path, Array.isArray(value) ? Number(name) : name];
    return [place, ...placesIn(member, place)];
  });

function edited(edits) {
  const config = structuredClone(SAMPLE);
  for (const [path, value] of edits) {
    const parent = path.slice(0, -1).reduce((at, part) => at?.[part], config);
    if (parent && typeof parent === 'object' && Array.isArray(parent) === (typeof path.at(-1) === 'number'))
      parent[path.at(-1)] = structuredClone(value);
  }
  return config;
}

test('a setting that Sluice does not know is listed, wherever it is', () => {
  const at = (path) => path.reduce((value, part) => value[part], SAMPLE);
  const maps = [[], ...placesIn(SAMPLE)].filter((path) => at(path).constructor === Object);
  expect(maps.length).toBeGreaterThan(20);
  for (const path of maps.map((map) => [...map, 'novelty'])) {
    const { remarks } = convert(edited([[path, 'on']]), {});
    expect(
      remarks.some((remark) => remark.lost && formatPath(path).startsWith(remark.path)),
      formatPath(path),
    ).toBe(true);
  }
});

test('whatever values a config holds, its policy is valid and no key is shown', () => {
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom(0, -1, 0.5, 1e21, '', '*', 'long', 'os.environ/UNSET'),
  );
  const place = fc.constantFrom(...placesIn(SAMPLE).filter((path) => path.join() !== 'model_list'));
  fc.assert(
    fc.property(fc.array(fc.tuple(place, value), { maxLength: 4 }), (edits) => {
      const { resources, remarks } = convert(edited(edits), {});
      const text = policyText(resources, 'policy.yaml');
      const environment = new Proxy({}, { get: (_, name) => name });
      const { findings } = compileFiles([parseFile('policy.yaml', text)], { environment });
      expect(findings.filter(({ severity }) => severity === 'error')).toEqual([]);
      expect(text + JSON.stringify(remarks)).not.toContain('literal');
    }),
    { numRuns: 100 },
  );
});
