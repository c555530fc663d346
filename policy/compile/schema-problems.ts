import type { z } from 'zod';
import { fieldsOf, type OpenApiSchema, toOpenApi } from '../../crds/schema/openapi.ts';
import { didYouMean, type FieldPath, formatPath, type Problem } from '../problem.ts';
import { error } from './report.ts';

const TYPE_WORDS: Record<string, string> = {
  array: 'a list',
  object: 'a mapping',
  int: 'a whole number',
  number: 'a number',
  string: 'a string',
  boolean: 'true or false',
};

/** Puts zod's findings in a policy author's words. They never quote a value, which could be a misplaced key. */
export function schemaProblems(issues: readonly z.core.$ZodIssue[], spec: z.ZodType): Problem[] {
  const root = toOpenApi(spec);
  const fields = new Map([['spec', root]]);
  for (const { path, schema } of fieldsOf(root, 'spec')) fields.set(path, schema);

  return issues.flatMap((issue) => {
    const path = ['spec', ...(issue.path as FieldPath)];
    const listed = formatPath(path).replace(/\[\d+\]/g, '[]');
    const field = fields.get(listed.replace(/\[\]$/, ''));
    if (issue.code === 'unrecognized_keys') {
      return issue.keys.map((key) => unknownField(path, key, field?.items ?? field, [...fields.keys()]));
    }
    const advice = adviceFor(issue) ?? field?.description ?? 'See the resource reference for this kind.';
    return error('InvalidSpec', path, messageFor(issue), advice);
  });
}

function unknownField(path: FieldPath, key: string, parent: OpenApiSchema | undefined, allPaths: string[]): Problem {
  const siblings = Object.keys(parent?.properties ?? {});
  const elsewhere = allPaths.find((known) => known.endsWith(`.${key}`));
  const suggestion =
    didYouMean(key, siblings) ??
    (elsewhere ? `Did you mean ${elsewhere}?` : `The fields here are ${siblings.join(', ')}.`);
  return error('InvalidSpec', [...path, key], 'is not a known field', suggestion);
}

function messageFor(issue: z.core.$ZodIssue): string {
  if (issue.input === undefined && issue.code !== 'custom') return 'is required';
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_WORDS[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'too_small':
      return issue.origin === 'array' || issue.origin === 'string'
        ? 'must not be empty'
        : `must be at least ${issue.minimum}`;
    case 'too_big':
      if (issue.origin === 'array') return `must have at most ${issue.maximum} items`;
      return `must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters' : ''}`;
    default:
      return issue.message;
  }
}

function adviceFor(issue: z.core.$ZodIssue): string | undefined {
  if (issue.code === 'invalid_value' && typeof issue.input === 'string') {
    return didYouMean(issue.input, issue.values.map(String));
  }
  if (issue.code !== 'invalid_type' || issue.input === undefined) return undefined;
  if (issue.expected === 'array') return 'Write it as [item, item].';
  if (issue.expected === 'string' && typeof issue.input === 'boolean') return 'Put it in quotes.';
  if (issue.expected === 'string' && typeof issue.input === 'number')
    return 'Put it in quotes, or give a duration its unit.';
  if (issue.expected !== 'object' && typeof issue.input === 'string') return 'Write it with no quotes, unit or sign.';
  return undefined;
}
