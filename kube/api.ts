import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import type { KubeConfig } from '@kubernetes/client-node';
import { API_VERSION } from '../crds/schema/definition.ts';
import { KINDS, type Kind } from '../crds/schema/kinds.ts';
import type { Resource } from '../policy/resource.ts';

export interface ResourceType {
  readonly apiVersion: string;
  readonly kind: string;
  readonly plural: string;
  readonly clusterWide?: boolean;
}

export const CONFIG_MAPS: ResourceType = { apiVersion: 'v1', kind: 'ConfigMap', plural: 'configmaps' };
export const SECRETS: ResourceType = { apiVersion: 'v1', kind: 'Secret', plural: 'secrets' };
export const EVENTS: ResourceType = { apiVersion: 'v1', kind: 'Event', plural: 'events' };
export const sluiceType = (kind: Kind): ResourceType => ({ apiVersion: API_VERSION, kind, plural: KINDS[kind].plural });

export interface KubeObject extends Resource {
  readonly binaryData?: Readonly<Record<string, string>>;
}

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export const hasStatus = (cause: unknown, ...statuses: number[]): boolean =>
  cause instanceof ApiError && statuses.includes(cause.status);

export interface ApiRequest {
  readonly method?: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  readonly path?: string;
  readonly query?: Readonly<Record<string, string | undefined>>;
  readonly body?: object;
  readonly signal?: AbortSignal;
  /** The longest that the server may be silent. */
  readonly timeoutMs?: number;
}

/**
 * One namespace of the API server. The official client supplies the kubeconfig and every way of authenticating.
 * Its own requests open a connection each and its watches cannot be stopped before they answer, so those are here.
 */
export class KubeApi {
  readonly namespace: string;
  readonly #config: KubeConfig;
  readonly #server: string;
  readonly #agent = new https.Agent({ keepAlive: true, timeout: 30_000 });

  /** Honours KUBECONFIG, and otherwise the pod's ServiceAccount. */
  static async connect(namespace: string | undefined): Promise<KubeApi> {
    const { KubeConfig } = await import('@kubernetes/client-node');
    const config = new KubeConfig();
    config.loadFromDefault();
    return new KubeApi(config, namespace);
  }

  constructor(config: KubeConfig, namespace: string | undefined) {
    const cluster = config.getCurrentCluster();
    // With nothing to load, the client invents a cluster on localhost:8080, which is the proxy's own port.
    if (!cluster || config.getCurrentContext() === 'loaded-context') {
      throw new Error('no cluster is configured: set KUBECONFIG, or run in a pod');
    }
    this.#config = config;
    this.#server = cluster.server.replace(/\/$/, '');
    this.namespace = namespace ?? config.getContextObject(config.getCurrentContext())?.namespace?.trim() ?? 'default';
  }

  async get(type: ResourceType, name: string, timeoutMs?: number): Promise<KubeObject | undefined> {
    try {
      return await this.request(type, { path: `/${name}`, timeoutMs });
    } catch (cause) {
      if (hasStatus(cause, 404)) return undefined;
      throw cause;
    }
  }

  create(type: ResourceType, object: object): Promise<KubeObject> {
    return this.request(type, { method: 'POST', body: { apiVersion: type.apiVersion, kind: type.kind, ...object } });
  }

  /** Fails with 409 when the object has changed since its `resourceVersion`. */
  replace(type: ResourceType, object: KubeObject, subresource = ''): Promise<KubeObject> {
    const body = { apiVersion: type.apiVersion, ...object };
    return this.request(type, { method: 'PUT', path: `/${object.metadata.name}${subresource}`, body });
  }

  async request<Result = KubeObject>(type: ResourceType, request: ApiRequest): Promise<Result> {
    return JSON.parse(await text(await this.stream(type, request)));
  }

  /** Resolves with the response once it has begun, unless it is an error. */
  async stream(type: ResourceType, request: ApiRequest): Promise<IncomingMessage> {
    const root = type.apiVersion === 'v1' ? 'api' : 'apis';
    const place = type.clusterWide ? '' : `/namespaces/${this.namespace}`;
    return this.#open(`/${root}/${type.apiVersion}${place}/${type.plural}`, request);
  }

  /** The public keys that sign ServiceAccount tokens. Every ServiceAccount may read them. */
  async signingKeys(): Promise<unknown> {
    return JSON.parse(await text(await this.#open('/openid/v1/jwks', { timeoutMs: 4000 })));
  }

  async #open(base: string, request: ApiRequest): Promise<IncomingMessage> {
    const { method = 'GET', path = '', query = {}, body, signal, timeoutMs = 30_000 } = request;
    const url = new URL(this.#server + base + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);

    const contentType = method === 'PATCH' ? 'application/merge-patch+json' : 'application/json';
    const options: https.RequestOptions = {
      method,
      signal,
      timeout: timeoutMs,
      headers: { 'content-type': contentType, 'user-agent': 'sluice' },
    };
    await this.#config.applyToHTTPSOptions(options);
    const secure = url.protocol === 'https:';
    if (secure && !this.#config.getCurrentCluster()?.proxyUrl) options.agent = this.#agent;

    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const sent = (secure ? https : http).request(url, options, resolve);
      sent
        .on('error', reject)
        .on('timeout', () => sent.destroy(new Error(`the API server was silent for ${timeoutMs} ms`)));
      sent.end(body && JSON.stringify(body));
    });
    const { statusCode = 0 } = response;
    if (statusCode < 300) return response;
    throw new ApiError(statusCode, `${method} ${base}${path}: ${statusCode} ${reasonIn(await text(response))}`);
  }

  close(): void {
    this.#agent.destroy();
  }
}

function reasonIn(body: string): string {
  try {
    return String(JSON.parse(body).message).slice(0, 500);
  } catch {
    return body.trim().slice(0, 100);
  }
}
