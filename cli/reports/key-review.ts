import { allows } from '../../policy/access.ts';
import { keysOf, type Snapshot } from '../../policy/snapshot.ts';
import type { CallRecord } from '../../proxy/telemetry/call-record.ts';
import type { Period } from './period.ts';
import { eachCall, type Source } from './source.ts';

export interface KeyReview {
  readonly key: string;
  readonly tenant: string;
  readonly calls: number;
  readonly last_used: string | null;
  /** The fields of a GatewayKey's spec. It is null for a key that was not used, and could go. */
  readonly proposed: { aliases: string[]; workloadClasses: string[]; feature?: string } | null;
  /** The aliases that it may call today and would lose. Known only with the policy. */
  readonly loses: readonly string[] | null;
}

export const askedAlias = ({ routed_from, degraded_from, alias }: CallRecord): string =>
  routed_from ?? degraded_from ?? alias ?? '';

/** The narrowest scope under which every call that policy let in would still have been let in. */
export async function reviewKeys(source: Source, period: Period, snapshot: Snapshot | undefined): Promise<KeyReview[]> {
  const unused = (tenant: string) => ({
    tenant,
    calls: 0,
    last: '',
    aliases: new Set<string>(),
    workloads: new Set<string>(),
    features: new Set<string | null>(),
  });
  const keys = new Map((snapshot ? keysOf(snapshot) : []).map((key) => [key.name, key]));
  const uses = new Map([...keys].map(([name, { tenant }]) => [name, unused(tenant)]));
  await eachCall(source, period, (record) => {
    const { type, caller, tenant, workload, feature, ts } = record;
    if (type !== 'call' || !caller || !tenant || !workload || (snapshot && !keys.has(caller))) return;
    const use = uses.get(caller) ?? unused(tenant);
    uses.set(caller, use);
    use.calls++;
    if (ts > use.last) use.last = ts;
    use.aliases.add(askedAlias(record));
    use.workloads.add(workload);
    if (use.features.size < 2) use.features.add(feature);
  });

  return [...uses]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, { tenant, calls, last, aliases, workloads, features }]) => {
      const [feature] = features.size === 1 ? features : [];
      const mayCall = (alias: string) =>
        allows(keys.get(name)?.aliases, alias) && allows(snapshot?.tenants.get(tenant)?.aliases, alias);
      // A proposal never gives back what has been taken away since.
      const needed = [...aliases].filter(mayCall).sort();
      const classes = [...workloads].filter((workload) => allows(keys.get(name)?.workloads, workload)).sort();
      return {
        key: name,
        tenant,
        calls,
        last_used: last || null,
        proposed: calls > 0 ? { aliases: needed, workloadClasses: classes, ...(feature && { feature }) } : null,
        loses: snapshot
          ? [...snapshot.aliases.keys()].filter((alias) => mayCall(alias) && !aliases.has(alias)).sort()
          : null,
      };
    });
}
