import { durationMs } from '../../crds/schema/duration.ts';
import type { ConversationsSpec } from '../../crds/schema/stored-work.ts';
import type { Call, Terms } from '../call/call.ts';
import { idempotencyKeyOf } from '../call/idempotency.ts';
import { replaceRequest } from '../call/read-request.ts';
import { OWN_ID } from '../dialects/responses/write-answer.ts';
import { GatewayError, invalidField } from '../errors/gateway-error.ts';
import type { JsonBody } from '../json/body.ts';
import { asObject, asObjects, asText, type JsonObject } from '../json/values.ts';
import { appended, forModel, summaryItem, survivors, toItems, upTo } from './history.ts';
import { endOf, type Found, kindOf, newId, type TenantThreads, type Thread } from './threads.ts';
import { takeTurn } from './turn-taking.ts';

const MAX_REFERENCES = 1024;
const ENCRYPTED = 'reasoning.encrypted_content';

export const emptyThread = (ttlMs: number): Thread => ({
  version: 1,
  base: 0,
  items: [],
  dataClasses: [],
  ttlMs,
  createdAt: Date.now(),
});

const isReference = ({ type, id, role }: JsonObject) => type === 'item_reference' || (id && !type && !role);

/** One call of the Responses API whose history the gateway holds. */
export class Turn {
  /** For each item at the start of the expanded input, its position in the thread, if it follows the summary. */
  positions: (number | undefined)[] = [];
  summary: Thread['summary'];
  readonly #threads: TenantThreads;
  readonly #call: Call;
  readonly #asked: JsonObject;
  readonly #ttlMs: number;
  readonly #conversation: string;
  readonly #classes = new Set<string>();
  #threadId = newId('thread');
  #found: Found<Thread>;
  #input: JsonObject[] = [];
  #stores: boolean;

