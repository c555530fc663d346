import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { vi } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

/** docs/ledger.md: what a killed proxy may lose, with Redis up and with it down. */
const LOSS_WINDOW_MS = 20;
const LOSS_WINDOW_WITHOUT_REDIS_MS = 3000;

const patiently = (condition) => vi.waitUntil(condition, { timeout: 90_000, interval: 50 });

export const logOf = ({ output }) =>
  output.stderr
    .split('\n')
    .slice(0, -1)
    .flatMap((line) => (line.startsWith('{') ? JSON.parse(line) : []));

export const gaugeOf = async ({ adminUrl }, name) =>
  new RegExp(`^${name}\\b.*`, 'm').exec(await (await fetch(`${adminUrl}/metrics`)).text())?.[0];

/** Three proxy processes on `--kube`. The first is never killed. */
export async function startFleet({ install, redis, postgres }, onEnd) {
  const folder = scratchFolder(onEnd);
  const env = {
    KUBECONFIG: await install.kubeconfigOf('sluice-proxy'),
    NODE_OPTIONS: `--expose-gc --import ${join(import.meta.dirname, 'report-heap.js')}`,
  };
  const all = [];
  /** Each is a promise while its proxy is starting. */
  const places = [];
  const serving = new Set();
  let launches = 0;

  async function launch() {
    const auditLog = join(folder, `${launches++}.jsonl`);
    const flags = ['--redis', redis.url, '--postgres', postgres.url, '--audit-log', auditLog];
    const proxy = { ...(await install.startProxy(flags, { env, onEnd })), auditLog };
    all.push(proxy);
    await patiently(async () => (await proxy.readiness()) === 200);
    serving.add(proxy);
    return proxy;
  }
  places.push(launch(), launch(), launch());
  const [veteran] = await Promise.all(places);

  /** The second answer cannot come until the proxy's event loop has been through its timers. */
  const fullTurn = (proxy) => proxy.readiness().then(proxy.readiness);

  const everyGauge = (name, fits) =>
    patiently(async () => {
      const gauges = places.map(async (place) => gaugeOf(await place, name).catch(() => undefined));
      return (await Promise.all(gauges)).every((line) => line && fits(line));
    });

  return {
    all,
    serving: () => [...serving],
    onRevision: (revision) => everyGauge('sluice_policy_info', (line) => line.includes(revision)),
    onRedis: () => everyGauge('sluice_store_up', (line) => line.endsWith(' 1')),
    idle: () => everyGauge('sluice_requests_in_flight', (line) => line.endsWith(' 0')),
    /** The writers of the proxies that have not been killed. */
    writers: () => [...serving].map(({ auditLog }) => /"writer":"([^"]+)"/.exec(readFileSync(auditLog, 'utf8'))[1]),

    /**
     * Kills a proxy under load and starts another. It owes a record for each call that ended before `recordedUntil`.
     * The window is let pass by the proxy's own timers and Redis's answers, so that a slow machine cannot fail a run.
     */
    async replace(place, redisIsFailing) {
      const proxy = await places[place];
      const began = Date.now();
      if (!redisIsFailing) {
        await fullTurn(proxy);
        await sleep(LOSS_WINDOW_MS);
        await fullTurn(proxy);
        await redis.ping();
        await fullTurn(proxy);
      }
      proxy.recordedUntil = began - (redisIsFailing ? LOSS_WINDOW_WITHOUT_REDIS_MS : 0);
      proxy.killedAt = Date.now();
      proxy.killedWithoutRedis = redisIsFailing;
      serving.delete(proxy);
      places[place] = proxy.stop('SIGKILL').then(launch);
      await places[place];
    },

    /** In bytes, of the proxy that is never killed. */
    async heap() {
      const readings = () => logOf(veteran).filter(({ msg }) => msg === 'heap');
      const { length } = readings();
      veteran.child.kill('SIGUSR2');
      return (await patiently(() => readings()[length])).bytes;
    },
  };
}
