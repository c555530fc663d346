import { type ModelRef, modelId, type Price, type Tables } from './snapshot.ts';
import { promptTokens, type Usage } from './usage.ts';

const BUCKETS = ['input', 'output', 'cacheRead', 'cacheWrite', 'cacheWrite1h'] as const;
/** A rate is for a million tokens, and a multiplier is held in thousandths. */
const DIVISOR = 1_000_000_000n;

/** None of these costs more than the listed rates. */
const ORDINARY_TIERS = ['auto', 'default', 'standard', 'standard_only', 'on_demand', 'flex', 'batch'];

/** The price in effect at `now`. It goes by policy's name for the model, never by the name in an answer. */
export function findPrice(tables: Pick<Tables, 'models' | 'prices'>, ref: ModelRef, now: number): Price | undefined {
  const pricedAs = tables.models.get(modelId(ref))?.priceAs ?? ref.model;
  return tables.prices
    .get(pricedAs)
    ?.find(({ effectiveFrom, provider = ref.provider }) => effectiveFrom <= now && provider === ref.provider);
}

/** Nano-dollars, rounded up once. */
export function costOf(usage: Usage, price: Price, multiplier = 1): bigint {
  const prompt = promptTokens(usage);
  const { rates } = price.tiers.find(({ aboveInputTokens }) => prompt > aboveInputTokens) ?? price;
  let total = 0n;
  for (const bucket of BUCKETS) if (usage[bucket] > 0) total += BigInt(usage[bucket]) * BigInt(rates[bucket]);
  return (total * BigInt(Math.round(multiplier * 1000)) + DIVISOR - 1n) / DIVISOR;
}

export const multiplierOf = (price: Price | undefined, tier: string | undefined): number =>
  price?.serviceTiers?.find(({ name }) => name === tier)?.multiplier ?? 1;

export const pricesTier = ({ serviceTiers = [] }: Price, tier: string | undefined): boolean =>
  tier === undefined || ORDINARY_TIERS.includes(tier) || serviceTiers.some(({ name }) => name === tier);
