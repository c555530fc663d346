import { durationMs } from '../../crds/schema/duration.ts';
import { guardrailNames } from '../../crds/schema/guardrail-policy.ts';
import { ModelAlias, type ModelAliasSpec } from '../../crds/schema/model-alias.ts';
import type { FieldPath } from '../problem.ts';
import { type Alias, isUsable, type ModelRef, modelId, type Tables } from '../snapshot.ts';
import { checkConditions } from './conditions.ts';
import { providerProblem } from './providers.ts';
import { danglingReference, type Entry, error, fallBack } from './report.ts';
import { progressOf, withCanary } from './rollout.ts';
import { checkTiers } from './tiers.ts';

type AliasEntry = Entry<ModelAliasSpec>;

export function compileAliases(entries: readonly AliasEntry[], providers: Tables['providers'], previous: Tables) {
  const aliases = new Map<string, Alias>();
  for (const entry of entries) {
    const alias = chooseVersion(
      checkConditions(entry, 'route', conditionsOf),
      providers,
      previous.aliases.get(entry.name),
    );
    if (!alias) continue;
    aliases.set(entry.name, entry.report.outcome === 'accepted' ? alias : withNewRestrictions(alias, entry));
    entry.report.summary = describeSplit(alias);
  }
  for (const { spec, report } of entries) {
    const refer = (name: string | undefined, ...path: string[]) => {
      if (name && !aliases.has(name))
        report.problems.push(danglingReference('ModelAlias', name, ['spec', ...path], aliases));
    };
    refer(spec?.cache?.semantic?.embeddingAlias, 'cache', 'semantic', 'embeddingAlias');
    refer(spec?.conversations?.summaryAlias, 'conversations', 'summaryAlias');
  }
  return { aliases: checkTiers(entries, aliases), spellings: assignSpellings(entries, aliases, previous) };
}

/** An earlier version may go on serving, but not without a guardrail that the refused edit set out to add. */
function withNewRestrictions(alias: Alias, { report }: AliasEntry): Alias {
  const wanted = guardrailNames.safeParse(Object(report.resource.spec).guardrails).data;
  return wanted ? { ...alias, guardrails: [...new Set([...(alias.guardrails ?? []), ...wanted])] } : alias;
}

const conditionsOf = ({ routes = [] }: ModelAliasSpec) =>
  routes.map(({ when }, index) => [when, ['spec', 'routes', index, 'when']] as const);

/** The edit, unless it would leave callers with nothing where the version before it still has something. */
function chooseVersion({ name, spec, report }: AliasEntry, providers: Tables['providers'], before: Alias | undefined) {
  const existing = (alias: Alias): Alias => ({
    ...alias,
    candidates: alias.candidates.filter(({ provider }) => providers.has(provider)),
  });
  const canServe = (alias: Alias) => alias.candidates.some(({ provider }) => isUsable(providers.get(provider)));

  const check = (model: ModelRef | undefined, path: FieldPath) => {
    const problem = model && providerProblem(model.provider, [...path, 'provider'], providers);
    if (problem) report.problems.push(problem);
  };
  for (const [index, candidate] of spec?.candidates.entries() ?? []) check(candidate, ['spec', 'candidates', index]);
  check(spec?.mirror, ['spec', 'mirror']);
  check(spec?.rollout?.candidate, ['spec', 'rollout', 'candidate']);

  const { rollout } = spec ?? {};
  const plain = spec && existing(toAlias(name, spec));
  const hasCanary = plain && rollout && providers.has(rollout.candidate.provider);
  const edited = hasCanary ? withCanary(plain, rollout, progressOf(report.resource, rollout)) : plain;
  if (edited && canServe(edited)) return edited;

  const earlier = before && existing(before);
  if (earlier && canServe(earlier)) return fallBack(report, earlier);
  // Nothing can serve. An alias that callers know stays known, so that its chain runs or they are told why not.
  report.outcome = 'refused';
  return edited?.candidates.length ? edited : earlier;
}

const toAlias = (
  name: string,
  {
    names,
    candidates,
    fallbackChain,
    timeouts,
    params,
    promptCaching,
    streaming,
    rollout: _,
    ...routing
  }: ModelAliasSpec,
): Alias => ({
  name,
  names: names ?? [],
  candidates,
  chain: fallbackChain,
  timeouts: {
    totalMs: durationMs(timeouts.total),
    attemptMs: durationMs(timeouts.attempt),
    firstTokenMs: durationMs(timeouts.firstToken),
    idleMs: durationMs(timeouts.idle),
  },
  params: params ?? {},
  ...routing,
  buffered: streaming === 'buffered',
  cachePrompts: promptCaching === 'auto',
});

const DEFAULTS = toAlias('', ModelAlias.spec.parse({ candidates: [{ provider: 'any', model: 'any' }] }));

/** An alias for one model, with every default. */
export const toPlainAlias = (name: string, { provider, model }: ModelRef): Alias => ({
  ...DEFAULTS,
  name,
  candidates: [{ provider, model, weight: 1 }],
});

function describeSplit({ candidates }: Alias): string {
  const total = candidates.reduce((sum, { weight }) => sum + weight, 0);
  const share = (weight: number) => (weight === 0 ? 'standby' : `${Number(((100 * weight) / total).toFixed(1))}%`);
  return candidates.map((candidate) => `${modelId(candidate)} ${share(candidate.weight)}`).join(', ');
}

/** The older alias keeps a contested spelling. Between equals, as in files, whichever had it does, then the first. */
function assignSpellings(entries: readonly AliasEntry[], aliases: Tables['aliases'], previous: Tables) {
  const claims = entries.flatMap(({ name, report }) => {
    const alias = aliases.get(name);
    const created = Date.parse(report.resource.metadata.creationTimestamp ?? '') || Number.MAX_SAFE_INTEGER;
    return (alias ? [name, ...alias.names] : []).map((spelling, index) => ({
      name,
      spelling,
      report,
      path: index === 0 ? ['metadata', 'name'] : ['spec', 'names', index - 1],
      created,
      held: previous.spellings.get(spelling) === name,
    }));
  });
  claims.sort((a, b) => a.created - b.created || Number(b.held) - Number(a.held));

  const spellings = new Map<string, string>();
  for (const { name, spelling, report, path } of claims) {
    const holder = spellings.get(spelling) ?? name;
    spellings.set(spelling, holder);
    if (holder === name) continue;
    const message = `"${spelling}" already selects the older ModelAlias "${holder}"`;
    report.problems.push(error('NameConflict', path, message, 'Remove the name from one of them.'));
  }
  return spellings;
}
