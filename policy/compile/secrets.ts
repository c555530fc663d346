import type { SecretRef } from '../../crds/schema/fields.ts';
import { didYouMean, type FieldPath, type Problem } from '../problem.ts';
import type { Resource } from '../resource.ts';
import { duplicateObject } from './entries.ts';
import { error, type Report } from './report.ts';
import { API_KEY, type SecretFormat } from './secret-formats.ts';

/** Marks the Secrets that belong to Sluice itself. Policy may not refer to them. */
export const INTERNAL_LABEL = 'sluice.dev/internal';

type Lookup = { value: string; uid: string; problem?: never } | { problem: Problem };

/** `path` is where the reference stands, for the problem if there is one. */
export type KeyReader = (ref: SecretRef, path: FieldPath, format?: SecretFormat) => Lookup;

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

  const readKey: KeyReader = (ref, path, format = API_KEY) => {
    const found = lookUp(secrets, ref, path, format);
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

/** The newline that `echo` and editors add is not part of the value. */
function lookUp(
  secrets: ReadonlyMap<string, Resource>,
  { name, key }: SecretRef,
  path: FieldPath,
  format: SecretFormat,
): Lookup {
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
  const text = entries.get(key)?.trim();
  if (text === undefined) {
    const suggestion = didYouMean(key, entries.keys()) ?? 'Add the entry.';
    return { problem: error('SecretNotFound', [...path, 'key'], `Secret "${name}" has no entry "${key}"`, suggestion) };
  }
  const value = format.read(text);
  if (value === undefined) {
    const message = `entry "${key}" of Secret "${name}" ${text === '' ? 'is empty' : 'cannot be used'}`;
    return { problem: error('SecretUnusable', [...path, 'key'], message, `It must be ${format.expected}.`) };
  }
  return { value, uid: secret.metadata.uid ?? '' };
}
