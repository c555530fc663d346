import type { PriceBookSpec, RatesSpec } from '../../crds/schema/price-book.ts';
import { nanoUsd } from '../money.ts';
import { modelId, type Price, type PriceBook, type Rates, type Tables } from '../snapshot.ts';
import { type Entry, error, fallBack, type Report } from './report.ts';

export function compilePrices(entries: readonly Entry<PriceBookSpec>[], previous: Tables) {
  const priceBooks = new Map<string, PriceBook>();
  const prices = new Map<string, Price[]>();
  const add = (model: string, price: Price) => prices.set(model, [...(prices.get(model) ?? []), price]);

  for (const { name, spec, report } of entries) {
    if (spec && hasNoRepeats(spec, report)) {
      const effectiveFrom = spec.effectiveFrom === undefined ? 0 : Date.parse(spec.effectiveFrom);
      priceBooks.set(name, { effectiveFrom });
      for (const { model, provider, tiers = [], serviceTiers, ...rates } of spec.prices) {
        add(model, { book: name, effectiveFrom, provider, rates: toRates(rates), tiers: toTiers(tiers), serviceTiers });
      }
      report.summary = String(spec.prices.length);
      continue;
    }
    const kept = fallBack(report, previous.priceBooks.get(name));
    if (!kept) continue;
    priceBooks.set(name, kept);
    for (const [model, earlier] of previous.prices) {
      for (const price of earlier) if (price.book === name) add(model, price);
    }
  }
  for (const list of prices.values()) list.sort(byPrecedence);
  return { priceBooks, prices };
}

/** The newest book, then an entry for one provider, then the book whose name sorts last. */
const byPrecedence = (a: Price, b: Price): number =>
  b.effectiveFrom - a.effectiveFrom ||
  Number(b.provider !== undefined) - Number(a.provider !== undefined) ||
  Number(b.book > a.book) - Number(b.book < a.book);

const toRates = ({
  input,
  output,
  cacheRead = input,
  cacheWrite = input,
  cacheWrite1h = cacheWrite,
}: RatesSpec): Rates => ({
  input: nanoUsd(input),
  output: nanoUsd(output),
  cacheRead: nanoUsd(cacheRead),
  cacheWrite: nanoUsd(cacheWrite),
  cacheWrite1h: nanoUsd(cacheWrite1h),
});

const toTiers = (tiers: readonly (RatesSpec & { aboveInputTokens: number })[]): Price['tiers'] =>
  tiers
    .map((tier) => ({ aboveInputTokens: tier.aboveInputTokens, rates: toRates(tier) }))
    .sort((a, b) => b.aboveInputTokens - a.aboveInputTokens);

function hasNoRepeats({ prices }: PriceBookSpec, report: Report): boolean {
  const seen = new Set<string>();
  prices.forEach(({ provider = '', model }, index) => {
    const id = modelId({ provider, model });
    if (seen.has(id)) {
      report.problems.push(
        error('InvalidSpec', ['spec', 'prices', index], `prices "${model}" again`, 'Remove one entry.'),
      );
    }
    seen.add(id);
  });
  return seen.size === prices.length;
}
