import type { z } from 'zod';

/**
 * A check that a field's type cannot express. The API server runs `cel` and file mode runs `holds`;
 * the cluster tests put the same documents to both.
 */
export interface Rule<Value> {
  readonly cel: string;
  readonly holds: (value: Value) => boolean;
  readonly message: string;
}

export function withRules<Schema extends z.ZodType>(schema: Schema, rules: readonly Rule<z.output<Schema>>[]): Schema {
  return rules
    .reduce((checked, rule) => checked.refine(rule.holds, rule.message), schema)
    .meta({ 'x-kubernetes-validations': rules.map(({ cel, message }) => ({ rule: cel, message })) });
}

/** Refuses two items of a list that agree on all of `keys`. The API server does so without CEL's cost limits. */
export function uniqueBy<Item extends z.ZodObject>(
  list: z.ZodArray<Item>,
  keys: readonly (keyof z.output<Item> & string)[],
): z.ZodArray<Item> {
  return list
    .superRefine((items, context) => {
      const seen = new Set<string>();
      items.forEach((item, index) => {
        const identity = JSON.stringify(keys.map((key) => item[key]));
        if (seen.has(identity)) {
          context.addIssue({ code: 'custom', path: [index], message: `repeats an earlier ${keys.join(' and ')}` });
        }
        seen.add(identity);
      });
    })
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': keys });
}

export const celList = (values: readonly string[]): string => `[${values.map((value) => `'${value}'`).join(', ')}]`;

export const isAmong = (value: string, values: readonly string[]): boolean => values.includes(value);
