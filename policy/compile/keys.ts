import type { GatewayKeySpec } from '../../crds/schema/gateway-key.ts';
import { keyDigest } from '../gateway-key.ts';
import { type Key, settingsOf, type Tables } from '../snapshot.ts';
import { compileQuota, unknownNames } from './quotas.ts';
import { danglingReference, type Entry, error, type Report, warning } from './report.ts';
import type { KeyReader } from './secrets.ts';

interface Claim {
  readonly key: Key;
  readonly identities: readonly string[];
  readonly issuer: string | undefined;
  readonly field: string;
  readonly report: Report;
}

/** A broken key is left out, never replaced by an earlier version. */
export function compileKeys(
  entries: readonly Entry<GatewayKeySpec>[],
  readKey: KeyReader,
  tables: Pick<Tables, 'tenants' | 'aliases' | 'settings'>,
): Pick<Tables, 'keys' | 'jwtKeys'> {
  const { tenants, aliases } = tables;
  const claims: Claim[] = [];
  for (const { name, spec, report } of entries) {
    if (!spec) continue;
    const { tenant, feature, jwt } = spec;
    if (!tenants.has(tenant)) {
      // It keeps its identity, so that its caller is told about the tenant and not that the key is wrong.
      report.problems.push(danglingReference('TenantQuota', tenant, ['spec', 'tenant'], tenants));
      report.outcome = 'refused';
    }
    if (jwt && !settingsOf(tables).issuers.some(({ issuer }) => issuer === jwt.issuer)) {
      report.problems.push(
        error(
          'IssuerNotFound',
          ['spec', 'jwt', 'issuer'],
          'is not among the issuers of GatewaySettings',
          'Add it there, spelled the same.',
        ),
      );
      report.outcome = 'refused';
    }
    const key: Key = {
      name,
      tenant,
      aliases: spec.aliases,
      feature,
      expiresAt: spec.expiresAt === undefined ? undefined : Date.parse(spec.expiresAt),
      guardrails: spec.guardrails,
      workloads: spec.workloadClasses,
      claims: jwt && Object.fromEntries(Object.entries(jwt.claims ?? {}).sort()),
      ...compileQuota(spec, name, aliases, report),
    };
    const field = (['sha256', 'secretRef', 'serviceAccount', 'jwt'] as const).find((proof) => spec[proof]) ?? '';
    claims.push({ key, identities: identitiesOf(spec, key, readKey, report), issuer: jwt?.issuer, field, report });
    report.problems.push(...unknownNames('ModelAlias', spec.aliases, ['spec', 'aliases'], aliases));
  }

  const keys = new Map<string, Key>();
  const jwtKeys = new Map<string, Key[]>();
  for (const { key, identities, issuer } of uncontested(claims).sort((a, b) => (a.key.name < b.key.name ? -1 : 1))) {
    if (issuer) jwtKeys.set(issuer, [...(jwtKeys.get(issuer) ?? []), key]);
    else for (const identity of identities) keys.set(identity, key);
  }
  return { keys, jwtKeys };
}

function identitiesOf(spec: GatewayKeySpec, { claims }: Key, readKey: KeyReader, report: Report): string[] {
  if (spec.serviceAccount)
    return [`system:serviceaccount:${spec.serviceAccount.namespace}:${spec.serviceAccount.name}`];
  return spec.jwt ? [JSON.stringify([spec.jwt.issuer, claims])] : digestsOf(spec, readKey, report);
}

function digestsOf({ sha256 = [], secretRef }: GatewayKeySpec, readKey: KeyReader, report: Report): string[] {
  if (!secretRef) return sha256.map((digest) => digest.toLowerCase());
  const found = readKey(secretRef, ['spec', 'secretRef']);
  if (!found.problem) return [keyDigest(found.value)];
  report.outcome = 'refused';
  report.problems.push(
    secretRef.generate && found.problem.reason === 'SecretNotFound'
      ? warning(
          'KeyNotGenerated',
          ['spec', 'secretRef', 'generate'],
          'the key does not exist until the operator mints it',
          'Without a cluster, make one with `sluice key new`.',
        )
      : found.problem,
  );
  return [];
}

/** Two keys that claim one identity both fail, since either choice could charge or admit the wrong tenant. */
function uncontested(claims: readonly Claim[]): Claim[] {
  const firstClaim = new Map<string, Claim>();
  const rivals = new Map<Claim, Claim>();
  for (const claim of claims) {
    for (const identity of claim.identities) {
      const first = firstClaim.get(identity) ?? claim;
      firstClaim.set(identity, first);
      if (first !== claim) rivals.set(claim, first).set(first, claim);
    }
  }
  for (const [{ report, field }, rival] of rivals) {
    const message = `GatewayKey "${rival.key.name}" is proved in the same way`;
    report.problems.unshift(error('KeyConflict', ['spec', field], message, 'Give each caller a key of its own.'));
    report.outcome = 'refused';
  }
  return claims.filter((claim) => !rivals.has(claim));
}
