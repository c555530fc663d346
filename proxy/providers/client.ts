import { LRUCache } from 'lru-cache';
import { Agent, type Dispatcher, EnvHttpProxyAgent } from 'undici';
import type { Step } from '../../policy/plan/types.ts';
import type { Credentials } from '../../policy/snapshot.ts';
import { addressOf } from './address.ts';
import { Authoriser, type OnStop } from './authorise.ts';
import { ProviderResponse } from './response.ts';

export interface ProviderRequest {
  readonly step: Step;
  readonly stream: boolean;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: Buffer;
  readonly secrets: Credentials;
  readonly credentialId: string | undefined;
  readonly onStop: OnStop;
  /** Called once the request is signed, and about to leave. */
  readonly onSend: () => void;
}

const CONNECT_TIMEOUT_MS = 10_000;
const DOCUMENT_TIMEOUT_MS = 4000;
const MAX_DOCUMENT_BYTES = 1024 * 1024;
const MAX_TRUST_STORES = 256;

/** Sends one request, once. It follows no redirect, since that could lead out of a tenant's allowed route. */
export class ProviderClient {
  readonly #authoriser = new Authoriser();
  readonly #proxies: { httpProxy: string; httpsProxy: string; noProxy: string };
  /** By the id of the certificates to trust. */
  readonly #agents = new LRUCache<string, Dispatcher>({
    max: MAX_TRUST_STORES,
    dispose: (agent) => void agent.close().catch(() => {}),
  });

  constructor(environment: NodeJS.ProcessEnv) {
    const setting = (name: string) => environment[name.toLowerCase()] ?? environment[name] ?? '';
    this.#proxies = {
      httpProxy: setting('HTTP_PROXY'),
      httpsProxy: setting('HTTPS_PROXY'),
      noProxy: setting('NO_PROXY'),
    };
    // A malformed setting should stop the start, and not the first call.
    this.#agentFor('', undefined);
  }

  async send({
    step,
    stream,
    headers: own,
    body,
    secrets,
    credentialId: id,
    onStop,
    onSend,
  }: ProviderRequest): Promise<ProviderResponse> {
    const { provider } = step;
    const url = addressOf(step, stream);
    // Built afresh, so that a caller's key can never reach a provider.
    const headers = {
      'content-type': 'application/json',
      'user-agent': 'sluice',
      ...(provider.type === 'anthropic' && { 'anthropic-version': '2023-06-01' }),
      ...own,
      ...provider.headers,
    };
    const credential = id === undefined ? undefined : { id, value: secrets.get(id) ?? '' };
    const proof = await this.#authoriser.headersFor(provider, credential, { url, headers, body }, onStop);
    const trust = provider.trust?.[0]?.id ?? '';
    onSend();
    const response = new ProviderResponse();
    onStop((failure) => response.destroy(failure));
    this.#agentFor(trust, secrets.get(trust)).dispatch(
      {
        origin: url.origin,
        path: url.pathname + url.search,
        method: 'POST',
        headers: Object.assign(headers, proof),
        body,
        // Policy owns these limits. Left alone, undici would end a long call at five minutes.
        headersTimeout: 0,
        bodyTimeout: 0,
      },
      response,
    );
    return response.started();
  }

  /** Fetches a small document, such as an issuer's keys, by the same ways out. With a body, it posts. */
  async fetchJson(
    address: string,
    { body, timeoutMs = DOCUMENT_TIMEOUT_MS }: { body?: object; timeoutMs?: number } = {},
  ): Promise<unknown> {
    const { origin, pathname, search } = new URL(address);
    const response = new ProviderResponse();
    const timer = setTimeout(() => response.destroy(new Error('it did not answer in time')), timeoutMs);
    const sent = body
      ? { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) }
      : { method: 'GET' };
    this.#agentFor('', undefined).dispatch({ origin, path: pathname + search, ...sent }, response);
    const text = String(await response.readAll(MAX_DOCUMENT_BYTES).finally(() => clearTimeout(timer)));
    if (response.statusCode !== 200) throw new Error(`it answered with status ${response.statusCode}`);
    return JSON.parse(text);
  }

  #agentFor(trustId: string, ca: string | undefined): Dispatcher {
    let agent = this.#agents.get(trustId);
    if (!agent) {
      const connect = { timeout: CONNECT_TIMEOUT_MS, ca };
      const { httpProxy, httpsProxy } = this.#proxies;
      agent =
        httpProxy || httpsProxy
          ? new EnvHttpProxyAgent({ ...this.#proxies, connect, requestTls: connect })
          : new Agent({ connect });
      this.#agents.set(trustId, agent);
    }
    return agent;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#agents.values()].map((agent) => agent.destroy()));
  }
}
