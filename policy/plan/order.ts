import { createHash } from 'node:crypto';
import type { Strategy } from '../../crds/schema/model-alias.ts';
import { costOf } from '../pricing.ts';
import { modelId } from '../snapshot.ts';
import { NO_USAGE, USUAL_OUTPUT } from '../usage.ts';
import type { CallFacts, Health, Pin, Signals, Step } from './types.ts';

export interface Weighted {
  readonly step: Step;
  readonly weight: number;
  readonly canary?: boolean | undefined;
}

interface Contender extends Weighted {
  readonly health: Health;
}

const NOTHING_KNOWN: Health = { score: 1, inFlight: 0, headroom: 1, typicalMs: undefined };
/** Below this, a model gives way under every strategy. */
const UNHEALTHY = 0.5;

/** What each strategy wants least of. The weighted draw settles ties. */
const MEASURES: Record<Strategy, (contender: Contender, call: CallFacts) => number> = {
  weighted: () => 0,
  cheapest({ step: { price } }, { inputTokens, outputCap = Infinity, choices }) {
    const usage = { ...NO_USAGE, input: inputTokens, output: Math.min(outputCap, USUAL_OUTPUT) * choices };
    return price ? Number(costOf(usage, price, 1)) : Number.MAX_VALUE;
  },
  // A model that has not been timed lately goes first, so that it is.
  fastest: ({ health }) => health.typicalMs ?? 0,
  leastBusy: ({ health, weight }) => health.inFlight / weight,
  mostHeadroom: ({ health }) => -health.headroom,
};

/** Uniform in [0, 1), and always the same for one caller and one model. */
const luckOf = (affinity: string, { provider, model }: Step) =>
  createHash('sha256')
    .update(`${modelId({ provider: provider.name, model })} ${affinity}`)
    .digest()
    .readUIntBE(0, 6) /
  2 ** 48;

/** The draw is what places a canary, so that is the reason which its step gives. */
function asDrawn(candidate: Weighted, affinity: string | undefined): Weighted {
  const { step, canary } = candidate;
  if (!canary || step.reason === 'chain') return candidate;
  return { ...candidate, step: { ...step, reason: affinity === undefined ? 'weighted' : 'sticky' } };
}

/**
 * Orders candidates by strategy. Standbys follow, as listed. A canary is outside the strategy: it is first when it wins
 * the draw, and otherwise last.
 *
 * The draw is a race in which each finishes after an exponential time at the rate of its weight, and so wins in
 * proportion to it. With luck taken from a hash this is rendezvous hashing: a change to one weight moves callers only
 * to or from that candidate, and only as many as it must.
 */
export function orderCandidates(
  candidates: readonly Weighted[],
  strategy: Strategy,
  affinity: string | undefined,
  call: CallFacts,
  { random, healthOf }: Signals,
): Step[] {
  const active = candidates.filter(({ weight }) => weight > 0).map((one) => asDrawn(one, affinity));
  const standbys = candidates.filter(({ weight }) => weight === 0);
  if (active.length < 2) return [...active, ...standbys].map(({ step }) => step);

  const ranked = active.map(({ step, weight, canary }) => {
    const health = healthOf?.(step) ?? NOTHING_KNOWN;
    const luck = affinity === undefined ? random() : luckOf(affinity, step);
    return {
      step,
      canary,
      // It keeps a share as large as its score, by which it can recover.
      givesWay: Number(strategy !== 'weighted' && health.score < UNHEALTHY && random() >= health.score),
      measure: MEASURES[strategy]({ step, weight, health }, call),
      finish: -Math.log(1 - luck) / (weight * health.score),
    };
  });
  const best = Math.min(...ranked.map(({ finish }) => finish));
  const placeOf = ({ canary, finish }: (typeof ranked)[number]) => (canary ? (finish === best ? -1 : 1) : 0);
  ranked.sort(
    (a, b) => placeOf(a) - placeOf(b) || a.givesWay - b.givesWay || a.measure - b.measure || a.finish - b.finish,
  );
  return [...ranked, ...standbys].map(({ step }) => step);
}

/** State goes back to the model that made it, or failing that to its provider, ahead of any weight. */
export function pinnedFirst(steps: Step[], pin: Pin | undefined): Step[] {
  if (!pin) return steps;
  const atProvider = steps.filter(({ provider }) => provider.name === pin.provider);
  const home = atProvider.find(({ model }) => model === pin.model) ?? atProvider[0];
  return home ? [{ ...home, reason: 'pinned', onlyOnTrigger: false }, ...steps.filter((step) => step !== home)] : steps;
}
