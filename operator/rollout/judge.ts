import { durationMs } from '../../crds/schema/duration.ts';
import type { RolloutSpec, RolloutStatus } from '../../crds/schema/rollout.ts';
import { modelId } from '../../policy/snapshot.ts';
import type { Evidence, Showing } from './evidence.ts';

type Finding = { readonly fails: string } | { readonly lacks: string };

/** The other candidates need this many calls, or `minRequests` if that is fewer, to be compared with. */
const LEAST_BASELINE = 20;

const callsOf = ({ answers, failures }: Showing) => answers + failures;
const errorRate = (showing: Showing) => showing.failures / callsOf(showing) || 0;
const inPercent = (share: number) => `${(share * 100).toFixed(1)}%`;
const timeOf = (now: number) => new Date(now).toISOString().replace(/\.\d+Z$/, 'Z');

const stepTo = (percent: number, now: number) =>
  ({ phase: 'Progressing', percent, since: timeOf(now), message: `The canary takes ${percent}% of traffic.` }) as const;

export const beginRollout = ({ candidate, steps }: RolloutSpec, now: number): RolloutStatus => ({
  candidate: modelId(candidate),
  ...stepTo(Math.min(...steps), now),
});

/** Errors are judged at any time. All else waits until the step is `due`. */
function* findingsIn(
  { canary, others, evals }: Evidence,
  { analysis }: RolloutSpec,
  percent: number,
  due: boolean,
): Generator<Finding> {
  const { minRequests, maxErrorRateIncrease, maxLatencyRatio, maxCostRatio, queries = [] } = analysis;
  if (callsOf(canary) < minRequests) {
    yield { lacks: `it has had fewer than ${minRequests} calls in this step` };
    return;
  }
  // With all the traffic, it has nobody to be compared with.
  if (percent < 100 && callsOf(others) < Math.min(minRequests, LEAST_BASELINE)) {
    yield { lacks: 'the other candidates have had too few calls to compare it with' };
    return;
  }
  if (errorRate(canary) > errorRate(others) + maxErrorRateIncrease)
    yield { fails: `its error rate was ${inPercent(errorRate(canary))}, against ${inPercent(errorRate(others))}` };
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
  const findings = typeof evidence === 'string' ? [{ lacks: evidence }] : [...findingsIn(evidence, spec, percent, due)];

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
  if (gap && (due || typeof evidence === 'string'))
    return { ...progress, phase: 'Holding', message: `It stays at ${percent}%: ${gap.lacks}.` };
  if (!due) return { ...progress, ...stepTo(percent, now), since };

  const next = Math.min(...spec.steps.filter((step) => step > percent));
  return next < Infinity
    ? { ...progress, ...stepTo(next, now) }
    : { ...progress, phase: 'Promoted', message: 'The canary passed every step.' };
}
