import { didYouMean, type FieldPath, type Problem, type ProblemReason } from '../problem.ts';
import type { Resource } from '../resource.ts';

/** What became of one object. */
export interface Report {
  readonly resource: Resource;
  /** `kept`: the edit was refused, and the version before it still serves. */
  outcome: 'accepted' | 'kept' | 'refused';
  readonly problems: Problem[];
  /** What is in force, in one line. */
  summary?: string;
}

/** An object of a known kind. It has no `spec` when that broke the schema. */
export interface Entry<Spec> {
  readonly name: string;
  readonly spec: Spec | undefined;
  readonly report: Report;
}

export const error = (reason: ProblemReason, path: FieldPath, message: string, suggestion: string): Problem => ({
  severity: 'error',
  reason,
  path,
  message,
  suggestion,
});

export const warning = (...details: Parameters<typeof error>): Problem => ({
  ...error(...details),
  severity: 'warning',
});

const NOT_FOUND = {
  ModelProvider: 'ProviderNotFound',
  ModelAlias: 'AliasNotFound',
  FallbackChain: 'ChainNotFound',
  GuardrailPolicy: 'GuardrailNotFound',
  TenantQuota: 'TenantNotFound',
} as const;

export const danglingReference = (
  kind: keyof typeof NOT_FOUND,
  name: string,
  path: FieldPath,
  known: ReadonlyMap<string, unknown>,
): Problem =>
  error(
    NOT_FOUND[kind],
    path,
    `${kind} "${name}" does not exist or was not accepted`,
    didYouMean(name, known.keys()) ?? `Create or mend that ${kind}, or name another.`,
  );

/** Refuses an edit, and returns what serves in its place. */
export function fallBack<Compiled>(report: Report, previous: Compiled | undefined): Compiled | undefined {
  report.outcome = previous === undefined ? 'refused' : 'kept';
  return previous;
}
