import type { Alias, Key, Snapshot, Tenant } from './snapshot.ts';

export interface Caller {
  readonly key: Key;
  readonly tenant: Tenant;
  /** The end user that a verified token names. */
  readonly subject?: string | undefined;
}

/** A list that is absent allows everything, and an empty one allows nothing. */
export const allows = (list: readonly string[] | undefined, name: string | undefined): boolean =>
  list === undefined || (name !== undefined && list.includes(name));

export const mayCall = ({ key, tenant }: Caller, alias: string): boolean =>
  allows(tenant.aliases, alias) && allows(key.aliases, alias);

export function resolveAlias(snapshot: Snapshot, spelling: string): Alias | undefined {
  const name = snapshot.spellings.get(spelling);
  return name === undefined ? undefined : snapshot.aliases.get(name);
}

/** Every spelling of `model` that the caller may use, sorted. */
export const callableModels = (snapshot: Snapshot, caller: Caller): string[] =>
  [...snapshot.spellings].flatMap(([spelling, alias]) => (mayCall(caller, alias) ? spelling : [])).sort();
