import {
  type Applied,
  type Backend,
  type Change,
  type Claim,
  type ClaimState,
  leasesKey,
  type Reading,
} from '../../store/backend.ts';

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
function perScope<Item extends { scope: string }, Part, Outcome, Result>(
  items: readonly Item[],
  partOf: (item: Item) => Part,
  run: (scope: string, parts: Part[]) => Promise<Outcome>,
  resultsOf: (outcome: Outcome) => readonly Result[],
  batchSize = Infinity,
): Promise<Result[]> {
  const batches: { scope: string; parts: Part[]; places: number[] }[] = [];
  const latest = new Map<string, (typeof batches)[number]>();
  items.forEach((item, place) => {
    let batch = latest.get(item.scope);
    if (!batch || batch.parts.length >= batchSize) {
      batch = { scope: item.scope, parts: [], places: [] };
      batches.push(batch);
      latest.set(item.scope, batch);
    }
    batch.parts.push(partOf(item));
    batch.places.push(place);
  });
  return Promise.all(batches.map(({ scope, parts }) => run(scope, parts))).then((outcomes) => {
    const results: Result[] = new Array(items.length);
    batches.forEach(({ places }, number) => {
      const found = resultsOf(outcomes[number] as Outcome);
      for (let index = 0; index < places.length; index++) results[places[index] as number] = found[index] as Result;
    });
    return results;
  });
}

const claimOf = ({ claim }: Ticket) => claim;
const changeOf = ({ change }: Scoped) => change;
const statesOf = ({ states }: Reading) => states;
const shiftsOf = ({ shifts }: Applied) => shifts;

export const takeEach = (backend: Backend, tickets: readonly Ticket[]): Promise<ClaimState[]> =>
  perScope(tickets, claimOf, (scope, claims) => backend.take(scope, claims, LEASE_MS), statesOf);

export const readEach = (backend: Backend, tickets: readonly Ticket[]): Promise<ClaimState[]> =>
  perScope(tickets, claimOf, (scope, claims) => backend.read(scope, claims), statesOf, MAX_BATCH);

export const applyEach = (backend: Backend, changes: readonly Scoped[]) =>
  perScope(changes, changeOf, (scope, some) => backend.apply(scope, some, LEASE_MS), shiftsOf, MAX_BATCH);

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
