// The routes of the Responses API that read and change what is stored.

import { z } from 'zod';
import { durationMs } from '../../crds/schema/duration.ts';
import { type Caller, mayCall } from '../../policy/access.ts';
import type { Call } from '../call/call.ts';
import { listOf, readGoverned } from '../dialects/request-fields.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import type { JsonObject } from '../json/values.ts';
import { appended, toItems, upTo } from './history.ts';
import { kindOf, newId, type TenantThreads, type Thread } from './threads.ts';
import { emptyThread } from './turn.ts';
import { takeTurn } from './turn-taking.ts';

interface Asked {
  readonly threads: TenantThreads;
  readonly call: Call;
  readonly caller: Caller;
  readonly given: Readonly<Record<string, string | undefined>>;
}

const MAX_PAGE = 100;

const metadata = z
  .record(z.string().max(64), z.string().max(512))
  .refine((given) => Object.keys(given).length <= 16)
  .nullish();
const items = listOf(z.looseObject({}));

const readFields = async <Shape extends z.ZodRawShape>({ channel }: Call, shape: Shape) =>
  readGoverned(
    z.object(shape),
    Number(channel.headers['content-length']) === 0 ? {} : (await channel.readBody()).value,
  );

const describe = (id: string, { createdAt, metadata }: Thread) => ({
  id,
  object: 'conversation',
  created_at: Math.floor(createdAt / 1000),
  metadata: metadata ?? {},
});

/** The API lists a message's content as parts. */
const listed = (item: JsonObject): JsonObject =>
  typeof item.content === 'string'
    ? {
        status: 'completed',
        ...item,
        content: [
          item.role === 'assistant'
            ? { type: 'output_text', text: item.content, annotations: [] }
            : { type: 'input_text', text: item.content },
        ],
      }
    : item;

function page(all: Thread['items'], { order = 'desc', limit = '20', after }: Asked['given']) {
  const size = Number(limit);
  if (!Number.isInteger(size) || size < 1 || size > MAX_PAGE)
    throw invalidField('limit', `must be from 1 to ${MAX_PAGE}`);
  if (order !== 'asc' && order !== 'desc') throw invalidField('order', 'must be asc or desc');
  const ordered = (order === 'asc' ? all : all.toReversed()).filter((item) => item !== null);
  const start = after ? ordered.findLastIndex(({ id }) => id === after) + 1 : 0;
  if (after && start === 0) throw invalidField('after', 'names no item of this list');
  const data = ordered.slice(start, start + size).map(listed);
  return {
    object: 'list',
    data,
    first_id: data[0]?.id ?? null,
    last_id: data.at(-1)?.id ?? null,
    has_more: start + size < ordered.length,
  };
}

/** Changes a conversation in its turn. */
async function change({ threads, call, given: { id = '' } }: Asked, edit: (thread: Thread) => Thread): Promise<Thread> {
  await takeTurn(threads, call, id);
  const { value: before, revision } = await threads.get('conversation', id);
  const value = edit(before);
  if (await threads.save('conversation', id, { value, revision }, value.ttlMs)) return value;
  throw new GatewayError('CONFLICT', 'The conversation changed meanwhile.', { retryAfterMs: 1000 });
}

const withClasses = (thread: Thread, { caller, call }: Asked): Thread => ({
  ...thread,
  dataClasses: [...new Set([...thread.dataClasses, ...caller.tenant.dataClasses, ...call.options.dataClasses])],
});

function itemIn({ items }: Thread, id: string | undefined): JsonObject {
  const item = items.find((one) => one?.id === id);
  if (!item) throw new GatewayError('NOT_FOUND', 'The conversation has no such item.');
  return item;
}

const conversationOf = async ({ threads, given: { id = '' } }: Asked) => (await threads.get('conversation', id)).value;

export const STORED_ROUTES: Record<string, (asked: Asked) => Promise<object>> = {
  'GET /v1/responses/:id': async ({ threads, given: { id = '', stream } }) => {
    if (stream === 'true') throw invalidField('stream', 'is not supported for a stored response');
    return (await threads.get('response', id)).value.response;
  },

  'GET /v1/responses/:id/input_items': async ({ threads, given }) => {
    const { thread, answerAt } = (await threads.get('response', given.id ?? '')).value;
    return page(upTo((await threads.get(kindOf(thread), thread)).value, answerAt).items, given);
  },

  /** Its turn goes from the thread too, unless that is a conversation's. */
  'DELETE /v1/responses/:id': async ({ threads, given: { id = '' } }) => {
    const { thread, from, to } = (await threads.get('response', id)).value;
    for (let found = await threads.find('thread', thread); found; found = await threads.find('thread', thread)) {
      const { base, items, summary, ttlMs } = found.value;
      const left = items.map((item, index) => (base + index >= from && base + index < to ? null : item));
      const value = { ...found.value, items: left, summary: summary && summary.upTo <= from ? summary : undefined };
      if (left.every((item) => item === null)) await threads.remove('thread', thread);
      else if (await threads.save('thread', thread, { ...found, value }, ttlMs)) break;
    }
    await threads.remove('response', id);
    return { id, object: 'response.deleted', deleted: true };
  },

  'POST /v1/conversations': async (asked) => {
    const { threads, call, caller } = asked;
    const ttls = [...call.policy.snapshot.aliases.values()].flatMap(({ name, conversations }) =>
      conversations && mayCall(caller, name) ? durationMs(conversations.ttl) : [],
    );
    if (ttls.length === 0)
      throw new GatewayError('FORBIDDEN', 'No model that this key may use has conversations enabled.');
    const fields = await readFields(call, { metadata, items: items.nullish() });
    await threads.requireRoom(call);
    const value = appended(
      { ...withClasses(emptyThread(Math.max(...ttls)), asked), metadata: fields.metadata },
      toItems(fields.items),
    );
    const id = newId('conv');
    await threads.save('conversation', id, { value, revision: 0 }, value.ttlMs);
    return describe(id, value);
  },

  'GET /v1/conversations/:id': async (asked) => describe(asked.given.id ?? '', await conversationOf(asked)),

  'POST /v1/conversations/:id': async (asked) => {
    const fields = await readFields(asked.call, { metadata });
    return describe(asked.given.id ?? '', await change(asked, (thread) => ({ ...thread, ...fields })));
  },

  'DELETE /v1/conversations/:id': async ({ threads, call, given: { id = '' } }) => {
    await takeTurn(threads, call, id);
    await threads.get('conversation', id);
    await threads.remove('conversation', id);
    return { id, object: 'conversation.deleted', deleted: true };
  },

  'GET /v1/conversations/:id/items': async (asked) => page((await conversationOf(asked)).items, asked.given),

  'POST /v1/conversations/:id/items': async (asked) => {
    const added = toItems((await readFields(asked.call, { items })).items);
    if (added.length > MAX_PAGE) throw invalidField('items', `must have at most ${MAX_PAGE} entries`);
    await asked.threads.requireRoom(asked.call);
    await change(asked, (thread) => appended(withClasses(thread, asked), added));
    return page(added, { order: 'asc', limit: String(MAX_PAGE) });
  },

  'GET /v1/conversations/:id/items/:item': async (asked) =>
    listed(itemIn(await conversationOf(asked), asked.given.item)),

  /** A summary may have been made from it, so that goes too. */
  'DELETE /v1/conversations/:id/items/:item': async (asked) => {
    const without = (thread: Thread) => ({
      ...thread,
      items: thread.items.with(thread.items.indexOf(itemIn(thread, asked.given.item)), null),
      summary: undefined,
    });
    return describe(asked.given.id ?? '', await change(asked, without));
  },
};
