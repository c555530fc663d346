import { createHash } from 'node:crypto';
import type { SecretRef } from '../../crds/schema/fields.ts';
import type { ModelFacts, ModelProviderSpec } from '../../crds/schema/model-provider.ts';
import type { FieldPath, Problem } from '../problem.ts';
import { PROVIDER_TYPES } from '../provider-types.ts';
import { type CredentialRef, modelId, type Provider, type Tables } from '../snapshot.ts';
import { danglingReference, type Entry, error, fallBack, type Report } from './report.ts';
import type { KeyReader } from './secrets.ts';

type Endpoint = Pick<Provider, 'name' | 'type' | 'baseURL'>;

export function compileProviders(entries: readonly Entry<ModelProviderSpec>[], readKey: KeyReader, previous: Tables) {
  const providers = new Map<string, Provider>();
  const models = new Map<string, ModelFacts>();
  const credentials = new Map<string, string>();

  function readCredential(endpoint: Endpoint, secretRef: SecretRef, path: FieldPath) {
    const found = readKey(secretRef, path);
    if (found.problem) return found;
    // The Secret's uid salts the digest, so the id says nothing about a weak key.
    const identity = JSON.stringify([endpoint.name, endpoint.type, endpoint.baseURL, found.uid, found.value]);
    return { id: createHash('sha256').update(identity).digest('hex').slice(0, 16), ...found };
  }

  /** Those of the earlier keys that are unchanged, and meant for this endpoint. */
  const stillHeld = (endpoint: Endpoint, earlier: readonly CredentialRef[]) =>
    earlier.filter(({ id, secretRef }) => {
      const found = readCredential(endpoint, secretRef, []);
      return !found.problem && found.id === id && credentials.set(id, found.value);
    });

  function compilePool(endpoint: Endpoint, declared: NonNullable<ModelProviderSpec['credentials']>, report: Report) {
    const pool = declared.flatMap(({ secretRef, standby }, index) => {
      const found = readCredential(endpoint, secretRef, ['spec', 'credentials', index, 'secretRef']);
      if (found.problem) {
        report.problems.push(found.problem);
        return [];
      }
      credentials.set(found.id, found.value);
      return { id: found.id, secretRef, standby };
    });
    if (pool.length > 0) return pool;
    // The rest of the edit still applies: a mistyped reference must not hold up a suspension.
    const kept = stillHeld(endpoint, previous.providers.get(endpoint.name)?.credentials ?? []);
    report.outcome = kept.length > 0 ? 'kept' : 'refused';
    return kept;
  }

  for (const { name, spec, report } of entries) {
    const baseURL = spec && baseURLOf(spec, report);
    if (spec && baseURL) {
      const endpoint = { name, type: spec.type, baseURL };
      providers.set(name, {
        ...endpoint,
        region: spec.region,
        dataClasses: spec.dataClasses ?? [],
        suspended: spec.suspend,
        credentials: spec.credentials && compilePool(endpoint, spec.credentials, report),
      });
      for (const facts of spec.models ?? []) models.set(modelId({ provider: name, model: facts.name }), facts);
      continue;
    }
    const kept = fallBack(report, previous.providers.get(name));
    if (!kept) continue;
    providers.set(name, { ...kept, credentials: kept.credentials && stillHeld(kept, kept.credentials) });
    for (const [id, facts] of previous.models) if (id.startsWith(`${name}/`)) models.set(id, facts);
  }
  return { providers, models, credentials };
}

function baseURLOf({ type, baseURL = PROVIDER_TYPES[type].baseURL }: ModelProviderSpec, report: Report) {
  if (baseURL && URL.canParse(baseURL)) return new URL(baseURL).href.replace(/\/+$/, '');
  report.problems.push(error('InvalidSpec', ['spec', 'baseURL'], 'is not a URL', 'Check its host and port.'));
  return undefined;
}

export const isUsable = (provider: Provider | undefined): boolean =>
  provider !== undefined && provider.credentials?.length !== 0;

/** What is wrong with a reference to a provider, if anything. */
export function providerProblem(name: string, path: FieldPath, providers: Tables['providers']): Problem | undefined {
  if (!providers.has(name)) return danglingReference('ModelProvider', name, path, providers);
  if (isUsable(providers.get(name))) return undefined;
  return error('ProviderUnusable', path, `ModelProvider "${name}" has no usable key`, 'Mend its credentials.');
}
