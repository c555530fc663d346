import { test } from 'vitest';
import { table } from '../../../cli/table.ts';
import { startLiteLlm, startPortkey, startProvider, startRelay, startSluiceProxy } from './contenders.ts';
import { loadOn, megabytesOf, quantile } from './load.ts';
import { target } from './target.ts';
import { WORKLOADS } from './workloads.ts';

const ROUNDS = 5;
const FLOOD_MS = 1500;
const PACE_MS = 1500;
/** Long enough that compiling is not counted as the cost of a call. */
const WARM_UP = [12_000, 20_000];
const RATE = 200;
const CALLS_FOR_P99 = 200;

const median = (values) => quantile(values, 0.5);

/** Contenders take turns within each round, so that a change in the machine falls on them all. */
async function measure(contenders, request) {
  const entries = Object.entries(contenders).map(([name, contender]) => ({
    name,
    contender,
    load: loadOn(contender, request),
    floods: [],
    times: [],
  }));
  const [direct, ...gateways] = entries;
  for (const { load } of entries) await load.flood(...WARM_UP);
  for (let round = 0; round < ROUNDS; round++) {
    // The baseline takes Sluice's rate, since a higher one could be too much for the provider.
    for (const entry of [...gateways, direct]) {
      entry.floods.push(await entry.load.flood(FLOOD_MS));
      // One that cannot hold the rate with a quarter of a core gets a rate that it can.
      entry.rate ??= Math.max(2, Math.min(RATE, Math.floor(250_000 / entry.floods[0].cpu)));
      entry.times.push(...(await entry.load.pace(entry === direct ? gateways[1].rate : entry.rate, PACE_MS)));
    }
  }
  return gateways.map(({ name, contender, floods, times, rate }) => ({
    name,
    rate,
    cpu: median(floods.map(({ cpu }) => cpu)),
    spread: [Math.min, Math.max].map((pick) => Math.round(pick(...floods.map(({ cpu }) => cpu)))).join('-'),
    storeCpu: median(floods.map(({ storeCpu }) => storeCpu)),
    added: (times.length < CALLS_FOR_P99 ? [0.5] : [0.5, 0.99]).map(
      (share) => quantile(times, share) - quantile(direct.times, share),
    ),
    megabytes: megabytesOf(contender.pid),
  }));
}

test('Sluice beside a bare relay, Portkey and LiteLLM', { timeout: 1_800_000 }, async () => {
  const direct = await startProvider();
  const contenders = { direct };
  for (const [name, start] of Object.entries({
    relay: startRelay,
    Sluice: startSluiceProxy,
    Portkey: startPortkey,
    LiteLLM: startLiteLlm,
  }))
    contenders[name] = await start(direct.url);

  for (const contender of Object.values(contenders))
    await loadOn(contender, Object.values(WORKLOADS)[0]).flood(10_000, 10_000);

  for (const [index, [workload, request]] of Object.entries(WORKLOADS).entries()) {
    const results = await measure(contenders, request);
    const [relay, sluice, portkey, liteLlm] = results;
    const rows = results.map(({ name, cpu, spread, storeCpu, added, rate, megabytes }) =>
      [
        name,
        Math.round(cpu),
        spread,
        Math.round(storeCpu) || '-',
        Math.round(1e6 / cpu),
        (cpu / sluice.cpu).toFixed(2),
        rate,
        ...[0, 1].map((place) => added[place]?.toFixed(2) ?? '-'),
        megabytes,
      ].map(String),
    );
    const headings = [
      '',
      'CPU µs',
      'RANGE',
      'REDIS µs',
      'CALLS/S/CORE',
      '× SLUICE',
      'AT CALLS/S',
      '+P50 ms',
      '+P99 ms',
      'MB',
    ];
    const targets = [
      target("3 times Portkey's calls for the same CPU", portkey.cpu / sluice.cpu >= 3),
      target("20 times LiteLLM's", liteLlm.cpu / sluice.cpu >= 20),
      target("at most twice the relay's CPU", sluice.cpu / relay.cpu <= 2),
      target('under 1 ms added at the median', sluice.added[0] < 1),
    ];
    console.log([workload, ...table([headings, ...rows], '  '), ...targets.slice(0, index === 0 ? 4 : 2)].join('\n'));
  }
});
