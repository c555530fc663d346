import { billsOf, occurrences, unrecorded } from './checks.ts';
import { BUDGET } from './policy.ts';

const endingOf = ({ error, broken, hungUp }) => error ?? (broken ? 'broken' : hungUp ? 'hung up' : 'answered');

/** A run's figures, for a person to read. */
export function summarise(evidence) {
  const { calls, arrivals, records, heaps } = evidence;
  const endings = {};
  for (const call of calls) endings[endingOf(call)] = (endings[endingOf(call)] ?? 0) + 1;
  const shares = billsOf(evidence).map(({ billed }) => billed / BUDGET);
  const lost = unrecorded(evidence);
  const oldestLost = (withoutRedis) =>
    lost
      .filter(({ proxy }) => proxy.killedWithoutRedis === withoutRedis)
      .reduce((most, { proxy, endedAt }) => Math.max(most, proxy.killedAt - endedAt), 0);
  const list = (counts) => Object.entries(counts).map(([name, count]) => `  ${String(count).padStart(7)} ${name}`);
  return [
    `${calls.length} calls, ${arrivals.length} provider calls, ${records.length} records`,
    ...list(endings),
    'What happened',
    ...list(occurrences(evidence)),
    `Budgets: ${shares.length}, of which ${shares.filter((share) => share > 0.9).length} were billed past 90%;` +
      ` the highest was ${(Math.max(...shares) * 100).toFixed(1)}%`,
    `Records lost to kills: ${lost.length}; the oldest by ${oldestLost(false)} ms, or ${oldestLost(true)} ms in a failover`,
    `Heap after each round: ${heaps.map((bytes) => (bytes / 2 ** 20).toFixed(1)).join(', ')} MiB`,
  ].join('\n');
}
