import fc from 'fast-check';
import { expect, test } from 'vitest';
import { planner } from '../../test/support/planning.ts';
import { alias, priceBook, provider, tenant } from '../../test/support/resources.ts';
import { compile } from '../compile/compile.ts';
import { costOf, multiplierOf } from '../pricing.ts';
import { periodAt } from './period.ts';
import { boundedCap, worstCase } from './worst-case.ts';

test.each([
  ['hour', '2028-02-29T23', '2028-03-01T00'],
  ['day', '2028-02-29T00', '2028-03-01T00'],
  ['week', '2028-02-28T00', '2028-03-06T00'],
  ['month', '2028-02-01T00', '2028-03-01T00'],
])('the %s that holds the last moment of a leap day', (period, ...edges) => {
  const { start, end } = periodAt(period, Date.parse('2028-02-29T23:59:59.999Z'));
  expect([start, end]).toEqual(edges.map((edge) => Date.parse(`${edge}:00:00Z`)));
});

const stepFor = (price, facts = {}) =>
  planner([
    provider('p', { models: [{ name: 'm', ...facts }] }),
    alias('chat', ['p/m']),
    priceBook('b', { prices: [{ model: 'm', ...price }] }),
  ])().steps[0];

test('no usage within the bounds costs more than the worst case, whatever the tiers', () => {
  const rate = fc.nat(100_000).map((thousandths) => thousandths / 1000);
  const rates = { input: rate, output: rate, cacheRead: rate, cacheWrite: rate, cacheWrite1h: rate };
  const tiers = fc.uniqueArray(fc.record({ ...rates, aboveInputTokens: fc.integer({ min: 1, max: 4000 }) }), {
    maxLength: 3,
    selector: (tier) => tier.aboveInputTokens,
  });
  const prices = fc.record({
    ...rates,
    tiers,
    serviceTiers: rate.map((multiplier) => [{ name: 'priority', multiplier }]),
  });
  const count = fc.nat(1000);
  const usages = fc.record({ input: count, cacheRead: count, cacheWrite: count, cacheWrite1h: count, output: count });

  fc.assert(
    fc.property(prices, usages, count, fc.constantFrom('priority', undefined), (price, usage, slack, tier) => {
      const step = stepFor(price);
      const inputBound = usage.input + usage.cacheRead + usage.cacheWrite + usage.cacheWrite1h + slack;
      const { usd } = worstCase(step, { inputBound, choices: 2 }, Math.ceil(usage.output / 2));
      expect(Number(costOf(usage, step.price, multiplierOf(step.price, tier)))).toBeLessThanOrEqual(usd);
    }),
  );
});

test.each([
  ["the caller's own cap", { outputCap: 70_000 }, {}, 1, Infinity, 70_000],
  ["the model's maximum", {}, { maxOutputTokens: 30_000 }, 1000, Infinity, 30_000],
  ['an assumed maximum', {}, {}, 1000, Infinity, 8192],
  ['the context left', { inputTokens: 1000 }, { contextWindow: 4000 }, 1000, Infinity, 2500],
  ['a twentieth of what is left', {}, {}, 1, Infinity, 5000],
  ['the same, over two choices', { choices: 2 }, {}, 1, Infinity, 2500],
  ['a useful size near the end', {}, {}, 0.05, Infinity, 1024],
  ['all that is left at the very end', {}, {}, 0.005, Infinity, 500],
  ['what the ceiling affords', {}, {}, 1000, 0.03, 3000],
])('a bounded call gets %s', (_, demand, facts, leftUsd, ceilingUsd, expected) => {
  const step = stepFor({ input: 0, output: 10 }, facts);
  expect(
    boundedCap(
      step,
      { inputTokens: 1, inputBound: 1, choices: 1, ...demand },
      { usd: leftUsd * 1e9, tokens: Infinity },
      ceilingUsd * 1e9,
    ),
  ).toBe(expected);
});

test("a budget's count outlives a change to its amount or its action, and its id is a stored format", () => {
  const idOf = (budget) =>
    compile([tenant('t', { budgets: [{ period: 'month', usd: 1, ...budget }] })]).snapshot.tenants.get('t').budgets[0]
      .id;
  expect([idOf({}), idOf({ usd: 2, onBreach: 'notify', alertAt: [0.5] })]).toEqual(Array(2).fill('cf28eb3ab2e67f7d'));
  expect(idOf({ feature: 'search' })).not.toBe(idOf({}));
});
