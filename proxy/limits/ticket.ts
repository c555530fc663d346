import { type Backend, type Change, type Claim, type ClaimState, leasesKey } from '../../store/backend.ts';

/** A claim in its scope. */
export interface Ticket {
  readonly scope: string;
  readonly claim: Claim;
  /** For a counter, when its period began. */
  readonly since?: number;
  /** Hears of each new stretch of a counter's spend that a settlement of this ticket reveals. */
  readonly onSpend?: (from: number, to: number) => void;
}

export interface Scoped {
  readonly scope: string;
  readonly change: Change;
  readonly onSpend?: Ticket['onSpend'];
}

/** A killed replica's slots and holds heal after this long. */
export const LEASE_MS = 10_000;
const MAX_BATCH = 200;

/** Runs an operation on each scope's items, all at once, and returns the results in the order of the items. */
export async function perScope<Item extends { scope: string }, Result>(
  items: readonly Item[],
  run: (scope: string, items: Item[]) => Promise<readonly Result[]>,
  batchSize = Infinity,
): Promise<Result[]> {
  const batches = new Map<string, { scope: string; items: Item[]; places: number[] }[]>();
  items.forEach((item, place) => {
    const { scope } = item;
    const list = batches.get(scope) ?? [];
    batches.set(scope, list);
    const last = list.at(-1);
    if (!last || last.items.length >= batchSize) list.push({ scope, items: [item], places: [place] });
    else {
      last.items.push(item);
      last.places.push(place);
    }
  });
  const results: Result[] = [];
  await Promise.all(
    [...batches.values()].flat().map(async (batch) => {
      const found = await run(batch.scope, batch.items);
      for (const [index, place] of batch.places.entries()) results[place] = found[index] as Result;
    }),
  );
  return results;
}

const claimsOf = (tickets: readonly Ticket[]) => tickets.map(({ claim }) => claim);

export const takeEach = (backend: Backend, tickets: readonly Ticket[]): Promise<ClaimState[]> =>
  perScope(tickets, async (scope, some) => (await backend.take(scope, claimsOf(some), LEASE_MS)).states);

export const readEach = (backend: Backend, tickets: readonly Ticket[]): Promise<ClaimState[]> =>
  perScope(tickets, async (scope, some) => (await backend.read(scope, claimsOf(some))).states, MAX_BATCH);

export const applyEach = (backend: Backend, changes: readonly Scoped[]) =>
  perScope(
    changes,
    async (scope, some) =>
      (
        await backend.apply(
          scope,
          some.map(({ change }) => change),
          LEASE_MS,
        )
      ).shifts,
    MAX_BATCH,
  );

/** The changes that keep a claim alive, or bring it back. */
export function renewalsOf({ scope, claim }: Ticket, state: ClaimState | undefined): Scoped[] {
  if (claim.kind === 'breaker') return probeChanges(scope, claim, state, 'lease');
  if (claim.kind === 'counter') return claim.amount > 0 ? [{ scope, change: { ...claim, kind: 'hold' } }] : [];
  return claim.kind === 'slots' ? slotChanges(scope, claim, 'lease') : [];
}

/** The changes that free a slot, or correct a bucket from its estimate to what was used. */
export function returnsOf({ scope, claim }: Ticket, state: ClaimState | undefined, used: number): Scoped[] {
  if (claim.kind === 'breaker') return probeChanges(scope, claim, state, 'free');
  if (claim.kind === 'slots') return slotChanges(scope, claim, 'free');
  if (claim.kind !== 'bucket' || used === claim.cost) return [];
  const buckets = claim.share && state?.fromShare ? [claim, claim.share] : [claim];
  return buckets.map(({ key, capacity, perMinute }) => ({
    scope,
    change: { kind: 'refill', key, capacity, perMinute, amount: claim.cost - used },
  }));
}

const slotChanges = (scope: string, claim: Claim & { kind: 'slots' }, kind: 'lease' | 'free'): Scoped[] =>
  (claim.share ? [claim, claim.share] : [claim]).map(({ key }) => ({ scope, change: { kind, key, hold: claim.hold } }));

const probeChanges = (
  scope: string,
  { key, hold }: Claim & { kind: 'breaker' },
  state: ClaimState | undefined,
  kind: 'lease' | 'free',
): Scoped[] =>
  state?.breaker && state.breaker.phase !== 'closed' ? [{ scope, change: { kind, key: leasesKey(key), hold } }] : [];
