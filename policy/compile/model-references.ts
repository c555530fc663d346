import type { FallbackChainSpec } from '../../crds/schema/fallback-chain.ts';
import type { ModelAliasSpec } from '../../crds/schema/model-alias.ts';
import { findPrice } from '../pricing.ts';
import type { FieldPath } from '../problem.ts';
import { type ModelRef, modelId, type Tables } from '../snapshot.ts';
import { type Entry, type Report, warning } from './report.ts';

/** Warns of each model in use that is to be retired, or that no book prices. */
export function checkModelReferences(
  aliases: readonly Entry<ModelAliasSpec>[],
  chains: readonly Entry<FallbackChainSpec>[],
  tables: Pick<Tables, 'providers' | 'models' | 'prices'>,
): void {
  function check({ problems }: Report, at: FieldPath, { provider, model }: Partial<ModelRef>): void {
    if (!provider || !model || !tables.providers.has(provider)) return;
    const id = modelId({ provider, model });
    const path = [...at, 'model'];
    const retiresAt = tables.models.get(id)?.retiresAt;
    if (retiresAt) {
      const message = `${id} retires at ${retiresAt}, and is left out of plans from then`;
      problems.push(warning('ModelRetiring', path, message, 'Move its traffic to another model.'));
    }
    // A policy with no books at all has not asked for costs.
    if (tables.prices.size > 0 && !findPrice(tables, { provider, model }, Infinity)) {
      const message = `no PriceBook lists ${id}, so its calls have no cost`;
      problems.push(warning('NoPrice', path, message, "Add a price, or set the model's priceAs."));
    }
  }
  for (const { spec, report } of aliases) {
    for (const [index, candidate] of spec?.candidates.entries() ?? [])
      check(report, ['spec', 'candidates', index], candidate);
    if (spec?.rollout) check(report, ['spec', 'rollout', 'candidate'], spec.rollout.candidate);
    if (spec?.mirror) check(report, ['spec', 'mirror'], spec.mirror);
  }
  for (const { spec, report } of chains) {
    for (const [index, step] of spec?.steps?.entries() ?? []) check(report, ['spec', 'steps', index], step);
  }
}
