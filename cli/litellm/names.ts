import { objectName } from '../../crds/schema/fields.ts';

export const isObjectName = (name: string): boolean => objectName.safeParse(name).success;

/** A Kubernetes name like `wanted` that is not in `taken`, which it joins. */
export function claimName(wanted: string, taken: Set<string>): string {
  const words = wanted
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .slice(0, 200)
    .match(/[a-z0-9]+(\.[a-z0-9]+)*/g);
  const stem = words?.join('-') ?? 'model';
  let name = stem;
  for (let count = 2; taken.has(name); count++) name = `${stem}-${count}`;
  taken.add(name);
  return name;
}
