import { fastify } from 'fastify';
import type { Logger } from 'pino';
import type { KubeApi } from '../kube/api.ts';
import { Loop } from '../kube/loop.ts';
import { serveProbes } from '../kube/probes.ts';
import { type Compilation, compile } from '../policy/compile/compile.ts';
import type { Report } from '../policy/compile/report.ts';
import type { RedisSettings } from '../store/redis.ts';
import { Cluster } from './cluster.ts';
import { eventRecorder } from './events.ts';
import { awaitsKey, mintKey } from './mint-keys.ts';
import { publish, readPublished } from './publish.ts';
import { spendReader } from './spend.ts';
import { writeStatuses } from './write-statuses.ts';

export interface OperatorOptions {
  readonly api: KubeApi;
  readonly log: Logger;
  readonly host: string;
  readonly adminPort: number;
  readonly redis?: RedisSettings | undefined;
}

export interface RunningOperator {
  readonly adminUrl: string;
  close(): Promise<void>;
}

const GATHER_MS = 50;
const SPEND_MS = 5000;

/** Separate loops, so that slow or failing work on statuses, spend and keys never holds up a change to traffic. */
export async function startOperator({ api, log, host, adminPort, redis }: OperatorOptions): Promise<RunningOperator> {
  const recordEvent = eventRecorder(api, log);
  /** The compilation that was last published. */
  let live: Compilation | undefined;

  const spending = redis && spendReader(redis, log);
  let spend = new Map<string, string>();

  const admin = fastify({ forceCloseConnections: true });
  serveProbes(admin, () => (live ? undefined : 'no policy has been published'));
  const adminUrl = await admin.listen({ host, port: adminPort });

  async function reconcile(): Promise<void> {
    if (!cluster.synced) return;
    const published = await readPublished(api);
    const compilation = compile(cluster.resources(), published.snapshot ?? live?.snapshot);
    if (await publish(api, compilation, published))
      log.info({ revision: compilation.snapshot.revision }, 'policy published');
    live = compilation;
    minting.request();
    accounting.request();
    reporting.request();
  }

  async function mintKeys(): Promise<void> {
    let fault: unknown;
    for (const { resource } of live?.reports.filter(awaitsKey) ?? []) {
      await mintKey(api, resource, recordEvent).catch((cause) => {
        fault = cause;
      });
    }
    if (fault) throw fault;
  }

  async function readSpend(): Promise<void> {
    if (!live || !spending) return;
    spend = await spending.read(live.snapshot, Date.now());
    reporting.request();
  }

  const withSpend = (report: Report) => ({
    ...report,
    summary: spend.get(`${report.resource.kind}/${report.resource.metadata.name}`) ?? report.summary,
  });
  const report = () => writeStatuses(api, cluster, live?.reports.map(withSpend) ?? [], recordEvent);

  const reconciling = new Loop('publishing the policy', log, reconcile, GATHER_MS);
  const minting = new Loop('minting keys', log, mintKeys);
  const reporting = new Loop('writing statuses', log, report, GATHER_MS);
  const accounting = new Loop('reading spend', log, readSpend);
  const spendTimer = setInterval(() => accounting.request(), SPEND_MS);
  const cluster = new Cluster(api, log, { onInput: () => reconciling.request(), onStatus: () => reporting.request() });

  return {
    adminUrl,
    async close() {
      for (const part of [cluster, reconciling, minting, reporting, accounting]) part.stop();
      clearInterval(spendTimer);
      spending?.close();
      await admin.close();
    },
  };
}
