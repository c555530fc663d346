import { createHash } from 'node:crypto';
import type { SecretRef } from '../../crds/schema/fields.ts';
import type { ModelFacts } from '../../crds/schema/model-facts.ts';
import type { ModelProviderSpec } from '../../crds/schema/model-provider.ts';
import { toBreakerRules } from '../breaker-rules.ts';
import type { FieldPath, Problem } from '../problem.ts';
import { PROVIDER_TYPES } from '../provider-types.ts';
import { type CredentialRef, isUsable, modelId, type Provider, type Tables } from '../snapshot.ts';
import { danglingReference, type Entry, error, fallBack, type Report } from './report.ts';
import { CERTIFICATES, credentialFormat } from './secret-formats.ts';
import type { KeyReader } from './secrets.ts';

type Endpoint = Pick<Provider, 'name' | 'type' | 'baseURL'>;

/** The fields of a provider that are read from Secrets. */
type Pool = 'credentials' | 'trust';

interface Declared {
  readonly secretRef: SecretRef;
  readonly standby: boolean;
  readonly path: FieldPath;
}

export function compileProviders(entries: readonly Entry<ModelProviderSpec>[], readKey: KeyReader, previous: Tables) {
  const providers = new Map<string, Provider>();
  const models = new Map<string, ModelFacts>();
  const credentials = new Map<string, string>();

  function read(endpoint: Endpoint, pool: Pool, secretRef: SecretRef, path: FieldPath) {
    const found = readKey(secretRef, path, pool === 'trust' ? CERTIFICATES : credentialFormat(endpoint.type));
    if (found.problem) return found;
    // The Secret's uid salts the digest, so the id says nothing about a weak key.
    const identity = JSON.stringify([endpoint.name, endpoint.type, endpoint.baseURL, found.uid, found.value]);
    return { id: createHash('sha256').update(identity).digest('hex').slice(0, 16), ...found };
  }

  /** Those of the last revision's entries that are unchanged, and meant for this endpoint. */
  const stillHeld = (endpoint: Endpoint, pool: Pool) =>
    previous.providers.get(endpoint.name)?.[pool]?.filter(({ id, secretRef }) => {
      const found = read(endpoint, pool, secretRef, []);
      return !found.problem && found.id === id && credentials.set(id, found.value);
    });

  function compilePool(endpoint: Endpoint, pool: Pool, declared: readonly Declared[], report: Report): CredentialRef[] {
    const usable = declared.flatMap(({ secretRef, standby, path }) => {
      const found = read(endpoint, pool, secretRef, path);
      if (found.problem) {
        report.problems.push(found.problem);
        return [];
      }
      credentials.set(found.id, found.value);
      return { id: found.id, secretRef, standby };
    });
    if (usable.length > 0) return usable;
    // The rest of the edit still applies: a mistyped reference must not hold up a suspension.
    const kept = stillHeld(endpoint, pool) ?? [];
    if (report.outcome !== 'refused') report.outcome = kept.length > 0 ? 'kept' : 'refused';
    return kept;
  }

  function toProvider(endpoint: Endpoint, spec: ModelProviderSpec, report: Report): Provider {
    const keys = spec.credentials?.map((credential, index) => ({
      ...credential,
      path: ['spec', 'credentials', index, 'secretRef'],
    }));
    const authority = spec.caSecretRef && [
      { secretRef: spec.caSecretRef, standby: false, path: ['spec', 'caSecretRef'] },
    ];
    return {
      ...endpoint,
      region: spec.region,
      dataClasses: spec.dataClasses ?? [],
      suspended: spec.suspend,
      credentials: keys && compilePool(endpoint, 'credentials', keys, report),
      trust: authority && compilePool(endpoint, 'trust', authority, report),
      headers:
        spec.headers &&
        Object.fromEntries(
          Object.entries(spec.headers)
            .map(([name, value]) => [name.toLowerCase(), value])
            .sort(),
        ),
      limits: spec.limits,
      breaker: toBreakerRules(spec.breaker),
      ...spec.azure,
      ...spec.vertex,
      ...spec.bedrock,
    };
  }

  for (const { name, spec, report } of entries) {
    const baseURL = spec && baseURLOf(spec, report);
    if (spec && baseURL) {
      providers.set(name, toProvider({ name, type: spec.type, baseURL }, spec, report));
      for (const facts of spec.models ?? []) models.set(modelId({ provider: name, model: facts.name }), facts);
      continue;
    }
    const kept = fallBack(report, previous.providers.get(name));
    if (!kept) continue;
    // A suspension restricts, so it applies even from an edit that is refused.
    const suspended = kept.suspended || (report.resource.spec as { suspend?: unknown } | undefined)?.suspend === true;
    providers.set(name, {
      ...kept,
      suspended,
      credentials: stillHeld(kept, 'credentials'),
      trust: stillHeld(kept, 'trust'),
    });
    for (const [id, facts] of previous.models) if (id.startsWith(`${name}/`)) models.set(id, facts);
  }
  return { providers, models, credentials };
}

function baseURLOf({ type, baseURL, region = '' }: ModelProviderSpec, report: Report) {
  const given = baseURL ?? PROVIDER_TYPES[type].baseURL ?? '';
  const url = typeof given === 'function' ? given(region) : given;
  if (URL.canParse(url)) return new URL(url).href.replace(/\/+$/, '');
  report.problems.push(error('InvalidSpec', ['spec', 'baseURL'], 'is not a URL', 'Check its host and port.'));
  return undefined;
}

/** What is wrong with a reference to a provider, if anything. */
export function providerProblem(name: string, path: FieldPath, providers: Tables['providers']): Problem | undefined {
  if (!providers.has(name)) return danglingReference('ModelProvider', name, path, providers);
  if (isUsable(providers.get(name))) return undefined;
  return error(
    'ProviderUnusable',
    path,
    `ModelProvider "${name}" cannot read its Secret`,
    "See that provider's problems.",
  );
}
