/** With no credentials, these use the cloud's workload identity. */
export const CLOUD_TYPES = ['azure-openai', 'vertex', 'bedrock'] as const;

/** Servers that people run themselves, usually with no key. */
export const LOCAL_TYPES = ['ollama', 'vllm'] as const;

export const PROVIDER_TYPE_NAMES = [
  'openai',
  'openai-compatible',
  'anthropic',
  'gemini',
  ...CLOUD_TYPES,
  'groq',
  'mistral',
  'deepseek',
  'together',
  'fireworks',
  'openrouter',
  'xai',
  'cerebras',
  ...LOCAL_TYPES,
] as const;

export type ProviderType = (typeof PROVIDER_TYPE_NAMES)[number];
