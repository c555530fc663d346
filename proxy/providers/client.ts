import { Agent, type Dispatcher } from 'undici';
import { PROVIDER_TYPES } from '../../policy/provider-types.ts';
import type { Provider } from '../../policy/snapshot.ts';
import type { ProviderDialect } from '../dialects/dialect.ts';
import { Failure } from './failure.ts';

export type ProviderResponse = Dispatcher.ResponseData;

export interface ProviderRequest {
  readonly provider: Provider;
  readonly dialect: ProviderDialect;
  readonly key: string | undefined;
  readonly body: string;
  readonly signal: AbortSignal;
}

const CONNECT_TIMEOUT_MS = 10_000;

/** Sends one request, once. It follows no redirect, since that could lead out of a tenant's allowed route. */
export class ProviderClient {
  // Policy owns every other time limit. Left alone, undici would end a long call at five minutes.
  readonly #agent = new Agent({ headersTimeout: 0, bodyTimeout: 0, connect: { timeout: CONNECT_TIMEOUT_MS } });

  send({ provider, dialect, key, body, signal }: ProviderRequest): Promise<ProviderResponse> {
    const { origin, pathname } = new URL(provider.baseURL + dialect.path);
    // Built afresh, so that none of the caller's headers can reach a provider.
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'sluice',
      ...dialect.headers,
      ...authorise(provider, key),
    };
    return this.#agent.request({ origin, path: pathname, method: 'POST', headers, body, signal });
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}

function authorise({ type }: Provider, key: string | undefined): Record<string, string> {
  if (key === undefined) return {};
  return PROVIDER_TYPES[type].auth === 'bearer' ? { authorization: `Bearer ${key}` } : { 'x-api-key': key };
}

export async function readBody({ body }: ProviderResponse, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw new Failure('providerError', 'answer_too_large');
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
