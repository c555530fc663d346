import type { FallbackChainSpec } from '../../crds/schema/fallback-chain.ts';
import type { ModelAliasSpec } from '../../crds/schema/model-alias.ts';
import type { PriceBookSpec, RatesSpec } from '../../crds/schema/price-book.ts';
import { nanoUsd } from '../money.ts';
import { findPrice } from '../pricing.ts';
import type { FieldPath } from '../problem.ts';
import { type ModelRef, modelId, type Price, type PriceBook, type Rates, type Tables } from '../snapshot.ts';
import { type Entry, error, fallBack, type Report, warning } from './report.ts';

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

/** Names the models that no book prices. A policy with no books at all has not asked for costs. */
export function checkPriced(
  aliases: readonly Entry<ModelAliasSpec>[],
  chains: readonly Entry<FallbackChainSpec>[],
  tables: Pick<Tables, 'providers' | 'models' | 'prices'>,
): void {
  if (tables.prices.size === 0) return;
  const check = (report: Report, path: FieldPath, { provider, model }: Partial<ModelRef>) => {
    if (!provider || !model || !tables.providers.has(provider)) return;
    if (findPrice(tables, { provider, model }, Infinity)) return;
    const message = `no PriceBook lists ${modelId({ provider, model })}, so its calls have no cost`;
    report.problems.push(warning('NoPrice', [...path, 'model'], message, "Add a price, or set the model's priceAs."));
  };
  for (const { spec, report } of aliases) {
    for (const [index, candidate] of spec?.candidates.entries() ?? [])
      check(report, ['spec', 'candidates', index], candidate);
  }
  for (const { spec, report } of chains) {
    for (const [index, step] of spec?.steps?.entries() ?? []) check(report, ['spec', 'steps', index], step);
  }
}
