import type { CredentialRef, Provider } from '../../policy/snapshot.ts';

const REST_MS = 60_000;

/** Chooses among a provider's keys, and remembers for a while the ones that were rejected. */
export class CredentialPool {
  readonly #restingUntil = new Map<string, number>();
  readonly #turns = new WeakMap<Provider, number>();

  /** The key that made a call's state comes first. Then active keys in turn, standbys, and resting keys. */
  choose(provider: Provider, rejected: ReadonlySet<string>, now: number, pinned?: string): CredentialRef | undefined {
    const left = provider.credentials?.filter(({ id }) => !rejected.has(id)) ?? [];
    if (left.length < 2) return left[0];
    const maker = left.find(({ id }) => id === pinned);
    if (maker) return maker;
    const rank = ({ id, standby }: CredentialRef) => ((this.#restingUntil.get(id) ?? 0) > now ? 2 : Number(standby));
    const best = Math.min(...left.map(rank));
    const equals = left.filter((credential) => rank(credential) === best);
    const turn = this.#turns.get(provider) ?? 0;
    this.#turns.set(provider, turn + 1);
    return equals[turn % equals.length];
  }

  rest(id: string, now: number): void {
    for (const [other, until] of this.#restingUntil) if (until <= now) this.#restingUntil.delete(other);
    this.#restingUntil.set(id, now + REST_MS);
  }
}
