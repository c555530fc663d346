import { DEFAULT_CHAIN } from '../compile/chains.ts';
import { findPrice, pricesTier } from '../pricing.ts';
import { dialectFor } from '../provider-types.ts';
import { type Alias, type ChainStep, type ModelRef, modelId, type Snapshot } from '../snapshot.ts';
import { objectionTo } from './filters.ts';
import { orderCandidates, pinnedFirst } from './order.ts';
import { narrowParams } from './params.ts';
import type { CallFacts, Dropped, Objection, Plan, Signals, Step } from './types.ts';

/** The terms on which a model joins a plan. */
type Terms = Omit<Step, 'provider' | 'model' | 'facts' | 'dialect' | 'price'>;

/** Decides which models may serve a call and in what order, with a reason for each one kept or dropped. */
export function plan(snapshot: Snapshot, call: CallFacts, signals: Signals): Plan {
  const { alias } = call;
  const chain = (alias.chain !== undefined && snapshot.chains.get(alias.chain)) || DEFAULT_CHAIN;
  const steps: Step[] = [];
  const dropped: Dropped[] = [];
  function drop({ provider, model }: ModelRef, objection: Objection): [] {
    dropped.push({ provider, model, ...objection });
    return [];
  }

  /** The step, unless there is an objection to it. */
  function consider(ref: ModelRef, terms: Terms): Step[] {
    const provider = snapshot.providers.get(ref.provider);
    if (!provider) return drop(ref, { reason: 'notFound', detail: 'its provider does not exist' });
    const facts = snapshot.models.get(modelId(ref));
    const dialect = dialectFor(call.dialect, provider.type, ref.model, facts);
    if (!dialect) return drop(ref, { reason: 'capability', detail: `its provider has no API for ${call.dialect}` });
    const listed = findPrice(snapshot, ref, signals.now);
    // A service tier reaches only a provider of the caller's own dialect.
    const price = listed && (dialect !== call.dialect || pricesTier(listed, call.serviceTier)) ? listed : undefined;
    const step = { provider, model: ref.model, facts, dialect, price, ...terms };
    const objection = objectionTo(step, call, signals.now);
    return objection ? drop(ref, objection) : [step];
  }

  function addCandidates(from: Alias, terms: Terms): void {
    const strategy = call.strategy ?? from.strategy ?? 'weighted';
    const affinity = from.sticky === false ? undefined : call.affinity;
    const drawn = strategy === 'weighted' && affinity !== undefined ? 'sticky' : strategy;
    const params = narrowParams(from.params, terms.params);
    const survivors = from.candidates.flatMap((candidate) => {
      const { provider, model, weight } = candidate;
      if (steps.some((step) => !step.onlyOnTrigger && step.provider.name === provider && step.model === model))
        return drop(candidate, { reason: 'duplicate', detail: 'it is in the plan already' });
      const reason = terms.reason === 'chain' ? 'chain' : weight > 0 ? drawn : 'standby';
      return consider(candidate, { ...terms, params, reason }).map((step) => ({
        step,
        weight,
        canary: candidate.canary,
      }));
    });
    steps.push(...orderCandidates(survivors, strategy, affinity, call, signals));
  }

  const strictCap = call.tenant.strict?.maxOutputTokens;
  const own: Terms = {
    reason: 'weighted',
    triggers: chain.triggers,
    onlyOnTrigger: false,
    degraded: call.degraded ?? false,
    timeoutMs: alias.timeouts.attemptMs,
    params: strictCap === undefined ? alias.params : narrowParams(alias.params, { maxOutputTokens: strictCap }),
  };
  addCandidates(alias, own);

  let guardrails: string[] | undefined;
  const starts: number[] = [];
  for (const step of chain.steps) {
    const { target } = step;
    const start = steps.length;
    starts.push(start);
    const other = 'alias' in target ? snapshot.aliases.get(target.alias) : undefined;
    if (step.degraded && !chain.allowDegrade) {
      dropped.push({ ...target, reason: 'degradeNotAllowed', detail: 'the chain does not allow degraded steps' });
    } else if (!('alias' in target)) steps.push(...consider(target, chainTerms(step, own)));
    else if (other) addCandidates(other, chainTerms(step, own));
    else dropped.push({ ...target, reason: 'notFound', detail: 'it does not exist' });
    if (other?.guardrails && steps.length > start) guardrails = [...(guardrails ?? []), ...other.guardrails];
  }
  const stale = chain.allowDegrade ? chain.stale : undefined;

  return {
    steps: pinnedFirst(steps, call.pin),
    dropped,
    guardrails,
    stale: stale && { ...stale, position: starts[stale.position] ?? steps.length },
    maxAttempts: Math.min(chain.maxAttempts ?? steps.length + 1, call.maxAttempts ?? Infinity),
    patience: call.patience,
    retry: chain.retry,
    hedgeAfter: chain.hedgeAfter,
    validateOutput: chain.validateOutput,
    acceptWhen: chain.acceptWhen,
    refusal: chain.refusal,
  };
}

const chainTerms = ({ triggers, degraded, timeoutMs, params }: ChainStep, own: Terms): Terms => ({
  reason: 'chain',
  triggers: triggers ?? own.triggers,
  onlyOnTrigger: triggers !== undefined,
  degraded: degraded || own.degraded,
  timeoutMs: timeoutMs ?? own.timeoutMs,
  params: narrowParams(own.params, params),
});
