import { createHash, randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { conversationSettingsOf, roomIn } from '../../policy/stored-work.ts';
import type { Documents } from '../../store/documents.ts';
import type { Call } from '../call/call.ts';
import { clip, GatewayError } from '../errors/gateway-error.ts';
import type { JsonObject } from '../json/values.ts';

/** A stored format: the items of a conversation, or of responses that each continue the one before. */
export interface Thread {
  readonly version: 1;
  /** The position of the first item. Older ones have been let go. */
  readonly base: number;
  /** One that was deleted is null, so that positions never change. */
  readonly items: readonly (JsonObject | null)[];
  /** Stands for the items before a position. */
  readonly summary?: { readonly text: string; readonly upTo: number } | undefined;
  /** Set when the latest turn had an idempotency key. */
  readonly lastTurn?: { readonly key: string; readonly from: number; readonly to: number } | undefined;
  readonly dataClasses: readonly string[];
  readonly ttlMs: number;
  readonly createdAt: number;
  readonly metadata?: unknown;
}

/** A stored format. Its input is the thread's items from `from` to `answerAt`, and its output the rest up to `to`. */
export interface StoredResponse {
  readonly version: 1;
  readonly thread: string;
  readonly from: number;
  readonly answerAt: number;
  readonly to: number;
  readonly dataClasses: readonly string[];
  readonly response: JsonObject;
}

/** The calls that are writing to a conversation or waiting to, in order, each with a lease. */
export type Line = readonly { readonly call: string; readonly until: number }[];

interface Kinds {
  conversation: Thread;
  thread: Thread;
  response: StoredResponse;
  /** The response that made an item. */
  item: { readonly version: 1; readonly response: string };
  line: Line;
}

export interface Found<Value> {
  readonly value: Value;
  readonly revision: number;
}

const PERSISTENCE_MS = 30_000;
const RETRY_MS = 250;

export const newId = (prefix: string): string => `${prefix}_sluice_${randomUUID().replaceAll('-', '')}`;

export const endOf = ({ base, items }: Thread): number => base + items.length;

export const kindOf = (threadId: string) => (threadId.startsWith('conv_') ? 'conversation' : 'thread');

const storeDown = (): never => {
  throw new GatewayError('STORE_UNAVAILABLE', 'The store that holds conversations is down.', { retryAfterMs: 1000 });
};

export class Threads {
  readonly documents: Documents;

  constructor(documents: Documents) {
    this.documents = documents;
  }

  of(tenant: string): TenantThreads {
    return new TenantThreads(this.documents, tenant);
  }
}

/** One tenant's stored responses and conversations. The tenant is part of every key, so no other's can be named. */
export class TenantThreads {
  readonly #documents: Documents;
  readonly #tenant: string;

  constructor(documents: Documents, tenant: string) {
    this.#documents = documents;
    this.#tenant = tenant;
  }

  async find<Kind extends keyof Kinds>(kind: Kind, id: string): Promise<Found<Kinds[Kind]> | undefined> {
    const found = await this.#documents.load(this.#keyOf(kind, id), 'value').catch(storeDown);
    return found && { value: JSON.parse(found.parts.value ?? ''), revision: found.revision };
  }

  async get<Kind extends keyof Kinds>(kind: Kind, id: string, param?: string): Promise<Found<Kinds[Kind]>> {
    const found = await this.find(kind, id);
    if (found) return found;
    throw new GatewayError('NOT_FOUND', `There is no ${kind} "${clip(id)}", or it is no longer kept.`, { param });
  }

  /** Says whether it was still at that revision, and so has been saved. */
  async save<Kind extends keyof Kinds>(
    kind: Kind,
    id: string,
    { value, revision }: Found<Kinds[Kind]>,
    ttlMs: number,
  ): Promise<boolean> {
    const saving = {
      id: this.#keyOf(kind, id),
      tenant: this.#tenant,
      revision,
      parts: { value: JSON.stringify(value) },
      ttlMs,
    };
    return (await this.#documents.save(saving).catch(storeDown)) === 'saved';
  }

  /** As `save`, for what has been paid for. A save that timed out may have landed, so it asks until it knows. */
  async saveSurely<Kind extends keyof Kinds>(
    kind: Kind,
    id: string,
    found: Found<Kinds[Kind]>,
    ttlMs: number,
  ): Promise<boolean> {
    for (const giveUpAt = Date.now() + PERSISTENCE_MS; ; await sleep(RETRY_MS)) {
      try {
        return (
          (await this.save(kind, id, found, ttlMs)) ||
          JSON.stringify((await this.find(kind, id))?.value) === JSON.stringify(found.value)
        );
      } catch (cause) {
        if (Date.now() > giveUpAt) throw cause;
      }
    }
  }

  remove(kind: keyof Kinds, id: string): Promise<void> {
    return this.#documents.remove(this.#keyOf(kind, id)).catch(storeDown);
  }

  /** Room is checked before a turn, since an answer that has been paid for must be stored. */
  async requireRoom({ policy }: Call): Promise<void> {
    const used = await this.#documents.used(this.#tenant).catch(storeDown);
    const { bytes, totalBytes } = roomIn(conversationSettingsOf(policy.snapshot));
    if (used.bytes < bytes && used.totalBytes < totalBytes) return;
    throw new GatewayError(
      'RATE_LIMIT_EXCEEDED',
      'Stored conversations have used all their room. Delete some, or send store: false.',
      {
        retryAfterMs: 60_000,
        fields: { limit: 'conversations' },
      },
    );
  }

  #keyOf(kind: string, id: string): string {
    return createHash('sha256')
      .update(JSON.stringify([this.#tenant, kind, id]))
      .digest('base64url')
      .slice(0, 27);
  }
}
