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
