import type { Snapshot } from '../../policy/snapshot.ts';
import { EMPTY_TABLES } from '../../policy/snapshot-format.ts';
import type { Activity } from '../../store/activity.ts';
import { countServing } from '../../store/fleet.ts';
import type { Gateway } from '../call/gateway.ts';
import type { Standing } from './page/wire.ts';
import { REPLICA } from './recent-call.ts';

export const NO_POLICY: Snapshot = { ...EMPTY_TABLES, revision: '' };

/** Reads activity, with the facts by which a reader can judge how much of the gateway it shows. */
export async function survey<Found>(
  { feed, state }: Gateway,
  { revision }: Snapshot,
  look: (activity: Activity, now: number) => Promise<Found>,
): Promise<{ standing: Standing; found: Found }> {
  let now = 0;
  const { reach, found } = await feed.read((activity) => {
    now = Date.now();
    return look(activity, now);
  });
  const replicas = reach === 'fleet' ? await state.link.run((backend) => countServing(backend, revision)) : undefined;
  return { standing: { now, reach, replica: REPLICA, revision: revision || null, replicas: replicas ?? null }, found };
}
