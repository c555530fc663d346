import { createHash } from 'node:crypto';
import { exactCache } from '../../crds/schema/cache.ts';
import { durationMs } from '../../crds/schema/duration.ts';
import type { Alias, Guardrail } from '../../policy/snapshot.ts';
import { cacheKey } from '../../store/cache.ts';
import type { Call } from '../call/call.ts';
import type { Route } from '../call/route.ts';
import { splitQuestion } from '../dialects/gist.ts';
import { placeholdersIn } from '../guardrails/vault.ts';
import type { JsonBody } from '../json/body.ts';

/** How the cache applies to one call. */
export interface CacheTerms {
  readonly reads: boolean;
  readonly maxBytes: number;
  /** `freshMs` is 0 for an answer that is kept only for a chain's cache step. */
  readonly exact: { readonly key: string; readonly freshMs: number; readonly keepMs: number } | undefined;
  readonly semantic: SemanticTerms | undefined;
}

export interface SemanticTerms {
  readonly embeddingAlias: string;
  readonly threshold: number;
  readonly ttlMs: number;
  readonly question: string;
  /** Names a key within the partition that the question is compared in. */
  readonly keyFor: (part: string) => string;
}

const DEFAULTS = exactCache.parse({});
const MAX_QUESTION = 8000;

/** All that cannot change an answer. A Responses answer repeats its request's labels, so there they do. */
const ALWAYS_IGNORED = ['model', 'stream', 'stream_options'];
const IGNORED = [...ALWAYS_IGNORED, 'user', 'safety_identifier', 'metadata', 'prompt_cache_key'];

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');

/** A request's members as they were written, in an order that does not depend on the caller's. */
const membersOf = ({ value, raw }: JsonBody, ignored: readonly string[]) =>
  Object.keys(value)
    .filter((name) => !ignored.includes(name))
    .sort()
    .map((name) => `${JSON.stringify(name)}:${raw.at(name).text}`)
    .join();

/** Gives nothing for a call that the cache must leave alone. */
export function cacheTerms(call: Call, route: Route, guardrails: readonly Guardrail[]): CacheTerms | undefined {
  const { terms, request, plan } = route;
  const { aliases, chains } = call.policy.snapshot;
  const { tenant, alias, user } = terms;
  const owner = alias.cache ? alias : (terms.via.map((name) => aliases.get(name)).find((one) => one?.cache) ?? alias);
  if ((!owner.cache && !plan.stale) || tenant.cache === false || request.inputBound === 0) return undefined;
  const { headers } = call.channel;
  const control = headers['cache-control']?.toLowerCase() ?? '';
  if (control.includes('no-store') || request.state.some(({ requiredBy }) => requiredBy)) return undefined;

  const body = call.body as JsonBody;
  const ignored = request.dialect === 'responses' ? ALWAYS_IGNORED : IGNORED;
  const { validateOutput, acceptWhen, steps } = chains.get(alias.chain ?? '') ?? {};
  const policy = JSON.stringify([
    [call.endpoint.path, headers['x-sluice-cache-version'], headers['anthropic-beta'], headers['anthropic-version']],
    [tenant.regions, tenant.providers, tenant.strict, terms.dataClasses.toSorted()],
    [alias.name, alias.params, validateOutput, acceptWhen, steps?.map(({ params }) => params)],
    guardrails.map(({ digest }) => digest).sort(),
  ]);
  const keyOf = (text: string) => cacheKey({ tenant: tenant.name, alias: owner.name }, sha256(text));

  const { exact: asked, semantic: similar } = owner.cache ?? {};
  const usesTools = request.needs.includes('tools');
  const repeatable = asked
    ? !asked.deterministicOnly || (!usesTools && isDeterministic(body, alias, request.choices))
    : plan.stale && !usesTools;
  const freshMs = asked ? durationMs(asked.ttl) : 0;
  const exact = repeatable
    ? { key: keyOf(policy + membersOf(body, ignored)), freshMs, keepMs: Math.max(freshMs, plan.stale?.maxAgeMs ?? 0) }
    : undefined;

  function semanticTerms({
    embeddingAlias,
    threshold,
    ttl,
    scope,
  }: NonNullable<typeof similar>): SemanticTerms | undefined {
    const { question = '', context } = splitQuestion(body.value) ?? {};
    if (question === '' || question.length > MAX_QUESTION || (scope === 'user' && user === undefined)) return undefined;
    const shared = JSON.stringify([scope === 'user' ? user : null, context, placeholdersIn(question)]);
    const partition = sha256(policy + shared + membersOf(body, [...ignored, 'messages', 'input']));
    return { embeddingAlias, threshold, ttlMs: durationMs(ttl), question, keyFor: (part) => keyOf(partition + part) };
  }
  // The id of a response that a provider stores would lead back to the other caller's question.
  const isStored =
    request.dialect === 'responses' &&
    body.value.store !== false &&
    plan.steps.some(({ dialect }) => dialect === 'responses');
  const semantic = similar && !usesTools && !isStored && request.choices > 0 ? semanticTerms(similar) : undefined;
  const reads = !control.includes('no-cache');
  return exact || semantic ? { reads, maxBytes: (asked ?? DEFAULTS).maxBytes, exact, semantic } : undefined;
}

/** An embedding has no choices, and no temperature. */
const isDeterministic = ({ value }: JsonBody, { params }: Alias, choices: number) =>
  choices === 0 || (value.temperature ?? params.defaults?.temperature) === 0;
