import type { TenantQuotaSpec } from '../../crds/schema/tenant-quota.ts';
import { nanoUsd } from '../money.ts';
import type { Resource } from '../resource.ts';
import type { Tables, Tenant } from '../snapshot.ts';
import { compileQuota, unknownNames } from './quotas.ts';
import { danglingReference, type Entry } from './report.ts';

/** Sorted, so that their order leaves no trace in the revision. */
const labelsOf = ({ metadata: { labels } }: Resource) =>
  labels &&
  Object.fromEntries(
    Object.entries(labels)
      .map(([name, value]) => [name, String(value)])
      .sort(),
  );

/** A broken tenant is left out, never replaced by an earlier version, and so its keys are refused. */
export function compileTenants(
  entries: readonly Entry<TenantQuotaSpec>[],
  { aliases, providers }: Pick<Tables, 'aliases' | 'providers'>,
): Tables['tenants'] {
  const tenants = new Map<string, Tenant>();
  for (const { name, spec, report } of entries) {
    if (!spec) continue;
    tenants.set(name, {
      name,
      labels: labelsOf(report.resource),
      suspended: spec.suspend,
      aliases: spec.aliases,
      regions: spec.residency?.regions,
      providers: spec.residency?.providers,
      dataClasses: spec.dataClasses ?? [],
      ...compileQuota(spec, undefined, aliases, report),
      whenLimited: spec.whenLimited,
      whenStoreDown: spec.whenStoreDown,
      maxCostPerCall: spec.maxCostPerCallUsd === undefined ? undefined : nanoUsd(spec.maxCostPerCallUsd),
      guardrails: spec.guardrails,
      cache: spec.cache,
      logContent: spec.logContent,
      strict: spec.strict,
    });
    const forced = spec.strict?.alias;
    if (forced && !aliases.has(forced))
      report.problems.push(danglingReference('ModelAlias', forced, ['spec', 'strict', 'alias'], aliases));
    report.problems.push(
      ...unknownNames('ModelAlias', spec.aliases, ['spec', 'aliases'], aliases),
      ...unknownNames('ModelProvider', spec.residency?.providers, ['spec', 'residency', 'providers'], providers),
    );
  }
  return tenants;
}
