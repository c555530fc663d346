import type { Logger } from 'pino';
import type { KubeApi } from '../kube/api.ts';
import { Loop } from '../kube/loop.ts';
import { type Compilation, compile } from '../policy/compile/compile.ts';
import type { Report } from '../policy/compile/report.ts';
import type { Backend } from '../store/backend.ts';
import { countServing, FLEET_HEALTH_KEY } from '../store/fleet.ts';
import { Cluster } from './cluster.ts';
import { eventRecorder } from './events.ts';
import { queryFleetHealth } from './fleet-health.ts';
import type { OperatorMetrics } from './metrics.ts';
import { awaitsKey, mintKey } from './mint-keys.ts';
import type { Prometheus } from './prometheus.ts';
import { publish, readPublished } from './publish.ts';
import { advanceRollout } from './rollout/advance.ts';
import { type Serving, servingOf } from './serving.ts';
import { readSpend } from './spend.ts';
import { writeStatuses } from './write-statuses.ts';

export interface LeaderParts {
  readonly api: KubeApi;
  readonly log: Logger;
  readonly metrics: OperatorMetrics;
  readonly store: Backend | undefined;
  readonly prometheus: Prometheus | undefined;
  readonly analysisMs: number;
}

export interface Term {
  readonly published: boolean;
  stop(): void;
}

const GATHER_MS = 50;
const SERVING_MS = 200;
const SPEND_MS = 5000;
/** Fleet health that has not been renewed for this many rounds is stale, and vanishes. */
const HEALTH_ROUNDS = 3;

/** Runs all of these, and then throws a fault if there was one. */
async function eachOf<Item>(items: readonly Item[], run: (item: Item) => Promise<void>): Promise<void> {
  const faults: unknown[] = [];
  for (const item of items) await run(item).catch((cause) => faults.push(cause));
  if (faults.length > 0) throw faults[0];
}

/** The leader's work, in separate loops, so that nothing slow or failing holds up a change to traffic. */
export function lead({ api, log, metrics, store, prometheus, analysisMs }: LeaderParts): Term {
  const recordEvent = eventRecorder(api, log);
  /** The compilation that was last published. */
  let live: Compilation | undefined;
  let serving: Serving = 'noStore';
  let spend = new Map<string, string>();

  const loops: Loop[] = [];
  const timers: NodeJS.Timeout[] = [];
  function loop(task: string, activity: string, run: () => Promise<void>, { gatherMs = 0, everyMs = 0 } = {}): Loop {
    const made = new Loop(activity, log, metrics.timed(task, run), gatherMs);
    loops.push(made);
    if (everyMs > 0) timers.push(setInterval(() => made.request(), everyMs));
    return made;
  }

  async function reconcile(): Promise<void> {
    if (!cluster.synced) return;
    const published = await readPublished(api, live?.snapshot);
    const compilation = compile(cluster.resources(), published.snapshot ?? live?.snapshot);
    const { revision } = compilation.snapshot;
    if (await publish(api, compilation, published)) {
      metrics.published.inc();
      log.info({ revision }, 'policy published');
    }
    if (store && revision !== live?.snapshot.revision) serving = 'some';
    live = compilation;
    metrics.countObjects(live.reports);
    for (const next of [minting, accounting, polling, reporting]) next.request();
  }

  async function poll(): Promise<void> {
    const revision = live?.snapshot.revision;
    if (!store || !revision) return;
    const found = await countServing(store, revision).then(servingOf, (): Serving => 'storeDown');
    if (revision !== live?.snapshot.revision || found === serving) return;
    serving = found;
    reporting.request();
  }

  async function account(): Promise<void> {
    if (!live || !store) return;
    spend = await readSpend(store, live.snapshot, Date.now());
    reporting.request();
  }

  async function shareHealth(): Promise<void> {
    if (!store || !prometheus) return;
    await store.put(FLEET_HEALTH_KEY, JSON.stringify(await queryFleetHealth(prometheus)), analysisMs * HEALTH_ROUNDS);
  }

  const withSpend = (report: Report) => ({
    ...report,
    summary: spend.get(`${report.resource.kind}/${report.resource.metadata.name}`) ?? report.summary,
  });
  const report = () => writeStatuses(api, cluster, live?.reports.map(withSpend) ?? [], serving, recordEvent);
  const mint = () =>
    eachOf(live?.reports.filter(awaitsKey) ?? [], ({ resource }) => mintKey(api, resource, recordEvent));
  const analyse = () =>
    eachOf(live ? cluster.rollouts() : [], (alias) => advanceRollout(api, alias, prometheus, recordEvent));

  const reconciling = loop('publish', 'publishing the policy', reconcile, { gatherMs: GATHER_MS });
  const reporting = loop('status', 'writing statuses', report, { gatherMs: GATHER_MS });
  const minting = loop('keys', 'minting keys', mint);
  const polling = loop('serving', 'reading what proxies serve', poll, { everyMs: SERVING_MS });
  const accounting = loop('spend', 'reading spend', account, { everyMs: SPEND_MS });
  loop('health', "reading the fleet's health", shareHealth, { everyMs: analysisMs });
  loop('rollouts', 'advancing rollouts', analyse, { everyMs: analysisMs });
  const cluster = new Cluster(api, log, { onInput: () => reconciling.request(), onStatus: () => reporting.request() });
  metrics.leader.set(1);

  return {
    get published() {
      return live !== undefined;
    },
    stop() {
      for (const part of [cluster, ...loops]) part.stop();
      for (const timer of timers) clearInterval(timer);
      metrics.leader.set(0);
      metrics.countObjects([]);
    },
  };
}
