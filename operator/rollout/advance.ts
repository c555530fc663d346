import { isDeepStrictEqual } from 'node:util';
import { ModelAlias } from '../../crds/schema/model-alias.ts';
import type { RolloutStatus } from '../../crds/schema/rollout.ts';
import type { Status } from '../../crds/schema/status.ts';
import { hasStatus, type KubeApi, type KubeObject, sluiceType } from '../../kube/api.ts';
import { progressOf } from '../../policy/compile/rollout.ts';
import type { EventRecorder } from '../events.ts';
import type { Prometheus } from '../prometheus.ts';
import { gatherEvidence } from './evidence.ts';
import { beginRollout, judgeRollout } from './judge.ts';

/**
 * Judges one alias's rollout, and writes the verdict to its status. Traffic follows from there, as it does from any
 * other change, so there is nothing that a restart could lose.
 */
export async function advanceRollout(
  api: KubeApi,
  alias: KubeObject,
  prometheus: Prometheus | undefined,
  recordEvent: EventRecorder,
): Promise<void> {
  const { rollout: spec, candidates = [] } = ModelAlias.spec.safeParse(alias.spec).data ?? {};
  const progress = spec && progressOf(alias, spec);
  if (!spec || progress?.phase === 'Promoted' || progress?.phase === 'RolledBack') return;

  const now = Date.now();
  const evidenceOf = async ({ percent, since }: RolloutStatus) =>
    prometheus
      ? gatherEvidence(prometheus, { name: alias.metadata.name, candidates }, spec, {
          percent,
          windowMs: now - Date.parse(since),
        }).catch(({ message }: Error) => message)
      : 'the operator has no Prometheus';
  const rollout = progress ? judgeRollout(spec, progress, await evidenceOf(progress), now) : beginRollout(spec, now);
  if (isDeepStrictEqual(rollout, progress)) return;

  try {
    await api.replace(
      sluiceType('ModelAlias'),
      { ...alias, status: { ...(alias.status as Status), rollout } },
      '/status',
    );
  } catch (cause) {
    // It has changed meanwhile, and is judged again at the next round.
    if (hasStatus(cause, 404, 409)) return;
    throw cause;
  }
  const { phase, message } = rollout;
  await recordEvent(alias, { type: phase === 'RolledBack' ? 'Warning' : 'Normal', reason: `Rollout${phase}`, message });
}
