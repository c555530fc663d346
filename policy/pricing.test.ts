import fc from 'fast-check';
import { expect, test } from 'vitest';
import { priceBook, provider } from '../test/support/resources.ts';
import { compile } from './compile/compile.ts';
import { formatUsd, nanoUsd } from './money.ts';
import { costOf, findPrice } from './pricing.ts';
import { NO_USAGE } from './usage.ts';

const REF = { provider: 'p', model: 'm' };

function cost(price, usage) {
  const { snapshot } = compile([priceBook('book', { prices: [{ model: 'm', ...price }] })]);
  return formatUsd(costOf({ ...NO_USAGE, ...usage }, findPrice(snapshot, REF, 0)));
}

test('each bucket is priced once, and reasoning not again', () => {
  expect(
    cost({ input: 3, output: 15, cacheWrite: 3.75 }, { input: 3, cacheWrite: 12_304, output: 550, reasoning: 500 }),
  ).toBe('0.054399');
});

test('cache rates default to input, and the hour rate to the write rate', () => {
  expect(cost({ input: 2, output: 0 }, { cacheRead: 1e6, cacheWrite: 1e6, cacheWrite1h: 1e6 })).toBe('6');
  expect(cost({ input: 2, output: 0, cacheWrite: 5 }, { cacheWrite1h: 1e6 })).toBe('5');
});

test('a tier is chosen by the whole prompt, and prices every bucket', () => {
  const tiers = [100, 200].map((aboveInputTokens) => ({
    aboveInputTokens,
    input: aboveInputTokens,
    output: aboveInputTokens,
  }));
  const price = { input: 1, output: 1, tiers };
  expect(cost(price, { input: 50, cacheRead: 50, output: 900 })).toBe('0.001');
  expect(cost(price, { input: 50, cacheRead: 51, output: 899 })).toBe('0.1');
  expect(cost(price, { input: 1, cacheWrite1h: 200, output: 799 })).toBe('0.2');
});

test('a tiny call rounds up to a nano-dollar, and a huge one stays exact', () => {
  expect(cost({ input: 0.0001, output: 0 }, { input: 1 })).toBe('0.000000001');
  expect(cost({ input: 99_999.999999999, output: 0 }, { input: 1e9 })).toBe('99999999.999999');
});

test('any price with nine decimal places is held exactly', () => {
  fc.assert(fc.property(fc.bigInt(0n, 10n ** 14n), (nano) => BigInt(nanoUsd(Number(formatUsd(nano)))) === nano));
});

test('the newest book in effect that lists the model wins, and in it the entry for the provider', () => {
  const entry = (input, rest = {}) => ({ model: 'base', input, output: 0, ...rest });
  const { snapshot } = compile([
    provider('p', { models: [{ name: 'm', priceAs: 'base' }] }),
    priceBook('old', { prices: [entry(1), entry(2, { provider: 'p' }), entry(3, { provider: 'other' })] }),
    priceBook('new', { effectiveFrom: '2026-06-01T00:00:00Z', prices: [entry(4)] }),
    priceBook('unrelated', { effectiveFrom: '2026-07-01T00:00:00Z', prices: [entry(5, { model: 'x' })] }),
  ]);
  const at = (time) => findPrice(snapshot, REF, Date.parse(time));
  expect(at('2026-05-31T23:59:59Z')).toMatchObject({ book: 'old', rates: { input: 2e9 } });
  expect([at('2026-06-01T00:00:00Z').book, at('2026-08-01T00:00:00Z').book]).toEqual(['new', 'new']);
  expect(findPrice(snapshot, { provider: 'p', model: 'unlisted' }, Infinity)).toBeUndefined();
});
