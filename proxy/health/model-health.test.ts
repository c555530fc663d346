import { expect, test } from 'vitest';
import { seededRandom } from '../../test/support/planning.ts';
import { ModelHealth } from './model-health.ts';

/** Offers a model half of 20 calls a second, less what its score turns away, and gives its share of each second. */
function traffic() {
  const [health, random] = [new ModelHealth(), seededRandom(1)];
  let now = 0;
  const run = (seconds, answer) =>
    Array.from({ length: seconds }, () => {
      for (let call = 0; call < 20; call++, now += 50) {
        const score = health.score(now);
        if (random() >= score / (1 + score)) continue;
        const { waitMs, failed = false } = answer(random);
        health.count(failed, now);
        if (!failed) health.timings(true).add(waitMs, 1, now);
      }
      return health.score(now) / (1 + health.score(now));
    });
  return { health, run, now: () => now };
}
const usual = (random) => ({ waitMs: 300 + random() * 400 });

test('ordinary jitter, one outlier and one failure move no traffic at all', () => {
  const { health, run, now } = traffic();
  expect(new Set(run(60, usual))).toEqual(new Set([0.5]));
  health.timings(true).add(60_000, 1, now());
  health.count(true, now());
  expect(health.score(now())).toBe(1);
});

test.each([
  ['slow', () => ({ waitMs: 4000 })],
  ['unreliable', (random) => ({ waitMs: 500, failed: random() < 0.7 })],
])('a model that turns %s loses most of its share within 10 s, keeps a trickle, and wins it back', (_, trouble) => {
  const { run } = traffic();
  run(30, usual);
  const shares = run(60, trouble).slice(9);
  expect([Math.min(...shares) > 0.04, shares[0] < 0.2, shares.sort()[25] < 0.1]).toEqual([true, true, true]);
  expect(run(15, usual).at(-1)).toBe(0.5);
});

test('stale signals are ignored', () => {
  const { health, run, now } = traffic();
  run(30, usual);
  run(10, () => ({ waitMs: 9000 }));
  health.providerUse.set(1, now());
  expect([health.score(now()), health.score(now() + 30_000), health.typicalMs(true, now() + 301_000)]).toEqual([
    0.05,
    1,
    undefined,
  ]);
});

test("the provider's headroom counts against its score, and our own limits do not", () => {
  const health = new ModelHealth();
  health.limitUse.set(1, 0);
  expect(health.summary(true, 0)).toMatchObject({ score: 1, headroom: 0 });
  health.providerUse.set(0.95, 0);
  expect(health.score(0)).toBeCloseTo(0.5);
});
