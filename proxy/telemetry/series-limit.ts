const OVERFLOW = '_other';

/**
 * Labels come only from policy, but policy changes over a long life. Past `limit` label sets, a new one is folded
 * into a single overflow series.
 */
export function seriesLimit(limit: number): <Labels extends Record<string, string>>(labels: Labels) => Labels {
  const seen = new Set<string>();
  return (labels) => {
    const identity = Object.values(labels).join('\n');
    if (seen.size < limit) seen.add(identity);
    if (seen.has(identity)) return labels;
    return Object.fromEntries(Object.keys(labels).map((name) => [name, OVERFLOW])) as typeof labels;
  };
}
