import { modelId } from '../policy/snapshot.ts';
import type { FleetHealth } from '../store/fleet.ts';
import { FAILURE_CLASSES, type Prometheus, type Sample } from './prometheus.ts';

const RECENT = '2m';
const USUAL = '1h';
const LEAST_CALLS = 10;

const idOf = ({ labels: { provider = '', model = '' } }: Sample) => modelId({ provider, model });

/** Each model's recent errors and pace, over all proxies. One with too few calls is left out. */
export async function queryFleetHealth(prometheus: Prometheus): Promise<FleetHealth> {
  const total = (metric: string, window: string, more = '') =>
    `sum by (provider, model${more}) (increase(${prometheus.series(metric)}[${window}]))`;
  const meanWait = (window: string) =>
    `(${total('sluice_time_to_first_token_seconds_sum', window)} / (${total('sluice_time_to_first_token_seconds_count', window)} >= ${LEAST_CALLS}))`;
  const [attempts, slowdowns] = await Promise.all([
    prometheus.query(total('sluice_attempts_total', RECENT, ', class')),
    prometheus.query(`${meanWait(RECENT)} / ${meanWait(USUAL)}`),
  ]);

  const tallies = new Map<string, { calls: number; failures: number }>();
  for (const sample of attempts) {
    const failed = FAILURE_CLASSES.includes(sample.labels.class ?? '');
    if (!failed && sample.labels.class !== 'ok') continue;
    const { calls = 0, failures = 0 } = tallies.get(idOf(sample)) ?? {};
    tallies.set(idOf(sample), { calls: calls + sample.value, failures: failures + (failed ? sample.value : 0) });
  }
  const slowdownOf = new Map(
    slowdowns.filter(({ value }) => Number.isFinite(value)).map((sample) => [idOf(sample), sample.value]),
  );
  return {
    version: 1,
    models: [...tallies]
      .filter(([, { calls }]) => calls >= LEAST_CALLS)
      .map(([id, { calls, failures }]) => [id, { errorRatio: failures / calls, slowdown: slowdownOf.get(id) ?? 1 }]),
  };
}
