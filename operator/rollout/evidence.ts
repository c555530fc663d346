import type { RolloutSpec } from '../../crds/schema/rollout.ts';
import { FAILURE_CLASSES, type Prometheus, type Sample } from '../prometheus.ts';

/** What some models did for an alias in one step. */
export interface Showing {
  readonly answers: number;
  /** Calls that an open breaker turned away count too, or a dead canary would never have enough calls to be judged. */
  readonly failures: number;
  /** Calls that it would not take, or could not answer in the caller's time. The fault may be the caller's. */
  readonly refusals: number;
  /** Its 429s, and the calls that passed it over while it rested after one. */
  readonly throttled: number;
  readonly seconds: number;
  readonly usd: number;
}

export interface Evidence {
  readonly canary: Showing;
  readonly others: Showing;
  /** The others in the day before the step, or why that is unknown. Only for a canary with all the traffic. */
  readonly earlier?: Showing | string | undefined;
  /** The values of each of the team's own queries, or why it failed. */
  readonly evals: readonly (readonly number[] | string)[];
}

type Models = readonly RolloutSpec['candidate'][];

/** A canary must also be let in, and within its quota: that is as much its failure as a 500. */
const FAILURES = [...FAILURE_CLASSES, 'providerAuth', 'providerQuota'];
const REFUSALS = ['request', 'safety', 'contextLength', 'deadline'];
const DAY_SECONDS = 86_400;

/** Fails only when the calls cannot be counted, so that no other query can stand in the way of a rollback. */
export async function gatherEvidence(
  prometheus: Prometheus,
  alias: { readonly name: string; readonly candidates: Models },
  { candidate, analysis }: RolloutSpec,
  { percent, windowMs }: { readonly percent: number; readonly windowMs: number },
): Promise<Evidence> {
  const window = Math.max(1, Math.round(windowMs / 1000));
  const others = alias.candidates.filter(
    ({ provider, model }) => provider !== candidate.provider || model !== candidate.model,
  );
  const why = ({ message }: Error) => message;
  const [during, earlier, evals] = await Promise.all([
    survey(prometheus, alias.name, window, 0),
    percent === 100
      ? survey(prometheus, alias.name, DAY_SECONDS, window).then((before) => before(others), why)
      : undefined,
    Promise.all(
      (analysis.queries ?? []).map(({ promql }) =>
        prometheus.query(promql).then((samples) => samples.map(({ value }) => value), why),
      ),
    ),
  ]);
  return { canary: during([candidate]), others: during(others), earlier, evals };
}

/** What any of an alias's models did in the `length` seconds that ended `ago` seconds ago. */
async function survey(prometheus: Prometheus, alias: string, length: number, ago: number) {
  // `increase` misses what a series had counted when it was first scraped, and a canary's series are all new.
  const growth = (metric: string) => {
    const series = prometheus.series(metric, { alias });
    const range = `${series}[${length}s]${ago > 0 ? ` offset ${ago}s` : ''}`;
    const grown = `label_replace(increase(${range}), "part", "grown", "", "")`;
    return prometheus.query(
      `sum by (provider, model, class, reason) (${grown} or (min_over_time(${range}) unless ${series} offset ${length + ago}s))`,
    );
  };
  const [attempts, passedOver, seconds, usd] = await Promise.all([
    growth('sluice_attempts_total'),
    growth('sluice_dropped_routes_total'),
    growth('sluice_attempt_duration_seconds_sum').catch(() => []),
    growth('sluice_cost_usd_total').catch(() => []),
  ]);

  return (models: Models): Showing => {
    const sum = (samples: readonly Sample[], kinds?: readonly string[]) =>
      samples
        .filter(({ labels }) =>
          models.some(({ provider, model }) => labels.provider === provider && labels.model === model),
        )
        .filter(({ labels }) => kinds?.includes(labels.class ?? labels.reason ?? '') ?? true)
        .reduce((total, { value }) => total + value, 0);
    return {
      answers: sum(attempts, ['ok']),
      failures: sum(attempts, FAILURES) + sum(passedOver, ['breakerOpen']),
      refusals: sum(attempts, REFUSALS),
      throttled: sum(attempts, ['rateLimit']) + sum(passedOver, ['resting']),
      seconds: sum(seconds),
      usd: sum(usd),
    };
  };
}
