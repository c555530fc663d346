import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { seededRandom } from '../support/planning.ts';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';
import { COMPLETION, calls, shareOf, startReplicas } from '../support/replicas.ts';
import { alias, caller, chain } from '../support/resources.ts';

const CALLS = 1500;

test('hedging against a 3% slow tail', async () => {
  const random = seededRandom(3);
  const provider = await scriptedProvider(async (response) => {
    await sleep(random() < 0.03 ? 1000 : 40 + random() * 20);
    jsonReply(COMPLETION)(response);
  });
  const { load } = await startReplicas([
    provider.as('p'),
    alias('plain', ['p/only']),
    alias('hedged', ['p/only'], { fallbackChain: 'c' }),
    chain('c', { hedge: { after: 'p95' } }),
    ...caller(),
  ]);
  const p99 = async (model) =>
    Math.round((await load(calls(CALLS), { model })).map(({ ms }) => ms).sort((a, b) => a - b)[CALLS * 0.99]);

  const [plain, hedged] = [await p99('plain'), await p99('hedged')];
  const extra = provider.calls.length / CALLS - 2;
  console.log(`p99 is ${plain} ms plain and ${hedged} ms hedged, for ${(extra * 100).toFixed(1)}% more calls`);
  expect([hedged <= plain / 2, extra <= 0.1]).toEqual([true, true]);
}, 300_000);

test('a candidate that turns slow', async () => {
  const simulator = await simulatedProvider();
  const { load } = await startReplicas([simulator.as('p'), alias('chat', ['p/a', 'p/b']), ...caller()]);
  async function secondsUntil(delayMs, holds) {
    simulator.behave({ model: 'a', delayMs }, { delayMs: 50 });
    const started = performance.now();
    await load((_, seen) => seen.length >= 50 && holds(shareOf(seen.slice(-50), 'a')), { stream: true });
    return ((performance.now() - started) / 1000).toFixed(1);
  }
  await secondsUntil(50, () => true);
  await load(calls(300), { stream: true });

  const [lost, regained] = [
    await secondsUntil(1000, (share) => share < 0.2),
    await secondsUntil(50, (share) => share > 0.4),
  ];
  console.log(
    `Its share of the last 50 calls fell from 50% to under 20% in ${lost} s, and was back over 40% in ${regained} s`,
  );
  expect(Number(lost)).toBeLessThan(10);
}, 300_000);