  constructor(threads: TenantThreads, call: Call, { ttl }: ConversationsSpec) {
    this.#threads = threads;
    this.#call = call;
    this.#asked = (call.body as JsonBody).value;
    this.#ttlMs = durationMs(ttl);
    this.#found = { value: emptyThread(this.#ttlMs), revision: 0 };
    this.#stores = this.#asked.store !== false;
    const { conversation } = this.#asked;
    this.#conversation = asText(conversation) || asText(asObject(conversation).id);
    if (conversation && !this.#conversation) throw invalidField('conversation', 'must be an id, or an object with one');
    if (conversation && this.#asked.previous_response_id)
      throw invalidField('conversation', 'cannot go with previous_response_id');
  }

  /** Rewrites the request to carry its whole history and ask no provider to store it. Returns its terms with the history's classes. */
  async expand(terms: Terms): Promise<Terms> {
    const { previous_response_id: previous, input, include, reasoning } = this.#asked;
    if (this.#conversation) await this.#joinConversation();
    else if (previous) await this.#continueResponse(asText(previous));
    if (this.#stores || this.#conversation)
      await this.#threads.requireRoom(this.#call).catch((cause) => this.#forgoStoring(cause));
    this.#input = toItems(typeof input === 'string' ? input : await this.#resolve(asObjects(input)));

    const { items, base, summary, dataClasses } = this.#found.value;
    const present = items.flatMap((item, index) => (item ? { item, position: base + index } : []));
    const cut = summary ? present.filter(({ position }) => position < summary.upTo).length : 0;
    const opening = summary
      ? [...survivors([...present.map(({ item }) => item), ...this.#input], cut), summaryItem(summary.text)]
      : [];
    this.positions = [...opening.map(() => undefined), ...present.slice(cut).map(({ position }) => position)];
    this.summary = summary;
    const included = Array.isArray(include) ? include : [];
    replaceRequest(
      this.#call,
      (this.#call.body as JsonBody).splice({
        input: [...opening, ...present.slice(cut).map(({ item }) => item), ...this.#input].map(forModel),
        previous_response_id: undefined,
        conversation: undefined,
        store: false,
        // Reasoning that no provider stores comes back only in this form.
        ...(reasoning && !included.includes(ENCRYPTED) ? { include: [...included, ENCRYPTED] } : {}),
      }),
    );
    return { ...terms, dataClasses: [...new Set([...terms.dataClasses, ...dataClasses, ...this.#classes])] };
  }

  /** Takes a summary of the expanded input's items before `cut`. */
  summarise(text: string, cut: number): void {
    const next = this.positions.slice(cut).find((position) => position !== undefined);
    this.summary = { text, upTo: next ?? endOf(this.#found.value) };
  }

  /** A provider's response, as the gateway's own. */
  label(response: JsonObject): JsonObject {
    return {
      ...response,
      id: `resp${OWN_ID}${this.#call.id}`,
      store: this.#stores,
      previous_response_id: this.#asked.previous_response_id ?? null,
      ...(this.#conversation && { conversation: { id: this.#conversation } }),
    };
  }

  /** Stores the turn, before the caller can see that it has ended, and gives the response to send. */
  async finish(response: JsonObject): Promise<JsonObject> {
    if (this.#stores || this.#conversation)
      await this.#store(this.label(response)).catch((cause) => this.#forgoStoring(cause));
    return this.label(response);
  }

  /** A call that only left `store` at its default is better served than refused. */
  get #needsStore(): boolean {
    return Boolean(this.#conversation || this.#asked.store || this.#asked.previous_response_id);
  }

  #forgoStoring(cause: unknown): void {
    if (this.#needsStore) throw cause;
    this.#stores = false;
  }

  async #joinConversation(): Promise<void> {
    this.#threadId = this.#conversation;
    await takeTurn(this.#threads, this.#call, this.#conversation);
    const { value, revision } = await this.#threads.get('conversation', this.#conversation, 'conversation');
    // The caller never got the answer that was stored for this key, so the turn is taken again in its place.
    const { lastTurn } = value;
    const isRetry = lastTurn && lastTurn.key === this.#retryKey() && lastTurn.to === endOf(value);
    this.#found = { value: isRetry ? upTo(value, lastTurn.from) : value, revision };
  }

  #retryKey(): string | undefined {
    const given = idempotencyKeyOf(this.#call);
    return given && `${this.#call.key?.name} ${given}`;
  }

  /** Only the latest response of a thread adds to it. Any other starts a branch. */
  async #continueResponse(id: string): Promise<void> {
    const { value: stored } = await this.#threads.get('response', id, 'previous_response_id');
    const found = await this.#threads.find(kindOf(stored.thread), stored.thread);
    if (!found || found.value.base >= stored.to)
      throw new GatewayError('NOT_FOUND', 'The history of that response is no longer kept.', {
        param: 'previous_response_id',
      });
    const isLatest = kindOf(stored.thread) === 'thread' && endOf(found.value) === stored.to;
    if (isLatest) this.#threadId = stored.thread;
    this.#found = isLatest ? found : { value: upTo(found.value, stored.to), revision: 0 };
  }

  /** Puts each item that an earlier response made in the place of a reference to it. */
  async #resolve(input: readonly JsonObject[]): Promise<JsonObject[]> {
    if (input.filter(isReference).length > MAX_REFERENCES)
      throw invalidField('input', `must refer to at most ${MAX_REFERENCES} stored items`);
    const resolved: JsonObject[] = [];
    for (const item of input) {
      const maker = isReference(item) ? (await this.#threads.get('item', asText(item.id), 'input')).value.response : '';
      const stored = maker ? (await this.#threads.get('response', maker, 'input')).value : undefined;
      for (const name of stored?.dataClasses ?? []) this.#classes.add(name);
      resolved.push(asObjects(stored?.response.output).find(({ id }) => id === item.id) ?? item);
    }
    return resolved;
  }

  async #store(response: JsonObject): Promise<void> {
    const threads = this.#threads;
    const save = (this.#needsStore ? threads.saveSurely : threads.save).bind(threads);
    const output = asObjects(response.output);
    const { value: before, revision } = this.#found;
    const { dataClasses = [] } = this.#call.terms ?? {};
    const ttlMs = Math.max(this.#ttlMs, revision > 0 && !this.#conversation ? before.ttlMs : 0);
    const added = [...this.#input, ...output];
    const [from, to, key] = [endOf(before), endOf(before) + added.length, this.#retryKey()];
    const value = appended(
      { ...before, summary: this.summary, dataClasses, ttlMs, lastTurn: key ? { key, from, to } : undefined },
      added,
    );
    if (!(await save(kindOf(this.#threadId), this.#threadId, { value, revision }, ttlMs))) {
      if (this.#conversation)
        throw new GatewayError('CONFLICT', 'The conversation changed during this turn.', { retryAfterMs: 1000 });
      // Another call continued the same response first, so this one is a branch.
      this.#threadId = newId('thread');
      await save('thread', this.#threadId, { value, revision: 0 }, ttlMs);
    }
    if (!this.#stores) return;
    const id = asText(response.id);
    const stored = {
      version: 1,
      thread: this.#threadId,
      from,
      answerAt: to - output.length,
      to,
      dataClasses,
      response,
    } as const;
    await Promise.all([
      save('response', id, { value: stored, revision: 0 }, this.#ttlMs),
      ...output.map((item) =>
        save('item', asText(item.id), { value: { version: 1, response: id }, revision: 0 }, this.#ttlMs),
      ),
    ]);
  }
}
