import type { ModelFacts } from '../crds/schema/model-facts.ts';
import type { ProviderType } from '../crds/schema/provider-type.ts';

export type GenerationDialect = 'chat' | 'responses' | 'messages' | 'gemini' | 'converse';
export type EmbeddingDialect = 'embeddings' | 'gemini-embeddings' | 'vertex-embeddings' | 'titan' | 'cohere';
export type DialectName = GenerationDialect | EmbeddingDialect | 'count-tokens';
export type CallerDialectName = 'chat' | 'responses' | 'messages' | 'embeddings' | 'count-tokens';

/** All that sets one type of provider apart. A compatible vendor is only a row of this. */
export interface ProviderProfile {
  readonly dialect: GenerationDialect;
  /** A caller's dialect that it speaks as well. */
  readonly also?: 'responses' | 'count-tokens';
  readonly embeddings?: EmbeddingDialect;
  readonly baseURL?: string | ((region: string) => string);
  /** The header for an API key. Default: a bearer token. */
  readonly keyHeader?: string;

  /** True for OpenAI's own API. Compatible servers accept its newer fields and ignore them, or refuse them. */
  readonly firstParty?: boolean;
  readonly toolIds?: 'up-to-40' | 'nine-alphanumerics';
  /** The field in which it wants its earlier reasoning back. */
  readonly reasoningField?: 'reasoning_content' | 'reasoning_details';
  /** It always reports a stream's usage, and refuses to be asked. */
  readonly refusesStreamOptions?: boolean;
  /** It is reported to finish a stream that was cancelled, and to bill for all of it. */
  readonly ignoresCancelling?: boolean;
}

const OPENAI = {
  dialect: 'chat',
  also: 'responses',
  embeddings: 'embeddings',
  firstParty: true,
  toolIds: 'up-to-40',
} as const;
const CHAT = { dialect: 'chat' } as const;
const CHAT_AND_EMBEDDINGS = { dialect: 'chat', embeddings: 'embeddings' } as const;

function vertexURL(region: string): string {
  if (region === 'global') return 'https://aiplatform.googleapis.com';
  return region.includes('-')
    ? `https://${region}-aiplatform.googleapis.com`
    : `https://aiplatform.${region}.rep.googleapis.com`;
}

export const PROVIDER_TYPES: Readonly<Record<ProviderType, ProviderProfile>> = {
  openai: { ...OPENAI, baseURL: 'https://api.openai.com/v1' },
  'azure-openai': { ...OPENAI, keyHeader: 'api-key' },
  anthropic: {
    dialect: 'messages',
    also: 'count-tokens',
    baseURL: 'https://api.anthropic.com',
    keyHeader: 'x-api-key',
  },
  gemini: {
    dialect: 'gemini',
    embeddings: 'gemini-embeddings',
    baseURL: 'https://generativelanguage.googleapis.com',
    keyHeader: 'x-goog-api-key',
    ignoresCancelling: true,
  },
  vertex: { dialect: 'gemini', embeddings: 'vertex-embeddings', baseURL: vertexURL, ignoresCancelling: true },
  bedrock: {
    dialect: 'converse',
    embeddings: 'titan',
    baseURL: (region) => `https://bedrock-runtime.${region}.amazonaws.com`,
    ignoresCancelling: true,
  },

  'openai-compatible': CHAT_AND_EMBEDDINGS,
  groq: { ...CHAT, baseURL: 'https://api.groq.com/openai/v1', ignoresCancelling: true },
  mistral: {
    ...CHAT_AND_EMBEDDINGS,
    baseURL: 'https://api.mistral.ai/v1',
    toolIds: 'nine-alphanumerics',
    refusesStreamOptions: true,
    ignoresCancelling: true,
  },
  deepseek: { ...CHAT, baseURL: 'https://api.deepseek.com', reasoningField: 'reasoning_content' },
  together: { ...CHAT_AND_EMBEDDINGS, baseURL: 'https://api.together.xyz/v1' },
  fireworks: {
    ...CHAT_AND_EMBEDDINGS,
    baseURL: 'https://api.fireworks.ai/inference/v1',
    reasoningField: 'reasoning_content',
  },
  openrouter: {
    ...CHAT_AND_EMBEDDINGS,
    baseURL: 'https://openrouter.ai/api/v1',
    reasoningField: 'reasoning_details',
    // Some of the hosts behind it do.
    ignoresCancelling: true,
  },
  xai: { ...CHAT, baseURL: 'https://api.x.ai/v1' },
  cerebras: { ...CHAT, baseURL: 'https://api.cerebras.ai/v1' },
  ollama: { ...CHAT_AND_EMBEDDINGS, baseURL: 'http://localhost:11434/v1' },
  vllm: { ...CHAT_AND_EMBEDDINGS, baseURL: 'http://localhost:8000/v1' },
};

/** The API by which a model serves a caller of this dialect, or nothing when its provider has none for that. */
export function dialectFor(
  caller: CallerDialectName,
  type: ProviderType,
  model: string,
  facts: ModelFacts | undefined,
): DialectName | undefined {
  const { dialect, also, embeddings } = PROVIDER_TYPES[type];
  if (caller === 'count-tokens') return also === caller ? caller : undefined;
  if (caller === 'embeddings')
    return embeddings === 'titan' && (facts?.priceAs ?? model).includes('cohere.') ? 'cohere' : embeddings;
  if (facts?.dialect) return facts.dialect;
  if (type === 'vertex' && model.startsWith('claude')) return 'messages';
  return also === caller ? caller : dialect;
}
