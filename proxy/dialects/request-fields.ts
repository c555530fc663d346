import type { z } from 'zod';
import { type FieldPath, formatPath } from '../../policy/problem.ts';
import { estimateTokens } from '../../policy/usage.ts';
import { clip, invalidField } from '../errors/gateway-error.ts';
import { isObject, type JsonObject } from '../json/values.ts';
import { CannotExpress } from './prompt.ts';

/** The field and the fault of the deepest issue, which is the most exact. It never quotes a value. */
function describe(issues: readonly z.core.$ZodIssue[], base: FieldPath = []): { path: FieldPath; why: string } {
  const [issue] = issues;
  const path = [...base, ...((issue?.path ?? []) as FieldPath)];
  switch (issue?.code) {
    case 'invalid_union': {
      const deepest = issue.errors
        .map((branch) => describe(branch, path))
        .sort((a, b) => b.path.length - a.path.length)[0];
      return deepest ?? { path, why: "has no equivalent in the provider's API" };
    }
    case 'unrecognized_keys':
      return { path: [...path, issue.keys[0] ?? ''], why: "has no equivalent in the provider's API" };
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

const TOKENS_PER_MEDIUM = 1000;

/** Estimates the tokens in parts of a request. An image or a file counts as a flat amount, not by its encoding. */
export function measurePrompt(parts: unknown, mediumOf: (part: JsonObject) => 'image' | 'other' | undefined) {
  let bytes = 0;
  let media = 0;
  let hasImages = false;
  const visit = (value: unknown): void => {
    if (typeof value === 'string') bytes += Buffer.byteLength(value);
    else if (Array.isArray(value)) value.forEach(visit);
    else if (isObject(value)) {
      const medium = mediumOf(value);
      if (medium === 'image') hasImages = true;
      if (medium) media++;
      else for (const key in value) visit(value[key]);
    }
  };
  visit(parts);
  return { inputTokens: estimateTokens(bytes) + media * TOKENS_PER_MEDIUM, hasImages };
}
