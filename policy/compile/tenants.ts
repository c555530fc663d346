import type { TenantQuotaSpec } from '../../crds/schema/tenant-quota.ts';
import type { FieldPath, Problem } from '../problem.ts';
import type { Tables, Tenant } from '../snapshot.ts';
import { danglingReference, type Entry } from './report.ts';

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
      suspended: spec.suspend,
      aliases: spec.aliases,
      regions: spec.residency?.regions,
      providers: spec.residency?.providers,
      dataClasses: spec.dataClasses ?? [],
    });
    report.problems.push(
      ...unknownNames('ModelAlias', spec.aliases, ['spec', 'aliases'], aliases),
      ...unknownNames('ModelProvider', spec.residency?.providers, ['spec', 'residency', 'providers'], providers),
    );
  }
  return tenants;
}

/** An unknown name in an allow-list grants nothing and may be there ahead of its object, so it is only a warning. */
export const unknownNames = (
  kind: 'ModelAlias' | 'ModelProvider',
  names: readonly string[] | undefined,
  path: FieldPath,
  known: ReadonlyMap<string, unknown>,
): Problem[] =>
  (names ?? []).flatMap((name, index) =>
    known.has(name) ? [] : { ...danglingReference(kind, name, [...path, index], known), severity: 'warning' },
  );
