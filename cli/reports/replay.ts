import { type Fate, fatesUnder } from '../../policy/diff/replay.ts';
import { formatUsd } from '../../policy/money.ts';
import type { Snapshot } from '../../policy/snapshot.ts';
import { askedAlias } from './key-review.ts';
import type { Period } from './period.ts';
import { eachCall, type Source } from './source.ts';

class Outcomes {
  readonly #refused = new Map<string, number>();
  readonly #routes = new Map<string, number>();
  #cost = 0;
  #unpriced = 0;

  add(fate: Fate): void {
    if (typeof fate === 'string') this.#refused.set(fate, (this.#refused.get(fate) ?? 0) + 1);
    else {
      for (const { route, share, cost } of fate) {
        this.#routes.set(route, (this.#routes.get(route) ?? 0) + share);
        if (cost === undefined) this.#unpriced += share;
        else this.#cost += cost * share;
      }
    }
  }

  describe() {
    return {
      cost_usd: formatUsd(BigInt(Math.round(this.#cost))),
      unpriced: Math.round(this.#unpriced),
      refused: Object.fromEntries(this.#refused),
      routes: Object.fromEntries([...this.#routes].sort().map(([route, calls]) => [route, Math.round(calls)])),
    };
  }
}

export type Replayed = Awaited<ReturnType<typeof replay>>[number];

const DIALECTS = {
  '/v1/chat/completions': 'chat',
  '/v1/responses': 'responses',
  '/v1/messages': 'messages',
  '/v1/embeddings': 'embeddings',
} as const;

/** Plans each call that a model answered under both policies, with the tokens that it really used. */
export async function replay(source: Source, period: Period, before: Snapshot, after: Snapshot) {
  const now = Date.now();
  const [was, is] = [fatesUnder(before, now), fatesUnder(after, now)];
  const groups = new Map<string, { tenant: string; alias: string; calls: number; before: Outcomes; after: Outcomes }>();
  await eachCall(source, period, (record) => {
    const { type, tenant, caller, endpoint, data_classes, attempts } = record;
    const used = attempts.findLast((attempt) => attempt.class === 'ok')?.usage;
    const dialect = DIALECTS[endpoint as keyof typeof DIALECTS];
    if (type !== 'call' || !tenant || !caller || !used || !dialect) return;
    const alias = askedAlias(record);
    const call = {
      key: caller,
      asked: alias,
      served: (record.routed_from && (record.degraded_from ?? record.alias)) || alias,
      dialect,
      // Those that came from the tenant are the policy's to give.
      dataClasses: data_classes.filter((name) => !before.tenants.get(tenant)?.dataClasses.includes(name)),
      usage: { ...used, cacheRead: used.cache_read, cacheWrite: used.cache_write, cacheWrite1h: 0 },
    };
    const group = groups.get(`${tenant} ${alias}`) ?? {
      tenant,
      alias,
      calls: 0,
      before: new Outcomes(),
      after: new Outcomes(),
    };
    groups.set(`${tenant} ${alias}`, group);
    group.calls++;
    group.before.add(was(call));
    group.after.add(is(call));
  });
  return [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, group]) => ({ ...group, before: group.before.describe(), after: group.after.describe() }));
}
