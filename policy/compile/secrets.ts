import type { SecretRef } from '../../crds/schema/fields.ts';
import { didYouMean, type FieldPath, type Problem } from '../problem.ts';
import type { Resource } from '../resource.ts';
import { duplicateObject } from './entries.ts';
import { error, type Report } from './report.ts';

/** Marks the Secrets that belong to Sluice itself. Policy may not refer to them. */
export const INTERNAL_LABEL = 'sluice.dev/internal';

const MAX_KEY_LENGTH = 8192;

type Lookup = { value: string; uid: string; problem?: never } | { problem: Problem };

/** `path` is where the reference stands, for the problem if there is one. */
export type KeyReader = (ref: SecretRef, path: FieldPath) => Lookup;

/** A name that is defined twice resolves to nothing. */
export function indexSecrets(
  resources: readonly Resource[],
  assumeMissing = false,
): { readKey: KeyReader; reports: Report[] } {
  const secrets = new Map<string, Resource>();
  const reports: Report[] = [];
  for (const resource of resources) {
    const { name } = resource.metadata;
    if (secrets.has(name)) reports.push({ resource, outcome: 'refused', problems: [duplicateObject()] });
    secrets.set(name, resource);
  }
  for (const { resource } of reports) secrets.delete(resource.metadata.name);

  const readKey: KeyReader = (ref, path) => {
    const found = lookUp(secrets, ref, path);
    return assumeMissing && found.problem?.reason === 'SecretNotFound'
      ? { value: `${ref.name}/${ref.key}`, uid: '' }
      : found;
  };
  return { readKey, reports };
}

/** A reference to one of these would let a policy author send the cluster's credentials to any URL. */
export const isOffLimits = (secret: Resource): boolean =>
  secret.type === 'kubernetes.io/service-account-token' || secret.metadata.labels?.[INTERNAL_LABEL] !== undefined;

function entriesOf({ data, stringData }: Resource): Map<string, string> {
  const decoded = Object.entries(data ?? {}).map(
    ([key, value]) => [key, Buffer.from(value, 'base64').toString()] as const,
  );
  return new Map([...decoded, ...Object.entries(stringData ?? {})]);
}

/** Reads an API key. The newline that `echo` and editors add is not part of it. */
function lookUp(secrets: ReadonlyMap<string, Resource>, { name, key }: SecretRef, path: FieldPath): Lookup {
  const secret = secrets.get(name);
  if (!secret) {
    const suggestion = didYouMean(name, secrets.keys()) ?? `Create it, with the entry "${key}".`;
    return { problem: error('SecretNotFound', [...path, 'name'], `Secret "${name}" does not exist`, suggestion) };
  }
  if (isOffLimits(secret)) {
    const message = `Secret "${name}" is a ServiceAccount token or belongs to Sluice`;
    return { problem: error('SecretRefused', [...path, 'name'], message, 'Keep the key in a Secret of your own.') };
  }
  const entries = entriesOf(secret);
  const value = entries.get(key)?.trim();
  if (value === undefined) {
    const suggestion = didYouMean(key, entries.keys()) ?? 'Add the entry.';
    return { problem: error('SecretNotFound', [...path, 'key'], `Secret "${name}" has no entry "${key}"`, suggestion) };
  }
  if (value.length > MAX_KEY_LENGTH || !/^[!-~]+$/.test(value)) {
    const message = `entry "${key}" of Secret "${name}" is ${value === '' ? 'empty' : 'not a key'}`;
    const suggestion = `A key is one word of printable ASCII, up to ${MAX_KEY_LENGTH} characters.`;
    return { problem: error('SecretUnusable', [...path, 'key'], message, suggestion) };
  }
  return { value, uid: secret.metadata.uid ?? '' };
}
