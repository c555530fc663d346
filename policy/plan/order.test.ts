import { describe, expect, test } from 'vitest';
import { planner } from '../../test/support/planning.ts';
import { alias, priceBook, provider } from '../../test/support/resources.ts';

const PRICES = priceBook('prices', {
  prices: [
    { model: 'a', input: 1, output: 30 },
    { model: 'b', input: 5, output: 5 },
  ],
});
const planFor = (candidates, spec) =>
  planner([
    provider('p'),
    alias(
      'chat',
      candidates.map((name) => `p/${name}`),
      spec,
    ),
    PRICES,
  ]);
const healthy = { score: 1, inFlight: 0, headroom: 1 };
const signals = (byModel) => ({ healthOf: ({ model }) => ({ ...healthy, ...byModel[model] }) });
const firsts = (count, plan) => Array.from({ length: count }, (_, turn) => plan(turn).steps[0].model);
const share = (models, wanted) => models.filter((model) => model === wanted).length / models.length;

test.each([
  ['cheapest', {}, { inputTokens: 10 }, 'b a c standby'],
  ['cheapest', {}, { inputTokens: 100_000 }, 'a b c standby'],
  ['fastest', { a: { typicalMs: 900 }, b: { typicalMs: 200 } }, {}, 'c b a standby'],
  ['leastBusy', { a: { inFlight: 3 }, b: { inFlight: 1 }, c: { inFlight: 4 } }, {}, 'b c a standby'],
  ['mostHeadroom', { a: { headroom: 0.5 }, b: { headroom: 0.2 } }, {}, 'c a b standby'],
])('%s, with %j and %j', (strategy, health, facts, order) => {
  const candidates = ['standby=0', 'a', 'b', 'c=200'];
  const call = { choices: 1, ...facts };
  for (const { steps } of [
    planFor(candidates, { strategy })(call, signals(health)),
    planFor(candidates)({ ...call, strategy }, signals(health)),
  ]) {
    expect([steps.map(({ model }) => model).join(' '), steps[0].reason]).toEqual([order, strategy]);
  }
});

test.each([
  ['weighted', 1, 0.25],
  ['weighted', 0.1, 0.032],
  ['cheapest', 0.6, 1],
  ['cheapest', 0.1, 0.1],
])('under %s, a score of %d gets a share of %d', (strategy, score, expected) => {
  const plan = planFor(['a=75', 'b=25'], { strategy });
  expect(
    share(
      firsts(10_000, () => plan({ choices: 1 }, signals({ b: { score } }))),
      'b',
    ),
  ).toBeCloseTo(expected, 1.6);
});

describe.each(['weighted', 'cheapest', 'fastest', 'leastBusy', 'mostHeadroom'])('under %s', (strategy) => {
  const health = signals({
    a: { typicalMs: 900, inFlight: 50, headroom: 0.2 },
    b: { typicalMs: 200, inFlight: 0, headroom: 0.9 },
  });

  test.each([
    ['the best', 'b', 'a'],
    ['the worst', 'a', 'b'],
  ])('a canary that is %s has its share', (_, model, stable) => {
    const rollout = { candidate: { provider: 'p', model }, steps: [5, 100] };
    const [own, asked] = [planFor([stable], { strategy, rollout }), planFor([stable], { rollout })];
    for (const plan of [
      () => own({ choices: 1 }, health),
      () => asked({ choices: 1, strategy }, health),
      (turn) => own({ choices: 1, affinity: `conversation ${turn}` }, health),
    ])
      expect(share(firsts(5000, plan), model)).toBeCloseTo(0.05, 1.7);
  });
});

test('beside a canary, the strategy still orders the other candidates', () => {
  const rollout = { candidate: { provider: 'p', model: 'next' }, steps: [50] };
  const plan = planFor(['a', 'b'], { strategy: 'cheapest', rollout });
  const orderOf = ({ steps }) => steps.map(({ model, reason }) => `${model}:${reason}`).join(' ');
  expect(new Set(Array.from({ length: 100 }, () => orderOf(plan({ choices: 1 }))))).toEqual(
    new Set(['next:weighted b:cheapest a:cheapest', 'b:cheapest a:cheapest next:weighted']),
  );
});

describe('stickiness', () => {
  const homes = (candidates, spec) => {
    const plan = planFor(candidates, spec);
    return firsts(5000, (turn) => plan({ affinity: `conversation ${turn}` }));
  };

  test('a change of weight moves only as many conversations as it must, and only to the model that gained', () => {
    const [before, after] = [homes(['a=45', 'b=45', 'c=10']), homes(['c=30', 'b=35', 'a=35'])];
    const moved = after.filter((model, turn) => model !== before[turn]);
    expect(new Set(moved)).toEqual(new Set('c'));
    expect([share(before, 'c'), moved.length / after.length]).toEqual([
      expect.closeTo(0.1, 1.5),
      expect.closeTo(0.2, 1.5),
    ]);
  });

  test('can be turned off', () => {
    const seen = (sticky) => {
      const plan = planFor(['a', 'b'], { sticky });
      return new Set(firsts(50, () => plan({ affinity: 'one' }))).size;
    };
    expect([seen(true), seen(false)]).toEqual([1, 2]);
  });
});

test('a model leaves every plan when it retires', () => {
  const retiresAt = '2030-01-01T01:00:00+01:00';
  const plan = planner([provider('p', { models: [{ name: 'old', retiresAt }] }), alias('chat', ['p/old', 'p/new=0'])]);
  const at = (now) => plan({}, { now });
  expect(at(Date.UTC(2030, 0) - 1).dropped).toEqual([]);
  expect(at(Date.UTC(2030, 0))).toMatchObject({ steps: [{ model: 'new' }], dropped: [{ reason: 'retired' }] });
});
