import { createHash } from 'node:crypto';
import type { BudgetSpec, LimitSpec } from '../../crds/schema/limits.ts';
import type { Quota, Selector } from '../limits/types.ts';
import { nanoUsd } from '../money.ts';
import type { FieldPath, Problem } from '../problem.ts';
import type { Tables } from '../snapshot.ts';
import { danglingReference, type Report } from './report.ts';

interface QuotaSpec {
  readonly limits?: readonly LimitSpec[] | undefined;
  readonly budgets?: readonly BudgetSpec[] | undefined;
}

/** The id is a stored format: changing how it is made would reset every budget. */
function toSelector(
  { aliases, keys, feature, per }: LimitSpec | BudgetSpec,
  key: string | undefined,
  counted: string,
): Selector {
  const identity = JSON.stringify([key, counted, aliases?.toSorted(), keys?.toSorted(), feature, per]);
  return { id: createHash('sha256').update(identity).digest('hex').slice(0, 16), key, aliases, keys, feature, per };
}

const timeOf = (text: string | undefined) => (text === undefined ? undefined : Date.parse(text));

/** `key` is absent for a tenant's own. */
export function compileQuota(
  { limits, budgets }: QuotaSpec,
  key: string | undefined,
  aliases: Tables['aliases'],
  { problems }: Report,
): Quota {
  for (const [field, entries = []] of Object.entries({ limits, budgets })) {
    for (const [index, entry] of entries.entries())
      problems.push(...unknownNames('ModelAlias', entry.aliases, ['spec', field, index, 'aliases'], aliases));
  }
  return {
    limits: limits?.map((limit) => {
      const { rpm, tpm, concurrent, burst, reserved } = limit;
      return {
        ...toSelector(limit, key, 'limit'),
        rpm,
        tpm,
        concurrent,
        burst,
        reserved: reserved && Object.fromEntries(Object.entries(reserved).sort()),
      };
    }),
    budgets: budgets?.map((budget, index) => {
      const { period, usd, tokens = 0, onBreach, degradeTo, alertAt = [] } = budget;
      const unit = usd === undefined ? 'tokens' : 'usd';
      // With nowhere to degrade to, such a budget refuses.
      if (degradeTo && !aliases.has(degradeTo))
        problems.push(danglingReference('ModelAlias', degradeTo, ['spec', 'budgets', index, 'degradeTo'], aliases));
      return {
        ...toSelector(budget, key, `${period} ${unit}`),
        period,
        unit,
        amount: usd === undefined ? tokens : nanoUsd(usd),
        onBreach,
        degradeTo,
        alertAt: [...new Set([...alertAt, 1])].sort((a, b) => a - b),
        from: timeOf(budget.from),
        until: timeOf(budget.until),
      };
    }),
  };
}

/** An unknown name in such a list matches nothing and may be there ahead of its object, so it is only a warning. */
export const unknownNames = (
  kind: 'ModelAlias' | 'ModelProvider',
  names: readonly string[] | undefined,
  path: FieldPath,
  known: ReadonlyMap<string, unknown>,
): Problem[] =>
  (names ?? []).flatMap((name, index) =>
    known.has(name) ? [] : { ...danglingReference(kind, name, [...path, index], known), severity: 'warning' },
  );
