import { isKind, KINDS } from '../../crds/schema/kinds.ts';
import type { Resource } from '../resource.ts';

export interface FieldChange {
  /** Such as `ModelAlias/chat`. */
  readonly object: string;
  /** Empty when the whole object was added or removed. */
  readonly field: string;
  /** Absent on the side that does not have it. */
  readonly from?: unknown;
  readonly to?: unknown;
}

type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Items are matched by what they are, where they say, so that one added in the middle is one change. */
function nameOf({ name, provider, model, alias, issuer }: Fields): string {
  return [provider, model, name ?? alias ?? issuer].filter(Boolean).join('/');
}

function byName(list: readonly unknown[]): Map<string, unknown> | undefined {
  if (!list.every(isFields)) return undefined;
  const named = new Map(list.map((item) => [nameOf(item), item]));
  return named.size === list.length && !named.has('') ? named : new Map(list.map((item, index) => [`${index}`, item]));
}

function* changesIn(field: string, from: unknown, to: unknown): Generator<Omit<FieldChange, 'object'>> {
  if (JSON.stringify(from) === JSON.stringify(to)) return;
  if (isFields(from) && isFields(to)) {
    for (const key of new Set([...Object.keys(from), ...Object.keys(to)]))
      yield* changesIn(field ? `${field}.${key}` : key, from[key], to[key]);
    return;
  }
  const [before, after] = [from, to].map((list) => (Array.isArray(list) ? byName(list) : undefined));
  if (!before || !after) {
    yield { field, from, to };
    return;
  }
  for (const name of new Set([...before.keys(), ...after.keys()]))
    yield* changesIn(`${field}[${name}]`, before.get(name), after.get(name));
  const order = (list: Map<string, unknown>) => [...list.keys()].filter((name) => before.has(name) && after.has(name));
  if (/(steps|routes|candidates)$/.test(field)) yield* changesIn(`${field} (order)`, order(before), order(after));
}

/** With defaults filled in, so that to spell one out is no change. Secrets are left out. */
const objectsOf = (resources: readonly Resource[]) =>
  new Map(
    resources.flatMap(({ kind, metadata: { name, labels }, spec = {} }) => {
      if (!isKind(kind)) return [];
      const fields = {
        spec: KINDS[kind].spec.safeParse(spec).data ?? spec,
        labels: kind === 'TenantQuota' ? labels : undefined,
      };
      return [[`${kind}/${name}`, fields] as const];
    }),
  );

export function fieldChanges(before: readonly Resource[], after: readonly Resource[]): FieldChange[] {
  const [from, to] = [objectsOf(before), objectsOf(after)];
  return [...new Set([...from.keys(), ...to.keys()])]
    .sort()
    .flatMap((object) => [...changesIn('', from.get(object), to.get(object))].map((change) => ({ object, ...change })));
}
