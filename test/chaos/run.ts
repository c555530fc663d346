import { setTimeout as sleep } from 'node:timers/promises';
import { startCluster } from '../support/cluster.ts';
import { startPostgres } from '../support/postgres.ts';
import { leakedClaims, missingFaults, wrongRecords } from './checks.ts';
import { createFaults } from './faults.ts';
import { logOf, startFleet } from './fleet.ts';
import { createLoad } from './load.ts';
import { policyFor } from './policy.ts';
import { startProviders } from './providers.ts';
import { startFailingRedis } from './redis.ts';

/** The heap is first read after this much of the run, when the code is compiled and every path has been taken. */
const WARM_UP = 1 / 3;
const ROUND_SECONDS = 30;
const OVERTIME_ROUNDS = 8;
/** Three times the lease, after which a killed proxy's claims have run out. */
const SETTLE_SECONDS = 30;

async function startSystem(onEnd) {
  const [install, redis, postgres, providers] = await Promise.all([
    startCluster(onEnd).then((cluster) => cluster.install()),
    startFailingRedis(onEnd),
    startPostgres(onEnd),
    startProviders(onEnd),
  ]);
  await install.apply(...policyFor(providers.urls));
  const operator = await install.startOperator(['--redis', redis.url], { onEnd });
  const fleet = await startFleet({ install, redis, postgres }, onEnd);
  await install.kubectl('wait', '--for=condition=Accepted', 'sluice', '--all', '--timeout=90s');
  await Promise.all([fleet.onRevision(await install.publishedRevision()), fleet.onRedis()]);
  return { install, redis, postgres, providers, operator, fleet };
}

/** The spells for which a proxy went without Redis, staged or not, from its own log. */
function outagesOf(proxy) {
  const outages = [];
  for (const { msg, time } of logOf(proxy)) {
    const open = outages.find(({ isOpen }) => isOpen);
    if (msg === 'the store is down' && !open)
      outages.push({ from: Date.parse(time), until: proxy.killedAt ?? Infinity, isOpen: true });
    else if (msg === 'the store is up' && open) Object.assign(open, { until: Date.parse(time), isOpen: false });
  }
  return outages;
}

const recordsIn = ({ postgres, install }) =>
  postgres.sql(`
    SELECT request_id AS id, writer, record LIKE '%"cancelled":true%' AS cancelled,
           record ~ '"fallback_step":[1-9]' AS "fellBack"
    FROM "sluice_${install.namespace}".records WHERE type = 'call'`);

/** Runs the system under load and faults, lets it come to rest, and returns the evidence for the checks. */
export async function runChaos({ seed, seconds }, onEnd) {
  const system = await startSystem(onEnd);
  const { fleet, providers, redis, operator } = system;
  const [load, faults] = [createLoad(fleet, seed, onEnd), createFaults(system, seed)];
  const heaps = [];

  async function round(lengthSeconds) {
    const end = Date.now() + lengthSeconds * 1000;
    await load.during(() => faults.until(() => Date.now() >= end));
    // A proxy that stays busy is for the checks to report.
    await fleet.idle().catch(() => {});
    heaps.push(await fleet.heap());
  }

  const gather = async () => ({
    calls: load.calls,
    arrivals: providers.arrivals,
    outputTokens: providers.outputTokens(),
    happened: faults.happened,
    residencies: faults.residencies,
    heaps,
    outages: fleet.all.flatMap(outagesOf),
    crashes: [operator, ...fleet.all]
      .filter(({ child, killedAt }) => !killedAt && (child.exitCode ?? child.signalCode) !== null)
      .map(({ output }) => `a process ended by itself: ${output.stderr.slice(-2000)}`),
    writers: fleet.writers(),
    claims: await redis.claims(),
    records: await recordsIn(system),
  });

  await round(seconds * WARM_UP);
  const rounds = Math.ceil((seconds * (1 - WARM_UP)) / ROUND_SECONDS);
  for (let done = 0; done < rounds; done++) await round((seconds * (1 - WARM_UP)) / rounds);
  // A slow machine gets through less in the time, and is given more.
  for (let extra = 0; extra < OVERTIME_ROUNDS && missingFaults(await gather()).length > 0; extra++) await round(5);

  for (let waited = 0; ; waited++) {
    const evidence = await gather();
    if (waited === SETTLE_SECONDS || leakedClaims(evidence).length + wrongRecords(evidence).length === 0)
      return evidence;
    await sleep(1000);
  }
}
