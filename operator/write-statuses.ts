import { isDeepStrictEqual } from 'node:util';
import { isKind } from '../crds/schema/kinds.ts';
import type { Status } from '../crds/schema/status.ts';
import { hasStatus, type KubeApi, sluiceType } from '../kube/api.ts';
import type { Report } from '../policy/compile/report.ts';
import type { Cluster } from './cluster.ts';
import type { EventRecorder } from './events.ts';
import type { Serving } from './serving.ts';
import { noticeOf, statusOf } from './status.ts';

const CONCURRENT_WRITES = 8;

/** Brings each object's status in line with its report. One that fails does not hold up the rest. */
export async function writeStatuses(
  api: KubeApi,
  cluster: Cluster,
  reports: readonly Report[],
  serving: Serving,
  recordEvent: EventRecorder,
): Promise<void> {
  async function write(report: Report): Promise<void> {
    const { kind, metadata } = report.resource;
    if (!isKind(kind)) return;
    const live = cluster.get(kind, metadata.name);
    // A newer generation has a report of its own on the way.
    if (!live || live.metadata.uid !== metadata.uid || live.metadata.generation !== metadata.generation) return;

    const before = live.status as Status | undefined;
    const status = statusOf(report, before, serving, new Date());
    if (isDeepStrictEqual(before, status)) return;
    await api.replace(sluiceType(kind), { ...live, status }, '/status');
    const notice = noticeOf(before, status);
    if (notice) await recordEvent(live, notice);
  }

  const queue = reports.values();
  let fault: unknown;
  async function work(): Promise<void> {
    for (const report of queue) {
      // After a conflict or a deletion the watch brings the change, and with it another pass.
      await write(report).catch((cause) => {
        if (!hasStatus(cause, 404, 409)) fault = cause;
      });
    }
  }
  await Promise.all(Array.from({ length: CONCURRENT_WRITES }, work));
  if (fault) throw fault;
}
