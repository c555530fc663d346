import type { Guardrail } from '../../policy/snapshot.ts';
import { type Answer, recorded } from '../call/answer.ts';
import { embed } from '../call/ask-model.ts';
import type { Call } from '../call/call.ts';
import type { Executor } from '../call/execute.ts';
import type { Gateway } from '../call/gateway.ts';
import { identityHeaders } from '../call/provenance.ts';
import { planRoute, type Route } from '../call/route.ts';
import { pause } from '../call/timer.ts';
import { LEASE_MS } from '../limits/ticket.ts';
import { type Entry, isFromFirstChoice, isFromPlan, parseEntry, replay, toEntry } from './entry.ts';
import type { CacheOutcome } from './outcome.ts';
import { Partition } from './semantic.ts';
import { type CacheTerms, cacheTerms } from './terms.ts';

export interface Cacheable {
  readonly route: Route;
  readonly guardrails: readonly Guardrail[];
  readonly executor: Executor;
}

interface Hit {
  readonly entry: Entry;
  readonly answer: Answer;
  readonly status: CacheOutcome['status'];
  readonly similarity?: number;
}

const LONGEST_WAIT_MS = 120_000;
const SLOWEST_POLL_MS = 200;
const MAX_NEIGHBOURS = 4;

/** Answers from the cache where it can. Otherwise it obtains an answer, and keeps that once the call has ended well. */
export function cached(
  gateway: Gateway,
  call: Call,
  parts: Cacheable,
  obtain: (route: Route) => Promise<Answer>,
): Promise<Answer> {
  const terms = cacheTerms(call, parts.route, parts.guardrails);
  return terms ? new Lookup(gateway, call, parts, terms).answer(obtain) : obtain(parts.route);
}

class Lookup {
  readonly #gateway: Gateway;
  readonly #call: Call;
  readonly #parts: Cacheable;
  readonly #terms: CacheTerms;
  /** What the exact key held when it was last read, fit to serve or not. */
  #known: Entry | undefined;
  #partition: Partition | undefined;
  #renewal: NodeJS.Timeout | undefined;

  constructor(gateway: Gateway, call: Call, parts: Cacheable, terms: CacheTerms) {
    this.#gateway = gateway;
    this.#call = call;
    this.#parts = parts;
    this.#terms = terms;
  }

  async answer(obtain: (route: Route) => Promise<Answer>): Promise<Answer> {
    const call = this.#call;
    const { route, executor } = this.#parts;
    const { reads, maxBytes } = this.#terms;
    let text = (): string | undefined => undefined;
    call.onClose(() => void this.#keep(text()));
    if (reads) call.cache = { status: 'miss' };

    const hit = (reads && ((await this.#exact()) ?? (await this.#awaitTwin()))) || (await this.#similar());
    if (hit) {
      await executor.admitHit(route);
      return this.#serve(hit);
    }
    // An embedding may have taken a part of the call's ceiling.
    const next = this.#partition ? planRoute(call, route) : route;
    const copy = recorded(await obtain({ ...next, spare: this.#spare() }), maxBytes);
    text = copy.text;
    return copy.answer;
  }

  async #read(key: string): Promise<Entry | undefined> {
    return parseEntry(await this.#gateway.cache.ask((store) => store.get(key)));
  }

  #hit(entry: Entry, status: Hit['status']): Hit | undefined {
    const answer = replay(this.#call, this.#parts.route.request, entry);
    return answer && { entry, answer, status };
  }

  /** A fallback's answer serves only the calls that waited for it. */
  async #exact(waited = false): Promise<Hit | undefined> {
    const { exact } = this.#terms;
    const { plan } = this.#parts.route;
    const entry = exact && (await this.#read(exact.key));
    const isNew = waited && entry?.storedAt !== this.#known?.storedAt;
    this.#known = entry;
    if (!entry || Math.max(0, Date.now() - entry.storedAt) >= exact.freshMs) return undefined;
    return (isNew ? isFromPlan : isFromFirstChoice)(entry, plan) ? this.#hit(entry, 'exact') : undefined;
  }

  /** Of identical calls on all replicas, one asks the provider. If that leaves no answer, the rest all go on at once. */
  async #awaitTwin(): Promise<Hit | undefined> {
    const call = this.#call;
    const { exact } = this.#terms;
    if (!exact?.freshMs) return undefined;
    const lease = (leaseMs: number) => this.#gateway.cache.ask((store) => store.lease(exact.key, call.id, leaseMs));

    if (await lease(LEASE_MS)) this.#renewal = setInterval(() => void lease(LEASE_MS), LEASE_MS / 4);
    else {
      if (call.request?.stream) call.channel.expectStream(identityHeaders(call));
      const until = call.elapsedMs + Math.min(LONGEST_WAIT_MS, call.timeLeftMs / 2);
      for (let delayMs = 10; call.isLive() && call.elapsedMs < until && (await lease(0)) === false; ) {
        await pause(delayMs, call.signal);
        delayMs = Math.min(delayMs * 1.5, SLOWEST_POLL_MS);
      }
    }
    return this.#exact(true);
  }

  async #similar(): Promise<Hit | undefined> {
    const { semantic, reads } = this.#terms;
    const { terms, plan } = this.#parts.route;
    const embedded =
      semantic && (await embed(this.#gateway, this.#call, semantic.embeddingAlias, terms, [semantic.question]));
    if (!semantic || !embedded?.vectors[0]) return undefined;
    this.#partition = new Partition(this.#gateway.cache, semantic, embedded.model, embedded.vectors[0]);
    for (const { key, similarity } of reads ? (await this.#partition.near()).slice(0, MAX_NEIGHBOURS) : []) {
      const entry = await this.#read(key);
      const hit =
        entry &&
        Date.now() - entry.storedAt < semantic.ttlMs &&
        isFromFirstChoice(entry, plan) &&
        this.#hit(entry, 'semantic');
      if (hit) return { ...hit, similarity };
    }
    return undefined;
  }

  /** The answer for the chain's cache step. A provider that is suspended for a drill is as good as down. */
  #spare(): Route['spare'] {
    const { plan } = this.#parts.route;
    const entry = this.#known;
    if (!entry || !plan.stale || Date.now() - entry.storedAt > plan.stale.maxAgeMs) return undefined;
    const isSuspended = plan.dropped.some(
      (one) =>
        one.reason === 'suspended' && 'provider' in one && one.provider === entry.provider && one.model === entry.model,
    );
    const hit = (isSuspended || isFromPlan(entry, plan)) && this.#hit(entry, 'stale');
    return hit ? { ...plan.stale, serve: () => this.#serve(hit) } : undefined;
  }

  #serve({ entry, answer, status, similarity }: Hit): Answer {
    const { provider, model, region, storedAt, costUsd } = entry;
    const saved = status === 'stale' ? undefined : costUsd;
    this.#call.cache = {
      status,
      served: { provider, model, region, ageMs: Math.max(0, Date.now() - storedAt), saved, similarity },
    };
    return answer;
  }

  async #keep(text: string | undefined): Promise<void> {
    const { cache } = this.#gateway;
    const { exact, maxBytes } = this.#terms;
    clearInterval(this.#renewal);
    const entry = text !== undefined && Buffer.byteLength(text) <= maxBytes && toEntry(this.#call, text);
    const stored = entry && JSON.stringify(entry);
    if (stored && exact) await cache.ask((store) => store.put(exact.key, stored, exact.keepMs));
    if (this.#renewal && exact) await cache.ask((store) => store.lease(exact.key, this.#call.id, 0));
    if (stored) await this.#partition?.add(stored);
  }
}
