import { mayCall } from '../access.ts';
import { plan } from '../plan/plan.ts';
import type { Step } from '../plan/types.ts';
import { costOf } from '../pricing.ts';
import type { CallerDialectName } from '../provider-types.ts';
import { keysOf, modelId, type Snapshot } from '../snapshot.ts';
import { promptTokens, type Usage } from '../usage.ts';

/** What a record tells of a call that was answered. */
export interface PastCall {
  readonly key: string;
  readonly asked: string;
  /** The alias that a route sent it to, or else the one that it asked for. */
  readonly served: string;
  readonly dialect: CallerDialectName;
  readonly dataClasses: readonly string[];
  readonly usage: Usage;
}

/** Why it would be refused, or the first choices that would share such calls. A cost is in nano-dollars. */
export type Fate =
  string | readonly { readonly route: string; readonly share: number; readonly cost: number | undefined }[];

/** What one policy would make of past calls, with every model healthy and every budget unspent. */
export function fatesUnder(snapshot: Snapshot, now: number): (call: PastCall) => Fate {
  const keys = new Map(keysOf(snapshot).map((key) => [key.name, key]));
  return ({ key: name, asked, served, dialect, dataClasses, usage }) => {
    const key = keys.get(name);
    const tenant = key && snapshot.tenants.get(key.tenant);
    if (!key || !tenant) return 'the key or its tenant does not exist';
    if (tenant.suspended || (key.expiresAt ?? Infinity) <= now)
      return 'the tenant is suspended, or the key has expired';
    const forced = dialect === 'embeddings' ? undefined : tenant.strict?.alias;
    const first = snapshot.aliases.get(forced ?? asked);
    if (!first) return 'the alias does not exist';
    if (!forced && !mayCall({ key, tenant }, asked)) return 'the key may not use the alias';
    const alias = (!forced && (first.routes || first.classifier) && snapshot.aliases.get(served)) || first;

    const inputTokens = promptTokens(usage);
    const { steps, dropped } = plan(
      snapshot,
      {
        alias,
        tenant,
        dialect,
        dataClasses: [...tenant.dataClasses, ...dataClasses],
        budgeted: [tenant, key].some(({ budgets }) => budgets?.some(({ unit }) => unit === 'usd')),
        costCeiling: tenant.maxCostPerCall,
        needs: [],
        inputTokens,
        inputBound: inputTokens,
        outputCap: Math.max(1, usage.output),
        choices: dialect === 'embeddings' ? 0 : 1,
        inexpressibleBy: () => undefined,
      },
      { random: () => 0.5, now },
    );
    const weightOf = ({ provider, model }: Step) =>
      alias.candidates.find((one) => one.provider === provider.name && one.model === model)?.weight ?? 0;
    const drawn = steps.filter(({ reason }) => reason === 'weighted');
    const chosen = drawn.length > 0 ? drawn : steps.filter(({ onlyOnTrigger }) => !onlyOnTrigger).slice(0, 1);
    if (chosen.length === 0) return `no model may take it: ${dropped[0]?.reason ?? 'notFound'}`;
    const total = drawn.reduce((sum, step) => sum + weightOf(step), 0);
    return chosen.map((step) => ({
      route: modelId({ provider: step.provider.name, model: step.model }),
      share: total > 0 ? weightOf(step) / total : 1,
      cost: step.price && Number(costOf(usage, step.price)),
    }));
  };
}
