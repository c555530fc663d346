import type { ProviderType } from '../crds/schema/model-provider.ts';

export type DialectName = 'chat' | 'messages';

export interface ProviderProfile {
  readonly dialect: DialectName;
  readonly baseURL?: string;
  readonly auth: 'bearer' | 'x-api-key';
  /** The name under which it obeys an output cap. Compatible servers accept the newer one and ignore it. */
  readonly capField: 'max_tokens' | 'max_completion_tokens';
}

export const PROVIDER_TYPES: Readonly<Record<ProviderType, ProviderProfile>> = {
  openai: { dialect: 'chat', baseURL: 'https://api.openai.com/v1', auth: 'bearer', capField: 'max_completion_tokens' },
  'openai-compatible': { dialect: 'chat', auth: 'bearer', capField: 'max_tokens' },
  anthropic: { dialect: 'messages', baseURL: 'https://api.anthropic.com', auth: 'x-api-key', capField: 'max_tokens' },
};
