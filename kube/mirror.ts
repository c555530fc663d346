import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { ApiError, hasStatus, type KubeApi, type KubeObject, type ResourceType } from './api.ts';
import { backoffMs } from './backoff.ts';

export interface MirrorOptions {
  readonly fieldSelector?: string;
  readonly labelSelector?: string;
  /** Either is absent for an object that came or went, and both are after a fresh list. */
  readonly onChange: (before?: KubeObject, after?: KubeObject) => void;
  readonly log: Logger;
  /** The longest that the server may be silent. */
  readonly silenceMs?: number;
}

interface List {
  readonly metadata: { readonly resourceVersion: string; readonly continue?: string };
  readonly items: readonly KubeObject[];
}

type WatchEvent =
  | { readonly type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; readonly object: KubeObject }
  | { readonly type: 'ERROR'; readonly object: { readonly code: number; readonly message: string } };

/** The server is asked to end each watch after this long, so any longer silence is a dead connection. */
const WATCH_SECONDS = 30;
const SILENCE_MS = (WATCH_SECONDS + 5) * 1000;
const PAGE_SIZE = '500';

/** A local copy of some objects, kept current by list and watch. Through an outage it holds what it last knew. */
export class Mirror {
  /** False until the first list has arrived. */
  synced = false;
  readonly #api: KubeApi;
  readonly #type: ResourceType;
  readonly #options: MirrorOptions;
  readonly #stopped = new AbortController();
  #objects = new Map<string, KubeObject>();
  /** Where the next watch starts. Absent when a list must come first. */
  #version: string | undefined;

  constructor(api: KubeApi, type: ResourceType, options: MirrorOptions) {
    this.#api = api;
    this.#type = type;
    this.#options = options;
    void this.#run();
  }

  get(name: string): KubeObject | undefined {
    return this.#objects.get(name);
  }

  list(): KubeObject[] {
    return [...this.#objects.values()];
  }

  stop(): void {
    this.#stopped.abort();
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopped;
    let failures = 0;
    while (!signal.aborted) {
      try {
        if (this.#version === undefined) await this.#list();
        await this.#watch();
        failures = 0;
      } catch (cause) {
        if (signal.aborted) return;
        failures++;
        // After any fault the version may be gone, or belong to a cluster that was since restored.
        this.#version = undefined;
        const level = hasStatus(cause, 410, 429) ? 'debug' : 'warn';
        this.#options.log[level](
          { cause: (cause as Error).message },
          `watching ${this.#type.plural} failed, and will be tried again`,
        );
      }
      await sleep(backoffMs(failures), undefined, { signal }).catch(() => {});
    }
  }

  #request(query: Record<string, string | undefined>) {
    const { fieldSelector, labelSelector, silenceMs = SILENCE_MS } = this.#options;
    return { query: { fieldSelector, labelSelector, ...query }, signal: this.#stopped.signal, timeoutMs: silenceMs };
  }

  async #list(): Promise<void> {
    const objects = new Map<string, KubeObject>();
    let page: List | undefined;
    do {
      page = await this.#api.request<List>(
        this.#type,
        this.#request({ limit: PAGE_SIZE, continue: page?.metadata.continue }),
      );
      for (const object of page.items) objects.set(object.metadata.name, this.#typed(object));
    } while (page.metadata.continue);
    this.#objects = objects;
    this.#version = page.metadata.resourceVersion;
    this.synced = true;
    this.#options.onChange();
  }

  async #watch(): Promise<void> {
    const query = {
      watch: 'true',
      allowWatchBookmarks: 'true',
      resourceVersion: this.#version,
      timeoutSeconds: String(WATCH_SECONDS),
    };
    const response = await this.#api.stream(this.#type, this.#request(query));
    try {
      for await (const line of createInterface({ input: response })) this.#apply(parseEvent(line));
    } finally {
      response.destroy();
    }
  }

  #apply(event: WatchEvent): void {
    if (event.type === 'ERROR') throw new ApiError(event.object.code, event.object.message);
    const { name, resourceVersion } = event.object.metadata;
    this.#version = resourceVersion;
    if (event.type === 'BOOKMARK') return;
    const before = this.#objects.get(name);
    if (event.type === 'DELETED') this.#objects.delete(name);
    else this.#objects.set(name, this.#typed(event.object));
    this.#options.onChange(before, this.#objects.get(name));
  }

  /** The items in a list of a built-in kind do not say what they are. */
  #typed(object: KubeObject): KubeObject {
    return { ...object, apiVersion: this.#type.apiVersion, kind: this.#type.kind };
  }
}

/** The parser's own error would quote the line, which may hold a Secret. */
function parseEvent(line: string): WatchEvent {
  try {
    return JSON.parse(line);
  } catch {
    throw new Error('a watch event was cut short');
  }
}
