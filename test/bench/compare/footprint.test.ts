import { setTimeout as sleep } from 'node:timers/promises';
import { Pool } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { startProvider, startSluiceProxy } from './contenders.ts';
import { loadOn, megabytesOf, quantile } from './load.ts';
import { target } from './target.ts';
import { WORKLOADS } from './workloads.ts';

const [FIRST, STREAM] = Object.values(WORKLOADS);
const STREAMS = 5000;
const REST_MS = 2000;

test('the time to be ready, and memory at rest', async () => {
  const starts = [];
  while (starts.length < 5) {
    const { startMs, pid, readiness, stop } = await startSluiceProxy('http://127.0.0.1:1');
    expect(await readiness()).toBe(200);
    await sleep(REST_MS);
    starts.push([Math.round(startMs), megabytesOf(pid)]);
    await stop();
  }
  const [ms, megabytes] = [0, 1].map((column) =>
    quantile(
      starts.map((start) => start[column]),
      0.5,
    ),
  );
  console.log(`Ready in ${ms} ms, and ${megabytes} MB at rest (medians of 5)`);
  console.log(`${target('under 1 s', ms < 1000)}\n${target('under 120 MB', megabytes < 120)}`);
});

test('the memory of 5,000 open streams', async () => {
  const { url, pid, route, adminUrl } = await startSluiceProxy((await startProvider([{ fault: 'stall' }])).url);
  const pool = new Pool(url);
  onTestFinished(() => pool.destroy());
  const options = {
    method: 'POST',
    ...route(),
    body: JSON.stringify({ ...FIRST, ...STREAM, messages: FIRST.messages, max_tokens: 1000 }),
  };
  for (let open = 0; open < STREAMS; open += 100) {
    const opened = await Promise.all(Array.from({ length: 100 }, () => pool.request(options)));
    for (const { body } of opened) body.on('error', () => {}).resume();
  }
  expect(await (await fetch(`${adminUrl}/metrics`)).text()).toContain(`sluice_requests_in_flight ${STREAMS}\n`);
  const megabytes = megabytesOf(pid, 'VmHWM');
  console.log(`${STREAMS} open streams, each with an 8 KB prompt, take ${megabytes} MB at most`);
  console.log(target('under 500 MB', megabytes < 500));
});

test('the cost of a call in a small policy and a large one', async () => {
  const { url } = await startProvider();
  const loads = [
    loadOn(await startSluiceProxy(url), FIRST),
    loadOn(await startSluiceProxy(url, { size: 10_000 }), FIRST),
  ];
  const costs = [[], []];
  for (let round = 0; round < 8; round++)
    for (const [index, load] of loads.entries()) costs[index].push((await load.flood(2000)).cpu);
  const [small, large] = costs.map((all) => Math.round(quantile(all.slice(3), 0.5)));
  console.log(`A call takes ${small} µs among 10 keys and aliases, and ${large} µs among 10,000`);
  console.log(target('within 15% of each other', large / small < 1.15));
});
