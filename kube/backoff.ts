const FIRST_MS = 100;
const LONGEST_MS = 5000;

/** The wait after this many failures in a row. It doubles, with jitter so that replicas do not retry in step. */
export const backoffMs = (failures: number): number =>
  Math.min(FIRST_MS * 2 ** (failures - 1), LONGEST_MS) * (0.5 + Math.random() / 2);
