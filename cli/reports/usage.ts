import { formatUsd, parseUsd } from '../../policy/money.ts';
import type { CallRecord } from '../../proxy/telemetry/call-record.ts';
import type { Dimension } from './dimensions.ts';
import type { Period } from './period.ts';
import { eachCall, type Source } from './source.ts';

type Place = Pick<CallRecord, 'provider' | 'model'>;

export interface Tally {
  calls: number;
  errors: number;
  input: number;
  cached: number;
  output: number;
  /** Attempts that used tokens of a model with no price. */
  unpriced: number;
  cost: bigint;
}

export interface Group {
  readonly labels: readonly string[];
  readonly now: Tally;
  readonly before: Tally;
}

const MAX_GROUPS = 50_000;

const noTally = (): Tally => ({ calls: 0, errors: 0, input: 0, cached: 0, output: 0, unpriced: 0, cost: 0n });

function labelOf(record: CallRecord, place: Place, dimension: Dimension): string {
  if (dimension === 'provider' || dimension === 'model') return place[dimension] ?? '';
  if (dimension === 'month' || dimension === 'day' || dimension === 'hour')
    return record.ts.slice(0, { month: 7, day: 10, hour: 13 }[dimension]);
  return dimension === 'purpose'
    ? (record.purpose ?? 'call')
    : (record[dimension === 'key' ? 'caller' : dimension] ?? '');
}

/** A call counts where it was answered. Its tokens and cost count with each model that it tried. */
export async function tallyUsage(
  source: Source,
  by: readonly Dimension[],
  period: Period,
  previous?: Period,
): Promise<Group[]> {
  const groups = new Map<string, Group>();
  await eachCall(source, { since: (previous ?? period).since, until: period.until }, (record, at) => {
    if (previous && at >= previous.until && at < period.since) return;
    function tallyFor(place: Place): Tally {
      const labels = by.map((dimension) => labelOf(record, place, dimension));
      const id = JSON.stringify(labels);
      const group = groups.get(id) ?? { labels, now: noTally(), before: noTally() };
      if (groups.set(id, group).size > MAX_GROUPS)
        throw new Error(`there are more than ${MAX_GROUPS} rows: group by less, or take a shorter period`);
      return at >= period.since ? group.now : group.before;
    }
    if (record.type === 'call') {
      const tally = tallyFor(record);
      tally.calls++;
      if (record.error_code) tally.errors++;
    }
    for (const attempt of record.attempts) {
      const { usage, cost_usd } = attempt;
      const tally = tallyFor(attempt);
      tally.input += usage.input + usage.cache_write;
      tally.cached += usage.cache_read;
      tally.output += usage.output;
      if (cost_usd === null) tally.unpriced++;
      else tally.cost += parseUsd(cost_usd);
    }
  });
  const weight = ({ now, before }: Group) => Math.abs(Number(now.cost - before.cost));
  return [...groups.values()].sort((a, b) => weight(b) - weight(a) || (a.labels.join() < b.labels.join() ? -1 : 1));
}

export function totalOf(groups: readonly Group[]): Group {
  const total = { labels: [], now: noTally(), before: noTally() };
  for (const group of groups) {
    for (const side of ['now', 'before'] as const) {
      for (const field of ['calls', 'errors', 'input', 'cached', 'output', 'unpriced'] as const)
        total[side][field] += group[side][field];
      total[side].cost += group[side].cost;
    }
  }
  return total;
}

/** A change is split into what the number of calls explains at the old cost of a call, and the rest. */
export function figuresOf({ now, before }: Group, compared: boolean): Record<string, string | number> {
  const change = now.cost - before.cost;
  const fromCalls = before.calls > 0 ? (before.cost * BigInt(now.calls - before.calls)) / BigInt(before.calls) : change;
  return {
    calls: now.calls,
    errors: now.errors,
    input_tokens: now.input,
    cached_tokens: now.cached,
    output_tokens: now.output,
    unpriced: now.unpriced,
    cost_usd: formatUsd(now.cost),
    ...(compared && {
      previous_calls: before.calls,
      previous_cost_usd: formatUsd(before.cost),
      change_usd: formatUsd(change),
      from_calls_usd: formatUsd(fromCalls),
      from_cost_per_call_usd: formatUsd(change - fromCalls),
    }),
  };
}
