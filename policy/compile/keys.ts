import type { GatewayKeySpec } from '../../crds/schema/gateway-key.ts';
import { keyDigest } from '../gateway-key.ts';
import type { Key, Tables } from '../snapshot.ts';
import { danglingReference, type Entry, error, type Report, warning } from './report.ts';
import type { KeyReader } from './secrets.ts';
import { unknownNames } from './tenants.ts';

interface Claim {
  readonly key: Key;
  readonly digests: readonly string[];
  readonly field: string;
  readonly report: Report;
}

/** A broken key is left out, never replaced by an earlier version. */
export function compileKeys(
  entries: readonly Entry<GatewayKeySpec>[],
  readKey: KeyReader,
  { tenants, aliases }: Pick<Tables, 'tenants' | 'aliases'>,
): Tables['keys'] {
  const claims: Claim[] = [];
  for (const { name, spec, report } of entries) {
    if (!spec) continue;
    const { tenant, feature } = spec;
    if (!tenants.has(tenant)) {
      // It keeps its identity, so that its caller is told about the tenant and not that the key is wrong.
      report.problems.push(danglingReference('TenantQuota', tenant, ['spec', 'tenant'], tenants));
      report.outcome = 'refused';
    }
    const expiresAt = spec.expiresAt === undefined ? undefined : Date.parse(spec.expiresAt);
    const key = { name, tenant, aliases: spec.aliases, feature, expiresAt };
    claims.push({
      key,
      digests: digestsOf(spec, readKey, report),
      field: spec.sha256 ? 'sha256' : 'secretRef',
      report,
    });
    report.problems.push(...unknownNames('ModelAlias', spec.aliases, ['spec', 'aliases'], aliases));
  }
  return uncontested(claims);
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
function uncontested(claims: readonly Claim[]): Tables['keys'] {
  const firstClaim = new Map<string, Claim>();
  const rivals = new Map<Claim, Claim>();
  for (const claim of claims) {
    for (const digest of claim.digests) {
      const first = firstClaim.get(digest) ?? claim;
      firstClaim.set(digest, first);
      if (first !== claim) rivals.set(claim, first).set(first, claim);
    }
  }
  for (const [{ report, field }, rival] of rivals) {
    const message = `GatewayKey "${rival.key.name}" has the same key`;
    report.problems.unshift(error('KeyConflict', ['spec', field], message, 'Give each caller a key of its own.'));
    report.outcome = 'refused';
  }
  return new Map([...firstClaim].filter(([, claim]) => !rivals.has(claim)).map(([digest, { key }]) => [digest, key]));
}
