import { closest, distance } from 'fastest-levenshtein';

export type FieldPath = readonly (string | number)[];

/** These appear in conditions and Events, so they are public names. */
export type ProblemReason =
  | 'InvalidSpec'
  | 'DuplicateObject'
  | 'SecretNotFound'
  | 'SecretRefused'
  | 'SecretUnusable'
  | 'KeyNotGenerated'
  | 'ProviderNotFound'
  | 'ProviderUnusable'
  | 'AliasNotFound'
  | 'ChainNotFound'
  | 'TenantNotFound'
  | 'GuardrailNotFound'
  | 'IssuerNotFound'
  | 'NameConflict'
  | 'KeyConflict'
  | 'RouteCycle'
  | 'ModelRetiring'
  | 'NoPrice';

export interface Problem {
  /** An error puts the object, or a part of it, out of use. */
  readonly severity: 'error' | 'warning';
  readonly reason: ProblemReason;
  readonly path: FieldPath;
  readonly message: string;
  readonly suggestion: string;
}

export const formatPath = (path: FieldPath): string =>
  path.map((part, index) => (typeof part === 'number' ? `[${part}]` : index === 0 ? part : `.${part}`)).join('');

/** The known name that `name` is most likely a slip for, if one is near enough. */
export function likelyMeant(name: string, known: Iterable<string>): string | undefined {
  const byFolded = new Map([...known].map((candidate) => [candidate.toLowerCase(), candidate]));
  const folded = name.toLowerCase();
  if (byFolded.size === 0) return undefined;
  const nearest = closest(folded, [...byFolded.keys()]);
  return distance(folded, nearest) <= Math.max(2, name.length / 4) ? byFolded.get(nearest) : undefined;
}

export function didYouMean(name: string, known: Iterable<string>): string | undefined {
  const meant = likelyMeant(name, known);
  return meant && `Did you mean "${meant}"?`;
}
