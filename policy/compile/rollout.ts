import { durationMs } from '../../crds/schema/duration.ts';
import { type RolloutSpec, type RolloutStatus, rolloutStatus } from '../../crds/schema/rollout.ts';
import type { Resource } from '../resource.ts';
import { type Alias, modelId, type Rollout } from '../snapshot.ts';

export const hasRollout = ({ spec }: Resource): boolean =>
  (spec as { rollout?: unknown } | undefined)?.rollout !== undefined;

/** The progress in an alias's status, if it is this rollout's. */
export function progressOf({ status }: Resource, { candidate }: RolloutSpec): RolloutStatus | undefined {
  const progress = rolloutStatus.safeParse((status as { rollout?: unknown } | undefined)?.rollout).data;
  return progress?.candidate === modelId(candidate) ? progress : undefined;
}

const rolloutOf = ({ candidate, steps, interval }: RolloutSpec, status: RolloutStatus | undefined): Rollout => ({
  candidate,
  steps: [...new Set(steps)].sort((a, b) => a - b),
  intervalMs: durationMs(interval),
  percent: status?.percent ?? Math.min(...steps),
  ...(status && { progress: { phase: status.phase, message: status.message, since: Date.parse(status.since) } }),
});

/** Gives the canary its share, and the other candidates the rest in their own proportions. */
export function withCanary(alias: Alias, spec: RolloutSpec, progress: RolloutStatus | undefined): Alias {
  const { candidate } = spec;
  const others = alias.candidates.filter((one) => modelId(one) !== modelId(candidate));
  const total = others.reduce((sum, { weight }) => sum + weight, 0);
  if (total === 0) return alias;
  const rollout = rolloutOf(spec, progress);
  if (progress?.phase === 'RolledBack') return { ...alias, rollout, candidates: others, rolledBack: candidate };

  const { percent } = rollout;
  const rest = others
    .toSorted((a, b) => b.weight - a.weight)
    .map((one) => ({ ...one, weight: one.weight * (100 - percent) }));
  return { ...alias, rollout, candidates: [...rest, { ...candidate, weight: total * percent, canary: true }] };
}
