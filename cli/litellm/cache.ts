import type { Groups } from './groups.ts';
import { between, oneOf, SWITCH, TEXT, toDuration, whole } from './readings.ts';
import { firstOf, type Setting } from './setting.ts';

const TTL = whole(1, 99_999_999);
const IS_ON_BY_DEFAULT = oneOf({ default_on: true, default_off: false });

function semanticCache(params: Setting, groups: Groups, ttl: string | undefined): object | undefined {
  const model = firstOf(
    params.at('redis_semantic_cache_embedding_model'),
    params.at('qdrant_semantic_cache_embedding_model'),
  );
  const embeddingAlias = groups.get(model.read(TEXT) ?? '')?.alias;
  if (!embeddingAlias)
    return params.at('type').lose('its embedding model was not imported, so only exact matches are cached');
  params.at('type').use('similar prompts now share an answer only within one end user. See cache.semantic.scope');
  return { embeddingAlias, threshold: params.at('similarity_threshold').read(between(0, 1)), ttl };
}

/** The cache of every alias, if LiteLLM's is on. */
export function readCache(config: Setting, groups: Groups): { exact: object; semantic?: object } | undefined {
  const enabled = firstOf(
    config.at('litellm_settings').at('cache'),
    config.at('router_settings').at('cache_responses'),
  );
  const params = config.at('litellm_settings').at('cache_params');
  if (!enabled.read(SWITCH)) return params.lose('the cache is off');
  if (params.at('mode').read(IS_ON_BY_DEFAULT) === false) {
    params.lose('the cache is left off');
    return enabled.lose('Sluice has no cache that a call opts into');
  }
  const callTypes = params.at('supported_call_types');
  if (Array.isArray(callTypes.value) && !callTypes.value.some((type) => /^a?completion$/.test(String(type)))) {
    params.lose('the cache is left off');
    return enabled.lose('supported_call_types leaves out chat. Set cache on each alias that should have one');
  }
  const ttl = toDuration(params.at('ttl').read(TTL));
  const isSemantic = params.at('type').read(TEXT)?.endsWith('-semantic');
  return {
    exact: { ttl, deterministicOnly: false },
    semantic: isSemantic ? semanticCache(params, groups, ttl) : undefined,
  };
}
