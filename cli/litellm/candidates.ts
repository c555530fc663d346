import type { Candidate } from '../../policy/snapshot.ts';
import type { PlacedDeployment } from './providers.ts';
import { between } from './readings.ts';

const MAX_WEIGHT = 1_000_000;
const WEIGHT = between(0, 1e12);
const ORDER = between(-1e6, 1e6);

/** LiteLLM draws by the first of weight, rpm and tpm that any deployment has. One without it is never drawn. */
function sharesOf(deployments: readonly PlacedDeployment[], drawsByRate: boolean): number[] {
  const measures = [
    deployments.map(({ param }) => param('weight').read(WEIGHT) ?? 0),
    ...(drawsByRate ? (['rpm', 'tpm'] as const) : []).map((rate) =>
      deployments.map(({ facts }) => facts.limits?.[rate] ?? 0),
    ),
  ];
  return measures.find((shares) => shares.some((share) => share > 0)) ?? deployments.map(() => 100);
}

/** Whole numbers within the bound, in the same proportions. */
function toWeights(shares: readonly number[]): readonly number[] {
  const largest = Math.max(...shares);
  if (largest <= MAX_WEIGHT && shares.every(Number.isInteger)) return shares;
  const total = shares.reduce((sum, share) => sum + share);
  return shares.map((share) => share && Math.max(1, Math.round((share / total) * 10_000)));
}

/** Those with the lowest `order` share the traffic, and the others stand by in their order. */
export function candidatesOf(deployments: readonly PlacedDeployment[], drawsByRate: boolean): Candidate[] {
  const orderOf = ({ param }: PlacedDeployment) => param('order').read(ORDER) ?? Number.MAX_SAFE_INTEGER;
  const lowest = Math.min(...deployments.map(orderOf));
  const sorted = deployments.toSorted((a, b) => orderOf(a) - orderOf(b));
  const first = sorted.filter((deployment) => orderOf(deployment) === lowest);
  const weights = toWeights(sharesOf(first, drawsByRate));
  for (const { param } of sorted.slice(first.length)) param('weight').lose('standbys are tried in turn, not by weight');
  return sorted.map(({ provider, facts }, index) => ({ provider, model: facts.name, weight: weights[index] ?? 0 }));
}
