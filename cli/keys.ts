import { Command } from 'commander';
import { flag } from './flags.ts';
import { loadPolicy } from './load-policy.ts';
import { type ReportFlags, sourceOf, withPeriodFlags, withSourceFlags } from './reports/flags.ts';
import type { KeyReview } from './reports/key-review.ts';
import { readPeriod } from './reports/period.ts';

const MAX_NAMED = 8;

function inWords({ key, tenant, calls, last_used, proposed, loses }: KeyReview): string {
  if (!proposed) return `${key} (${tenant}): not used in this period, so it could be removed.`;
  const lost = loses && loses.length > MAX_NAMED ? `${loses.length} aliases` : loses?.join(', ');
  return [
    `${key} (${tenant}): calls: ${calls}, the last at ${last_used}.${lost ? ` It would lose ${lost}.` : ''}`,
    ...Object.entries(proposed).map(([field, value]) => `  ${field}: ${JSON.stringify(value)}`),
  ].join('\n');
}

export function keysCommand(): Command {
  const keys = new Command('keys').description('review gateway keys');
  withPeriodFlags(withSourceFlags(keys.command('review')), '30d')
    .description("propose the narrowest scope that each key's real use needs")
    .addOption(flag('--config <path>', 'the policy, to find keys that were not used and what each would lose'))
    .action(async (flags: ReportFlags & { config?: string }, command: Command) => {
      const period = readPeriod({ since: '30d', ...flags }, { since: 0, until: Infinity });
      const policy = flags.config === undefined ? undefined : await loadPolicy(flags.config);
      const reviews = await (await import('./reports/key-review.ts')).reviewKeys(
        sourceOf(command),
        period,
        policy?.snapshot,
      );
      console.log(
        flags.json
          ? JSON.stringify({ keys: reviews }, null, 2)
          : reviews.map(inWords).join('\n\n') || 'No key was used in this period.',
      );
    });
  return keys;
}
