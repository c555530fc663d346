import { durationMs } from '../../crds/schema/duration.ts';
import type { RolloutSpec, RolloutStatus } from '../../crds/schema/rollout.ts';
import { modelId } from '../../policy/snapshot.ts';
import type { Evidence, Showing } from './evidence.ts';

/** A gap that is `lasting` will not close with more calls, so it is told before the step is due. */
type Finding = { readonly fails: string } | { readonly lacks: string; readonly lasting?: boolean };

/** The other candidates need this many calls, or `minRequests` if that is fewer, to be compared with. */
const LEAST_BASELINE = 20;
/** A difference within this many standard errors may be chance. */
const CHANCE = 3;

const callsOf = ({ answers, failures, refusals, throttled }: Showing) => answers + failures + refusals + throttled;
const errorRate = (showing: Showing) => showing.failures / callsOf(showing) || 0;
const inPercent = (share: number) => `${(share * 100).toFixed(1)}%`;
const timeOf = (now: number) => new Date(now).toISOString().replace(/\.\d+Z$/, 'Z');

const stepTo = (percent: number, now: number) =>
  ({ phase: 'Progressing', percent, since: timeOf(now), message: `The canary takes ${percent}% of traffic.` }) as const;

export const beginRollout = ({ candidate, steps }: RolloutSpec, now: number): RolloutStatus => ({
  candidate: modelId(candidate),
  ...stepTo(Math.min(...steps), now),
});

/**
 * Callers cause refusals and 429s too, so every model has some, and a few more may be luck. Such an excess holds the
 * step until more calls settle it. With no baseline, the rates are judged against zero.
 */
function* findingsInRefusals(canary: Showing, baseline: Showing | undefined, margin: number): Generator<Finding> {
  for (const [name, count] of [
    ['refusal rate', 'refusals'],
    ['rate of 429s', 'throttled'],
  ] as const) {
    const rate = canary[count] / callsOf(canary);
    const usual = baseline ? baseline[count] / callsOf(baseline) : 0;
    if (rate <= usual + margin) continue;
    if (baseline && rate - usual < CHANCE * standardError(canary, baseline, count))
      yield { lacks: `its ${name} is above the others', in too few calls to rule out chance` };
    else yield { fails: `its ${name} was ${inPercent(rate)}, against ${inPercent(usual)}` };
  }
}

/** Of the difference between two rates, if both came from the same odds. */
function standardError(a: Showing, b: Showing, count: keyof Showing): number {
  const pooled = (a[count] + b[count]) / (callsOf(a) + callsOf(b));
  return Math.sqrt(pooled * (1 - pooled) * (1 / callsOf(a) + 1 / callsOf(b)));
}

/** Errors and refusals are judged at any time. All else waits until the step is `due`. */
function* findingsIn(
  { canary, others, earlier, evals }: Evidence,
  { analysis }: RolloutSpec,
  percent: number,
  due: boolean,
): Generator<Finding> {
  const { minRequests, maxErrorRateIncrease, maxLatencyRatio, maxCostRatio, queries = [] } = analysis;
  const isEnough = (baseline: Showing) => callsOf(baseline) >= Math.min(minRequests, LEAST_BASELINE);
  for (const [index, { name }] of queries.entries()) {
    const result = evals[index];
    if (typeof result === 'string') yield { lacks: `the query ${name} failed: ${result}`, lasting: true };
  }
  if (callsOf(canary) < minRequests) {
    yield { lacks: `it has had fewer than ${minRequests} calls in this step` };
    return;
  }
  // With all the traffic, it has nobody to be compared with.
  if (percent < 100 && !isEnough(others)) {
    yield { lacks: 'the other candidates have had too few calls to compare it with' };
    return;
  }
  if (errorRate(canary) > errorRate(others) + maxErrorRateIncrease)
    yield { fails: `its error rate was ${inPercent(errorRate(canary))}, against ${inPercent(errorRate(others))}` };
  const baseline = percent < 100 ? others : earlier;
  if (typeof baseline === 'string') yield { lacks: baseline };
  else yield* findingsInRefusals(canary, baseline && isEnough(baseline) ? baseline : undefined, maxErrorRateIncrease);
  if (!due) return;

  for (const [name, total, most] of [
    ['latency', 'seconds', maxLatencyRatio],
    ['cost', 'usd', maxCostRatio],
  ] as const) {
    if (most === undefined || percent === 100) continue;
    const ratio = canary[total] / canary.answers / (others[total] / others.answers);
    if (!(ratio > 0 && Number.isFinite(ratio))) yield { lacks: `there is no ${name} to compare` };
    else if (ratio > most) yield { fails: `its ${name} was ${ratio.toFixed(2)} times the others'` };
  }
  for (const [index, { name, min = -Infinity, max = Infinity }] of queries.entries()) {
    const values = evals[index] ?? [];
    if (typeof values === 'string') continue;
    const outside = values.find((value) => value < min || value > max);
    if (values.length === 0) yield { lacks: `the query ${name} has no result` };
    if (outside !== undefined) yield { fails: `the query ${name} gave ${outside}` };
  }
}

/** The rollout's next status. `evidence` is text when there is none, and says why. No message changes with time alone. */
export function judgeRollout(
  spec: RolloutSpec,
  progress: RolloutStatus,
  evidence: Evidence | string,
  now: number,
): RolloutStatus {
  const { percent, since } = progress;
  const due = now - Date.parse(since) >= durationMs(spec.interval);
  const findings: Finding[] =
    typeof evidence === 'string' ? [{ lacks: evidence, lasting: true }] : [...findingsIn(evidence, spec, percent, due)];

  const failure = findings.find((finding) => 'fails' in finding);
  if (failure)
    return {
      ...progress,
      phase: 'RolledBack',
      percent: 0,
      since: timeOf(now),
      message: `At ${percent}%, ${failure.fails}.`,
    };
  const gap = findings.find((finding) => 'lacks' in finding);
  if (gap && (due || gap.lasting))
    return { ...progress, phase: 'Holding', message: `It stays at ${percent}%: ${gap.lacks}.` };
  if (!due) return { ...progress, ...stepTo(percent, now), since };

  const next = Math.min(...spec.steps.filter((step) => step > percent));
  return next < Infinity
    ? { ...progress, ...stepTo(next, now) }
    : { ...progress, phase: 'Promoted', message: 'The canary passed every step.' };
}
