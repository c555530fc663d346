import { type ModelRef, modelId, type Price, type Tables } from './snapshot.ts';
import { promptTokens, type Usage } from './usage.ts';

const BUCKETS = ['input', 'output', 'cacheRead', 'cacheWrite', 'cacheWrite1h'] as const;
const TOKENS_PER_RATE = 1_000_000n;

/** The price in effect at `now`. It goes by policy's name for the model, never by the name in an answer. */
export function findPrice(tables: Pick<Tables, 'models' | 'prices'>, ref: ModelRef, now: number): Price | undefined {
  const pricedAs = tables.models.get(modelId(ref))?.priceAs ?? ref.model;
  return tables.prices
    .get(pricedAs)
    ?.find(({ effectiveFrom, provider = ref.provider }) => effectiveFrom <= now && provider === ref.provider);
}

/** Nano-dollars, rounded up once. */
export function costOf(usage: Usage, price: Price): bigint {
  const prompt = promptTokens(usage);
  const { rates } = price.tiers.find(({ aboveInputTokens }) => prompt > aboveInputTokens) ?? price;
  let total = 0n;
  for (const bucket of BUCKETS) total += BigInt(usage[bucket]) * BigInt(rates[bucket]);
  return (total + TOKENS_PER_RATE - 1n) / TOKENS_PER_RATE;
}
