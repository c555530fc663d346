import type { Tables } from '../snapshot.ts';

type Rows = Iterable<readonly [string, unknown]>;

/** Each object's rows, under its name. */
const OBJECTS: Record<string, (tables: Tables) => Rows> = {
  ModelProvider: ({ providers, models }) => [
    ...providers,
    ...[...models].map(([id, facts]) => [id.split('/', 1)[0] ?? '', facts] as const),
  ],
  ModelAlias: ({ aliases }) => aliases,
  FallbackChain: ({ chains }) => chains,
  TenantQuota: ({ tenants }) => tenants,
  GatewayKey: ({ keys, jwtKeys }) =>
    [...keys, ...[...jwtKeys].flatMap(([issuer, list]) => list.map((key) => [issuer, key] as const))].map((row) => [
      row[1].name,
      row,
    ]),
  GuardrailPolicy: ({ guardrails }) => guardrails,
  PriceBook: ({ prices }) =>
    [...prices].flatMap(([model, list]) => list.map((price) => [price.book, [model, price]] as const)),
  GatewaySettings: ({ settings }) => settings,
};

function textsOf(rows: Rows): Map<string, string> {
  const texts = new Map<string, string>();
  for (const [name, row] of rows) texts.set(name, (texts.get(name) ?? '') + JSON.stringify(row));
  return texts;
}

/** The objects, as `Kind/name`, whose part in the policy was added, removed or changed. */
export const changedObjects = (before: Tables, after: Tables): string[] =>
  Object.entries(OBJECTS).flatMap(([kind, rowsOf]) => {
    const [old, next] = [textsOf(rowsOf(before)), textsOf(rowsOf(after))];
    return [...new Set([...old.keys(), ...next.keys()])]
      .filter((name) => old.get(name) !== next.get(name))
      .map((name) => `${kind}/${name}`);
  });
