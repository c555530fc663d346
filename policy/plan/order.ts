import type { Pin, Step } from './types.ts';

/** Draws by weight without replacement. Those with no weight follow, in the order given. */
export function drawByWeight<Item extends { readonly weight: number }>(
  items: readonly Item[],
  random: () => number,
): Item[] {
  if (items.length < 2) return [...items];
  // Each item runs an exponential race at the rate of its weight, which it wins in proportion to that weight.
  const finish = ({ weight }: Item) => (weight > 0 ? -Math.log(1 - random()) / weight : Number.MAX_VALUE);
  return items
    .map((item) => ({ item, time: finish(item) }))
    .sort((a, b) => a.time - b.time)
    .map(({ item }) => item);
}

/** State goes back to the model that made it, or failing that to its provider, ahead of any weight. */
export function pinnedFirst(steps: Step[], pin: Pin | undefined): Step[] {
  if (!pin) return steps;
  const atProvider = steps.filter(({ provider }) => provider.name === pin.provider);
  const home = atProvider.find(({ model }) => model === pin.model) ?? atProvider[0];
  return home ? [{ ...home, reason: 'pinned', onlyOnTrigger: false }, ...steps.filter((step) => step !== home)] : steps;
}
