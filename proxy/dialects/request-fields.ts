import { z } from 'zod';
import type { Capability } from '../../crds/schema/model-facts.ts';
import { type FieldPath, formatPath } from '../../policy/problem.ts';
import { clip, invalidField } from '../errors/gateway-error.ts';
import type { JsonObject } from '../json/values.ts';
import { CannotExpress, NO_EQUIVALENT } from './prompt.ts';

/** The field and the fault of the deepest issue, which is the most exact. It never quotes a value. */
function describe(issues: readonly z.core.$ZodIssue[], base: FieldPath = []): { path: FieldPath; why: string } {
  const [issue] = issues;
  const path = [...base, ...((issue?.path ?? []) as FieldPath)];
  switch (issue?.code) {
    case 'invalid_union': {
      const deepest = issue.errors
        .map((branch) => describe(branch, path))
        .sort((a, b) => b.path.length - a.path.length)[0];
      return deepest ?? { path, why: NO_EQUIVALENT };
    }
    case 'unrecognized_keys':
      return { path: [...path, issue.keys[0] ?? ''], why: NO_EQUIVALENT };
    case 'invalid_type':
      return { path, why: `must be of type ${issue.expected === 'int' ? 'integer' : issue.expected}` };
    case 'too_small':
      return { path, why: issue.origin === 'number' ? `must be at least ${issue.minimum}` : 'must not be empty' };
    case 'too_big':
      return { path, why: `must be at most ${issue.maximum}` };
    default:
      return { path, why: "has a value that the provider's API cannot take" };
  }
}

/** Reads the fields that the gateway relies on, whichever provider answers. */
export function readGoverned<Schema extends z.ZodType>(schema: Schema, body: JsonObject): z.output<Schema> {
  const parsed = schema.safeParse(body);
  if (parsed.success) return parsed.data;
  const { path, why } = describe(parsed.error.issues);
  throw invalidField(formatPath(path), path.length === 1 && body[path[0] ?? ''] === undefined ? 'is required' : why);
}

/** Reads a request for translation. What the schema refuses may still suit a provider of the caller's dialect. */
export function readTranslatable<Schema extends z.ZodType>(schema: Schema, body: JsonObject): z.output<Schema> {
  const given = Object.fromEntries(Object.entries(body).filter(([, value]) => value !== null));
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const { path, why } = describe(parsed.error.issues);
  throw new CannotExpress(clip(formatPath(path)), why);
}

/** Fields that the gateway has dealt with already, or that cannot change what the model is asked. */
export const setAside = (...fields: string[]): object =>
  Object.fromEntries(fields.map((field) => [field, z.unknown().optional()]));

export const needsOf = (uses: Record<Capability, unknown>): Capability[] =>
  (Object.keys(uses) as Capability[]).filter((need) => uses[need]);

/** Stops at the first bad item. `z.array` reports them all, and a body can hold enough of them to exhaust memory. */
export const listOf = <Item extends z.ZodType>(item: Item, least = 0) =>
  z
    .array(z.unknown())
    .min(least)
    .transform((given, context) => {
      const items: z.output<Item>[] = [];
      for (const value of given) {
        const { data, error } = item.safeParse(value);
        if (error) {
          const [issue] = error.issues;
          context.issues.push({
            ...issue,
            input: value,
            path: [items.length, ...(issue?.path ?? [])],
          } as z.core.$ZodRawIssue);
          return z.NEVER;
        }
        items.push(data);
      }
      return items;
    });

/** Content that may be given as a string, which stands for one part of text. */
export const textOr = <Part extends z.ZodType>(part: Part) => z.union([z.string(), listOf(part)]);
