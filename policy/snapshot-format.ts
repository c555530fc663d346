import { createHash } from 'node:crypto';
import type { Snapshot, Tables } from './snapshot.ts';

export const SNAPSHOT_FORMAT = 1;

export const EMPTY_TABLES: Tables = {
  providers: new Map(),
  models: new Map(),
  aliases: new Map(),
  spellings: new Map(),
  chains: new Map(),
  tenants: new Map(),
  keys: new Map(),
  jwtKeys: new Map(),
  guardrails: new Map(),
  settings: new Map(),
  priceBooks: new Map(),
  prices: new Map(),
};

const TABLE_NAMES = Object.keys(EMPTY_TABLES) as (keyof Tables)[];

type Rows = [key: string, row: unknown][];

/** Sorted, so that the order in which objects were read leaves no trace. */
const rowsOf = (tables: Tables): Record<string, Rows> =>
  Object.fromEntries(TABLE_NAMES.map((name) => [name, [...tables[name]].sort(([a], [b]) => (a < b ? -1 : 1))]));

export function sealSnapshot(tables: Tables): Snapshot {
  const revision = createHash('sha256')
    .update(JSON.stringify(rowsOf(tables)))
    .digest('hex')
    .slice(0, 16);
  return { ...tables, revision };
}

export const serialiseSnapshot = (snapshot: Snapshot): string =>
  JSON.stringify({ format: SNAPSHOT_FORMAT, revision: snapshot.revision, tables: rowsOf(snapshot) });

/** Reads what `serialiseSnapshot` wrote. The caller has checked that it arrived whole. */
export function parseSnapshot(text: string): Snapshot {
  const stored = JSON.parse(text) as { format: number; revision: string; tables: Record<string, Rows> };
  if (stored.format !== SNAPSHOT_FORMAT) {
    throw new Error(`the snapshot has format ${stored.format}, and this release reads format ${SNAPSHOT_FORMAT}`);
  }
  const tables = Object.fromEntries(TABLE_NAMES.map((name) => [name, new Map(stored.tables[name])]));
  return { ...(tables as unknown as Tables), revision: stored.revision };
}
