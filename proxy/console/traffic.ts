import { type Alias, isUsable, modelId, type Snapshot } from '../../policy/snapshot.ts';
import { type Bucket, OTHER } from '../../store/activity.ts';
import type { Outcome } from '../../store/recent-call.ts';
import type { Gateway } from '../call/gateway.ts';
import { isCrowded, largestFirst, rank, sum, type Totals, timelineOf, totalsOf } from './figures.ts';
import { inventoryOf } from './inventory.ts';
import type { AliasRow, ModelRow, Rows, TrafficView } from './page/wire.ts';
import { survey } from './standing.ts';

const MAX_ALIASES = 50;
const MAX_MODELS = 200;
/** These say that a call was wrong or was given up, and nothing about the model. */
const NOT_ITS_FAILURE = ['ok', 'cancelled', 'deadline', 'request', 'safety', 'contextLength', OTHER];

/** The last five minutes: how calls ended, where each alias sent them, and how each model did. */
export async function trafficView(gateway: Gateway, snapshot: Snapshot, filter: string): Promise<TrafficView> {
  const { standing, found } = await survey(gateway, snapshot, (activity, now) =>
    Promise.all([
      activity.buckets('outcomes', now),
      activity.buckets('served', now).then(totalsOf),
      activity.buckets('attempts', now).then(totalsOf),
      activity.buckets('waits', now).then(totalsOf),
    ]),
  );
  const [outcomes, served, attempts, waits] = found;
  const names = rank(inventoryOf(snapshot).aliases, served, filter);
  const aliases = names.slice(0, MAX_ALIASES).flatMap((name) => snapshot.aliases.get(name) ?? []);
  return {
    standing,
    timeline: timelineOf('outcomes', standing.now),
    outcomes: outcomesOverTime(outcomes),
    aliases: { rows: aliases.map((alias) => aliasRow(alias, served.get(alias.name))), total: names.length },
    models: await modelRows(gateway, snapshot, { attempts, waits, filter }),
    crowded: isCrowded(served) || isCrowded(attempts),
  };
}

function outcomesOverTime(buckets: readonly Bucket[]): TrafficView['outcomes'] {
  const of = (outcome: Outcome) =>
    buckets.map(({ amounts }) => amounts.find(({ group }) => group === outcome)?.amount ?? 0);
  return {
    answered: of('answered'),
    recovered: of('recovered'),
    failed: of('failed'),
    refused: of('refused'),
    cancelled: of('cancelled'),
  };
}

function aliasRow(
  { name, strategy, candidates, rollout }: Alias,
  served: ReadonlyMap<string, number> = new Map(),
): AliasRow {
  const weights = sum(candidates.map(({ weight }) => weight));
  const own = candidates.map(({ weight, canary, ...ref }): AliasRow['split'][number] => ({
    model: modelId(ref),
    role: canary ? 'canary' : weight > 0 ? 'candidate' : 'standby',
    configured: weights && weight / weights,
    answers: served.get(modelId(ref)) ?? 0,
  }));
  const others = largestFirst(served)
    .filter(([detail]) => detail.includes('/') && !own.some(({ model }) => model === detail))
    .map(([model, answers]) => ({ model, role: 'fallback' as const, configured: 0, answers }));
  return {
    name,
    strategy: strategy ?? 'weighted',
    calls: sum(served.values()),
    failed: served.get('failed') ?? 0,
    refused: served.get('refused') ?? 0,
    cached: served.get('cache') ?? 0,
    split: [...own, ...others],
    rollout: rollout ? rolloutRow(rollout) : null,
  };
}

const rolloutRow = ({ candidate, ...rest }: NonNullable<Alias['rollout']>) => ({ model: modelId(candidate), ...rest });

const isTripped = (breaker: ModelRow['breaker']) => breaker !== null && breaker.phase !== 'closed';

/** The busiest models, with those whose breakers are not closed first. */
async function modelRows(
  { breakers, health }: Gateway,
  snapshot: Snapshot,
  { attempts, waits, filter }: { attempts: Totals; waits: Totals; filter: string },
): Promise<Rows<ModelRow>> {
  const { models } = inventoryOf(snapshot);
  const ids = rank(models.keys(), attempts, filter);
  const shown = ids.slice(0, MAX_MODELS).flatMap((id) => models.get(id) ?? []);
  const views = await breakers.read(shown);
  const rows = shown.map(({ provider, model }, index): ModelRow => {
    const ref = { provider: provider.name, model };
    const breaker = views?.[index] ?? null;
    const classes = attempts.get(modelId(ref));
    const [good, waited] = [classes?.get('ok'), waits.get(modelId(ref))?.get('')];
    return {
      model: modelId(ref),
      region: provider.region ?? null,
      unusable: provider.suspended ? 'suspended' : isUsable(provider) ? null : 'noCredential',
      breaker,
      health: isTripped(breaker) ? null : (health.find(ref)?.health.score(performance.now()) ?? null),
      attempts: sum(classes?.values()),
      failures: largestFirst(classes).filter(([name]) => !NOT_ITS_FAILURE.includes(name)),
      meanWaitMs: good && waited !== undefined ? waited / good : null,
    };
  });
  rows.sort((a, b) => Number(isTripped(b.breaker)) - Number(isTripped(a.breaker)));
  return { rows, total: ids.length };
}
