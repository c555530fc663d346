import type { RawJson } from '../json/raw.ts';
import { asObject, type JsonObject } from '../json/values.ts';
import type { Target } from './dialect.ts';
import { RANDOMNESS_FIELDS } from './sampling.ts';

export type Changes = Record<string, unknown>;

/** The model, and the defaults that the caller left room for. `names` lists those that the dialect has. */
export function policyChanges(
  request: JsonObject,
  { model, defaults, facts }: Target,
  names: Partial<Record<keyof Target['defaults'], string>>,
): Changes {
  const changes: Changes = { model };
  for (const [field, value] of Object.entries(defaults)) {
    const name = names[field as keyof typeof names];
    if (name) changes[name] = request[name] ?? value;
  }
  if (facts?.sampling === false) for (const field of RANDOMNESS_FIELDS) changes[field] = undefined;
  return changes;
}

/**
 * Edits the objects of a list, where `edit` returns the same object to keep it and nothing to remove it.
 * What is kept stays as it was written, and a list with no edits is returned as it is.
 */
export function editList(
  list: unknown,
  raw: RawJson,
  edit: (item: JsonObject, raw: RawJson, index: number) => JsonObject | undefined,
): unknown {
  if (!Array.isArray(list)) return list;
  const results = list.map((given, index) => edit(asObject(given), raw.at(index), index));
  if (results.every((result, index) => result === asObject(list[index]))) return list;
  return results.flatMap((result, index) => {
    if (result === undefined) return [];
    const [item, text] = [asObject(list[index]), raw.at(index)];
    const verbatim = ([key, value]: [string, unknown]) => [
      key,
      typeof value === 'object' && value === item[key] ? text.at(key) : value,
    ];
    return result === item ? text : Object.fromEntries(Object.entries(result).map(verbatim));
  });
}

/** The object with these members changed, or the same object when none of them differs. */
export function amend(item: JsonObject, changes: Changes): JsonObject {
  for (const key in changes) if (item[key] !== changes[key]) return { ...item, ...changes };
  return item;
}
