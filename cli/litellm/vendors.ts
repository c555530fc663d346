import type { ProviderType } from '../../crds/schema/provider-type.ts';

export interface Vendor {
  readonly type: ProviderType;
  /** The variables that LiteLLM takes a key from when the config names none. */
  readonly keys?: readonly string[];
  /** The same, for the endpoint. */
  readonly endpoints?: readonly string[];
  /** Turns LiteLLM's api_base into Sluice's baseURL. */
  readonly baseURL?: (apiBase: string) => string;
  /** Turns what follows LiteLLM's prefix into the provider's own name for the model. */
  readonly model?: (name: string) => string;
}

const hosted = (type: ProviderType, stem = type.toUpperCase()): Vendor => ({
  type,
  keys: [`${stem}_API_KEY`],
  endpoints: [`${stem}_API_BASE`],
});

const BEDROCK: Vendor = { type: 'bedrock', model: (name) => name.replace(/^(converse|invoke)\//, '') };
const OLLAMA: Vendor = {
  type: 'ollama',
  endpoints: ['OLLAMA_API_BASE'],
  baseURL: (url) => `${url.replace(/\/(v1|api\/(chat|generate))$/, '')}/v1`,
};

/** By the prefix of `litellm_params.model`. */
export const VENDORS: ReadonlyMap<string, Vendor> = new Map(
  Object.entries({
    openai: { ...hosted('openai'), endpoints: ['OPENAI_BASE_URL', 'OPENAI_API_BASE'] },
    azure: { ...hosted('azure-openai', 'AZURE'), baseURL: (url) => url.replace(/\/openai\/deployments\/.*/, '') },
    anthropic: { ...hosted('anthropic'), baseURL: (url) => url.replace(/\/v1(\/messages)?$/, '') },
    gemini: { ...hosted('gemini'), keys: ['GEMINI_API_KEY', 'GOOGLE_API_KEY'] },
    vertex_ai: { type: 'vertex' },
    vertex_ai_beta: { type: 'vertex' },
    bedrock: BEDROCK,
    bedrock_converse: BEDROCK,
    groq: hosted('groq'),
    mistral: { ...hosted('mistral'), baseURL: (url) => `${url.replace(/\/v1$/, '')}/v1` },
    deepseek: hosted('deepseek'),
    together_ai: {
      ...hosted('together', 'TOGETHER_AI'),
      keys: ['TOGETHER_API_KEY', 'TOGETHER_AI_API_KEY', 'TOGETHERAI_API_KEY'],
    },
    fireworks_ai: {
      ...hosted('fireworks'),
      keys: ['FIREWORKS_API_KEY', 'FIREWORKS_AI_API_KEY', 'FIREWORKSAI_API_KEY'],
      model: (name) => (name.includes('/') ? name : `accounts/fireworks/models/${name}`),
    },
    openrouter: hosted('openrouter'),
    xai: hosted('xai'),
    cerebras: hosted('cerebras'),
    ollama: OLLAMA,
    ollama_chat: OLLAMA,
    hosted_vllm: { type: 'vllm', endpoints: ['HOSTED_VLLM_API_BASE'] },
    litellm_proxy: hosted('openai-compatible', 'LITELLM_PROXY'),
    lm_studio: { type: 'openai-compatible', endpoints: ['LM_STUDIO_API_BASE'] },
    openai_like: { type: 'openai-compatible' },
    custom_openai: { type: 'openai-compatible' },
  } satisfies Record<string, Vendor>),
);

/** LiteLLM knows the vendor of these without a prefix. */
const FAMILIES = [
  [/^(gpt-|chatgpt-|ft:gpt-|o\d|text-embedding-(3|ada))/, 'openai'],
  [/^claude-/, 'anthropic'],
  [/^gemini-/, 'vertex_ai'],
  [/^(\w+\.)?(anthropic|amazon|meta|cohere|mistral)\./, 'bedrock'],
] as const;

/** `given` is the deployment's custom_llm_provider. */
export function splitModel(model: string, given: string | undefined): { prefix: string | undefined; name: string } {
  const [, first, rest = ''] = /^([^/]+)\/(.+)$/.exec(model) ?? [];
  if (first && first === (given ?? first)) return { prefix: first, name: rest };
  return { prefix: given ?? FAMILIES.find(([pattern]) => pattern.test(model))?.[1], name: model };
}
