import type { RolloutSpec } from '../../crds/schema/rollout.ts';
import { FAILURE_CLASSES, type Prometheus, type Sample } from '../prometheus.ts';

/** What some models did for an alias in one step. */
export interface Showing {
  readonly answers: number;
  /** Calls that an open breaker turned away count too, or a dead canary would never have enough calls to be judged. */
  readonly failures: number;
  readonly seconds: number;
  readonly usd: number;
}

export interface Evidence {
  readonly canary: Showing;
  readonly others: Showing;
  /** The values of each of the team's own queries. */
  readonly evals: readonly (readonly number[])[];
}

/** A canary must also be let in, and within its quota: that is as much its failure as a 500. */
const FAILURES = [...FAILURE_CLASSES, 'providerAuth', 'providerQuota'];

export async function gatherEvidence(
  prometheus: Prometheus,
  alias: { readonly name: string; readonly candidates: readonly RolloutSpec['candidate'][] },
  { candidate, analysis }: RolloutSpec,
  windowMs: number,
): Promise<Evidence> {
  const window = `${Math.max(1, Math.round(windowMs / 1000))}s`;
  // `increase` misses what a series had counted when it was first scraped, and a canary's series are all new.
  const growth = (metric: string, labels = {}) => {
    const series = prometheus.series(metric, { alias: alias.name, ...labels });
    const grown = `label_replace(increase(${series}[${window}]), "part", "grown", "", "")`;
    return prometheus.query(
      `sum by (provider, model, class) (${grown} or (min_over_time(${series}[${window}]) unless ${series} offset ${window}))`,
    );
  };
  const [attempts, turnedAway, seconds, usd, evals] = await Promise.all([
    growth('sluice_attempts_total'),
    growth('sluice_dropped_routes_total', { reason: 'breakerOpen' }),
    growth('sluice_attempt_duration_seconds_sum'),
    growth('sluice_cost_usd_total'),
    Promise.all((analysis.queries ?? []).map(({ promql }) => prometheus.query(promql))),
  ]);

  function showingOf(models: readonly RolloutSpec['candidate'][]): Showing {
    const sum = (samples: readonly Sample[], classes?: readonly string[]) =>
      samples
        .filter(({ labels }) =>
          models.some(({ provider, model }) => labels.provider === provider && labels.model === model),
        )
        .filter(({ labels }) => classes?.includes(labels.class ?? '') ?? true)
        .reduce((total, { value }) => total + value, 0);
    return {
      answers: sum(attempts, ['ok']),
      failures: sum(attempts, FAILURES) + sum(turnedAway),
      seconds: sum(seconds),
      usd: sum(usd),
    };
  }
  const others = alias.candidates.filter(
    ({ provider, model }) => provider !== candidate.provider || model !== candidate.model,
  );
  return {
    canary: showingOf([candidate]),
    others: showingOf(others),
    evals: evals.map((samples) => samples.map(({ value }) => value)),
  };
}
