import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';
import { COMPLETION, calls, shareOf, startReplicas } from '../support/replicas.ts';
import { alias, caller, chain, settings } from '../support/resources.ts';

const ONLY_EARNED = settings({ retryBudget: { ratio: 0.1, minPerSecond: 0 } });
/** What a full retry budget holds, under those settings. */
const SAVED = 5;

const withBackup = async (primary, providerSpec, ...more) => [
  primary.as('primary', providerSpec),
  (await simulatedProvider()).as('backup'),
  alias('chat', ['primary/first', 'backup/second=0'], { fallbackChain: 'c' }),
  chain('c', { retry: { backoff: '1ms' } }),
  ...caller(),
  ...more,
];

test('a dead primary costs callers no error, gets only single probes, and is used again when it returns', async () => {
  const state = { dead: true, open: 0, mostOpen: 0 };
  const primary = await scriptedProvider(async (response) => {
    state.mostOpen = Math.max(state.mostOpen, ++state.open);
    await sleep(30);
    state.open--;
    jsonReply(COMPLETION, state.dead ? 503 : 200)(response);
  });
  const { load, recordsOf } = await startReplicas(
    await withBackup(primary, { breaker: { cooldown: '50ms', maxCooldown: '50ms' } }),
  );
  const opened = () => recordsOf('breaker').filter(({ to }) => to === 'open').length;
  const seen = await load(calls(60));

  state.mostOpen = 0;
  const before = primary.calls.length;
  seen.push(...(await load(() => primary.calls.length >= before + 8)));
  expect([shareOf(seen, 'second'), state.mostOpen]).toEqual([1, 1]);
  await expect.poll(opened).toBeGreaterThan(8);

  state.dead = false;
  await load((_, answers) => answers.filter(({ outcome }) => outcome === 'first').length >= 3);
  expect(shareOf(await load(calls(30)), 'first')).toBe(1);
  await expect.poll(() => recordsOf('breaker').filter(({ to }) => to === 'closed')).toHaveLength(1);
});

test("one replica's 429 rests the model for them all", async () => {
  const primary = await simulatedProvider();
  primary.behave({ fault: 'fail', status: 429, retryAfterSeconds: 120, times: 1 });
  const { gateways, load } = await startReplicas(await withBackup(primary));
  await gateways[0].ask();
  expect([shareOf(await load(calls(30)), 'second'), primary.calls.length]).toEqual([1, 1]);
});

test('a brownout raises traffic by no more than the retry budget', async () => {
  const primary = await scriptedProvider((response) =>
    jsonReply(COMPLETION, primary.calls.length % 3 ? 200 : 503)(response),
  );
  const { load } = await startReplicas(
    await withBackup(primary, { breaker: { consecutiveFailures: 1000, failureRatio: 1 } }, ONLY_EARNED),
  );
  const seen = await load(calls(600));
  expect(shareOf(seen, 'first') + shareOf(seen, 'second')).toBeCloseTo(1, 9);
  expect(primary.calls.length).toBeGreaterThan(600 + 40);
  expect(primary.calls.length).toBeLessThanOrEqual(600 + 60 + SAVED);
});

test('a candidate that turns slow loses most of its share, and wins it back', async () => {
  const simulator = await simulatedProvider();
  const { load } = await startReplicas([simulator.as('p'), alias('chat', ['p/a', 'p/b']), ...caller()]);
  const until = (holds) =>
    load((_, seen) => seen.length >= 100 && holds(shareOf(seen.slice(-100), 'a')), { stream: true });
  await until((share) => share > 0.4);

  simulator.behave({ model: 'a', delayMs: 1000 });
  const slowSpell = await until((share) => share < 0.12);
  simulator.behave({});
  const recovery = await until((share) => share > 0.4);

  expect(new Set([...slowSpell, ...recovery].map(({ outcome }) => outcome))).toEqual(new Set('ab'));
}, 120_000);

test('hedging at p95 cuts off a 3% slow tail, for at most 10% more calls', async () => {
  let tail = false;
  const provider = await scriptedProvider(async (response) => {
    await sleep(tail && provider.calls.length % 33 === 0 ? 2000 : 20);
    jsonReply(COMPLETION)(response);
  });
  const { load, recordsOf } = await startReplicas([
    provider.as('p'),
    alias('chat', ['p/only'], { fallbackChain: 'c' }),
    chain('c', { hedge: { after: 'p95' } }),
    settings({ retryBudget: { ratio: 0.09, minPerSecond: 0 } }),
    ...caller(),
  ]);
  await load(calls(300));
  tail = true;
  const before = provider.calls.length;

  expect(shareOf(await load(calls(660)), 'only')).toBe(1);

  expect(provider.calls.length - before).toBeLessThanOrEqual(660 * 1.1);
  await expect
    .poll(() => recordsOf('call').filter(({ attempts }) => attempts[1]?.class === 'ok').length)
    .toBeGreaterThanOrEqual(10);
}, 120_000);
