import type { Step } from '../../policy/plan/types.ts';
import type { DialectName } from '../../policy/provider-types.ts';

const PATHS: Partial<Record<DialectName, string>> = {
  chat: '/chat/completions',
  responses: '/responses',
  embeddings: '/embeddings',
  messages: '/v1/messages',
  'count-tokens': '/v1/messages/count_tokens',
};

/** Where a step's calls go. */
export function addressOf(step: Step, stream: boolean): URL {
  const { provider, dialect, model } = step;
  switch (provider.type) {
    case 'azure-openai':
      return azureAddress(step);
    case 'gemini':
      return new URL(`${versioned(provider.baseURL, 'v1beta')}/models/${googleMethod(step, stream)}`);
    case 'vertex': {
      const publisher = dialect === 'messages' ? 'anthropic' : 'google';
      const place = `projects/${provider.project}/locations/${provider.region}/publishers/${publisher}`;
      return new URL(`${versioned(provider.baseURL, 'v1')}/${place}/models/${googleMethod(step, stream)}`);
    }
    case 'bedrock': {
      const action = dialect !== 'converse' ? 'invoke' : stream ? 'converse-stream' : 'converse';
      return new URL(`${provider.baseURL}/model/${encodeURIComponent(model)}/${action}`);
    }
    default:
      return new URL(provider.baseURL + PATHS[dialect]);
  }
}

/** Azure's SDKs take the resource's endpoint, with or without /openai or /openai/v1. */
function azureAddress({ provider: { baseURL, apiVersion }, dialect, model }: Step): URL {
  const root = `${baseURL.replace(/\/openai(\/v1)?$/, '')}/openai`;
  if (apiVersion === undefined) return new URL(`${root}/v1${PATHS[dialect]}`);
  const deployment = dialect === 'responses' ? '' : `/deployments/${encodeURIComponent(model)}`;
  return new URL(`${root}${deployment}${PATHS[dialect]}?api-version=${encodeURIComponent(apiVersion)}`);
}

const versioned = (baseURL: string, version: string) =>
  /\/v1(alpha|beta1?)?$/.test(baseURL) ? baseURL : `${baseURL}/${version}`;

function googleMethod({ dialect, model }: Step, stream: boolean): string {
  const name = encodeURIComponent(model.replace(/^models\//, '')).replaceAll('%40', '@');
  if (dialect === 'gemini') return `${name}:${stream ? 'streamGenerateContent?alt=sse' : 'generateContent'}`;
  if (dialect === 'messages') return `${name}:${stream ? 'streamRawPredict' : 'rawPredict'}`;
  return `${name}:${dialect === 'gemini-embeddings' ? 'batchEmbedContents' : 'predict'}`;
}
