// One entry of model_list.

import type { ModelFacts } from '../../crds/schema/model-facts.ts';
import type { RatesSpec } from '../../crds/schema/price-book.ts';
import { type Connection, connectionOf, exactly, missing, type Param, Unusable } from './connection.ts';
import { between, MODEL, oneOf, RATE, SECONDS, SWITCH, TEXT, unlessEmpty, whole } from './readings.ts';
import type { RouterSettings } from './router.ts';
import type { Variables } from './secrets.ts';
import { firstOf, type Setting } from './setting.ts';
import { splitModel, VENDORS } from './vendors.ts';

export interface Deployment {
  /** Its model_name, which it shares with those that it is balanced against. */
  readonly group: string;
  readonly param: Param;
  readonly connection: Connection;
  readonly facts: ModelFacts;
  readonly price: RatesSpec | undefined;
  readonly cooldownSeconds: number | undefined;
}

const MODE = oneOf({ chat: 'chat', responses: 'responses', embedding: 'embedding' } as const);
const TOKENS = whole(1, 1e9);
const PER_TOKEN = between(0, 0.1);

function priceOf(param: Param, info: Setting, isEmbedding: boolean): RatesSpec | undefined {
  const settings = [
    'input_cost_per_token',
    'output_cost_per_token',
    'cache_read_input_token_cost',
    'cache_creation_input_token_cost',
    'cache_creation_input_token_cost_above_1hr',
  ].map((name) => firstOf(param(name), info.at(name)));
  const [input, output = isEmbedding ? 0 : undefined, cacheRead, cacheWrite, cacheWrite1h] = settings.map((setting) => {
    const perToken = setting.read(PER_TOKEN);
    return perToken && Number((perToken * 1e6).toFixed(9));
  });
  if (input !== undefined && output !== undefined) return { input, output, cacheRead, cacheWrite, cacheWrite1h };
  for (const setting of settings) setting.lose('a price needs both input_cost_per_token and output_cost_per_token');
  return undefined;
}

function sizesOf(info: Setting): Pick<ModelFacts, 'contextWindow' | 'maxOutputTokens'> {
  const contextWindow = info.at('max_input_tokens').read(TOKENS);
  const most = info.at('max_output_tokens').read(TOKENS);
  const fits = (most ?? 0) <= (contextWindow ?? Infinity);
  return {
    contextWindow,
    maxOutputTokens: fits ? most : info.at('max_output_tokens').lose('exceeds max_input_tokens'),
  };
}

/** LiteLLM takes these from litellm_settings when a deployment has none. */
const LIBRARY_WIDE = ['api_base', 'api_version', 'vertex_project', 'vertex_location'];

function namedCredential(own: Setting, config: Setting): Setting | undefined {
  const name = exactly(own.at('litellm_credential_name'), TEXT);
  if (name === undefined) return undefined;
  const named =
    config
      .at('credential_list')
      .items()
      .find((item) => item.at('credential_name').read(TEXT) === name) ?? missing('its entry in credential_list');
  return named.at('credential_values');
}

function paramsOf(entry: Setting, config: Setting): Param {
  const own = entry.at('litellm_params');
  const credential = namedCredential(own, config);
  const isCloud = /^(bedrock|vertex)/.test(String(own.at('model').value));
  return (field) => {
    const isShared = LIBRARY_WIDE.includes(field) && !(isCloud && field === 'api_base');
    const places = [own, credential, isShared ? config.at('litellm_settings') : undefined];
    return (places.find((place) => place?.at(field).isGiven) ?? own).at(field);
  };
}

function read(entry: Setting, config: Setting, router: RouterSettings, variables: Variables): Deployment {
  const [param, info] = [paramsOf(entry, config), entry.at('model_info')];
  const group = exactly(entry.at('model_name'), TEXT) ?? missing('model_name');
  const model = exactly(param('model'), MODEL) ?? missing('litellm_params.model');
  if (`${group}${model}`.includes('*')) throw new Unusable('Sluice has no wildcards. List each model by name');
  const { prefix = '', name: routed } = splitModel(model, exactly(param('custom_llm_provider'), TEXT));
  const vendor = VENDORS.get(prefix);
  if (!vendor || (vendor.type === 'vertex' && /\/|^(mistral|codestral|jamba)/.test(routed)))
    throw new Unusable("Sluice has no such provider. If it speaks OpenAI's API, write openai/MODEL with an api_base");

  const mode = exactly(info.at('mode'), MODE);
  const hasResponses = vendor.type === 'openai' || vendor.type === 'azure-openai';
  const name = hasResponses ? routed.replace(/^responses\//, '') : routed;
  const profile = vendor.type === 'bedrock' ? exactly(param('model_id'), MODEL) : undefined;
  const limit = (field: string) => firstOf(param(field), entry.at(field), info.at(field)).read(RATE);
  return {
    group,
    param,
    connection: connectionOf(vendor, param, variables),
    facts: {
      name: profile ?? vendor.model?.(name) ?? name,
      priceAs: firstOf(info.at('base_model'), param('base_model')).read(MODEL)?.replace(`${prefix}/`, '') || undefined,
      dialect: hasResponses && (mode === 'responses' || name !== routed) ? 'responses' : undefined,
      ...sizesOf(info),
      supports: unlessEmpty({
        tools: info.at('supports_function_calling').read(SWITCH),
        vision: info.at('supports_vision').read(SWITCH),
        jsonSchema: info.at('supports_response_schema').read(SWITCH),
      }),
      limits: unlessEmpty({
        rpm: limit('rpm'),
        tpm: limit('tpm'),
        concurrent: limit('max_parallel_requests') ?? router.concurrent,
      }),
    },
    price: priceOf(param, info, mode === 'embedding' || name.includes('embed')),
    cooldownSeconds: param('cooldown_time').read(SECONDS) ?? router.cooldownSeconds,
  };
}

/** One that Sluice cannot call is listed, and left out. */
export const readDeployments = (config: Setting, router: RouterSettings, variables: Variables): Deployment[] =>
  config
    .at('model_list')
    .items()
    .flatMap((entry) => {
      try {
        return read(entry, config, router, variables);
      } catch (cause) {
        if (!(cause instanceof Unusable)) throw cause;
        return entry.lose(`the whole deployment is left out: ${cause.message}`) ?? [];
      }
    });
