import type { Bucket, Claim } from '../../store/backend.ts';

/** The part of a budget's remainder that all the replicas together may spend while they are cut off. */
const PART_OF_REMAINDER = 1 / 10;

/** One spell without the shared store, in which a replica enforces its own share of everything. */
export class Outage {
  readonly since = Date.now();
  readonly #replicas: number;

  constructor(replicas: number) {
    this.#replicas = replicas;
  }

  /** `remainder` is what the budget had left when it was last seen. */
  allowance(remainder: number): number {
    return Math.max(0, Math.floor((remainder * PART_OF_REMAINDER) / this.#replicas));
  }

  /** A counter's share is `counterLimit`. */
  shareOf(claim: Claim, counterLimit: number): Claim {
    const replicas = this.#replicas;
    if (claim.kind === 'breaker') return claim;
    if (claim.kind === 'counter') return { ...claim, limit: counterLimit };
    if (claim.kind === 'slots') {
      const slots = <Slots extends { limit: number }>(given: Slots) => ({
        ...given,
        limit: Math.min(given.limit, Math.max(1, Math.floor(given.limit / replicas))),
      });
      return { ...slots(claim), share: claim.share && slots(claim.share) };
    }
    const bucket = <Given extends Bucket>(given: Given) => ({
      ...given,
      capacity: given.capacity / replicas,
      perMinute: given.perMinute / replicas,
    });
    return { ...bucket(claim), floor: (claim.floor ?? 0) / replicas, share: claim.share && bucket(claim.share) };
  }
}
