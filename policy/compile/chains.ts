import { durationMs } from '../../crds/schema/duration.ts';
import { FallbackChain, type FallbackChainSpec } from '../../crds/schema/fallback-chain.ts';
import type { ModelAliasSpec } from '../../crds/schema/model-alias.ts';
import { type Chain, type ChainStep, modelId, type Tables } from '../snapshot.ts';
import { checkConditions } from './conditions.ts';
import { providerProblem } from './providers.ts';
import { danglingReference, type Entry, fallBack } from './report.ts';

type StepSpec = NonNullable<FallbackChainSpec['steps']>[number];

const toStep = ({ alias, provider, model, triggers, timeout, params, degraded }: StepSpec): ChainStep => ({
  target: provider && model ? { provider, model } : { alias: alias ?? '' },
  triggers,
  timeoutMs: timeout === undefined ? undefined : durationMs(timeout),
  params,
  degraded,
});

function staleStepIn(steps: readonly StepSpec[], otherwise: Chain['triggers']): Chain['stale'] {
  const position = steps.findIndex(({ cache }) => cache);
  const { cache, triggers = otherwise } = steps[position] ?? {};
  return cache && { position, maxAgeMs: durationMs(cache.maxAge), triggers };
}

const toChain = ({ steps = [], retry, hedge, ...rest }: FallbackChainSpec): Chain => ({
  steps: steps.filter(({ cache }) => !cache).map(toStep),
  stale: staleStepIn(steps, rest.triggers),
  ...rest,
  hedgeAfter: hedge && (hedge.after === 'p95' ? 'p95' : durationMs(hedge.after)),
  retry: {
    attempts: retry.attempts,
    backoffMs: durationMs(retry.backoff),
    waitForRetryAfterMs: durationMs(retry.waitForRetryAfter),
  },
});

/** What an alias with no chain runs under. */
export const DEFAULT_CHAIN: Chain = toChain(FallbackChain.spec.parse({}));

/** A step with a dangling reference stays in the chain, so that a plan can say why it was passed over. */
export function compileChains(
  entries: readonly Entry<FallbackChainSpec>[],
  { providers, aliases }: Pick<Tables, 'providers' | 'aliases'>,
  previous: Tables,
): Tables['chains'] {
  const chains = new Map<string, Chain>();
  for (const entry of entries) {
    const { name, spec, report } = checkConditions(entry, 'answer', ({ acceptWhen }) => [
      [acceptWhen, ['spec', 'acceptWhen']],
    ]);
    const chain = spec ? toChain(spec) : fallBack(report, previous.chains.get(name));
    if (!chain) continue;
    chains.set(name, chain);
    const names = chain.steps.map(({ target }) => ('alias' in target ? target.alias : modelId(target)));
    report.summary = (chain.stale ? names.toSpliced(chain.stale.position, 0, '(cache)') : names).join(' > ');
    spec?.steps?.forEach(({ alias, provider }, index) => {
      const path = ['spec', 'steps', index];
      const problem = provider && providerProblem(provider, [...path, 'provider'], providers);
      if (problem) report.problems.push(problem);
      if (alias && !aliases.has(alias)) {
        report.problems.push(danglingReference('ModelAlias', alias, [...path, 'alias'], aliases));
      }
    });
  }
  return chains;
}

export function checkChainReferences(aliases: readonly Entry<ModelAliasSpec>[], chains: Tables['chains']): void {
  for (const { spec, report } of aliases) {
    if (spec?.fallbackChain === undefined || chains.has(spec.fallbackChain)) continue;
    report.problems.push(danglingReference('FallbackChain', spec.fallbackChain, ['spec', 'fallbackChain'], chains));
  }
}
