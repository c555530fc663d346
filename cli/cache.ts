import { Command } from 'commander';
import { adminUrlFlag, askAdmin } from './admin-client.ts';
import type { Calibration } from './calibrate.ts';
import { flag, jsonFlag } from './flags.ts';
import { table } from './table.ts';

interface PurgeFlags {
  readonly adminUrl: string;
  readonly tenant?: string;
  readonly alias?: string;
  readonly reason?: string;
  readonly json?: boolean;
}

const percent = (share: number) => `${(share * 100).toFixed(1)}%`;

function describe({ pairs, thresholds }: Calibration): string {
  const safe = thresholds.find(({ wrong_hits }) => wrong_hits === 0);
  const rows = thresholds.map((row) => [
    row.threshold.toFixed(2),
    percent(row.hit_rate),
    percent(row.wrong_hit_rate),
    String(row.wrong_hits),
  ]);
  return [
    ...table([['THRESHOLD', 'HIT RATE', 'WRONG-HIT RATE', 'WRONG HITS'], ...rows]),
    '',
    safe
      ? `Among these ${pairs} pairs, the lowest threshold with no wrong hit is ${safe.threshold}.`
      : `Among these ${pairs} pairs, every threshold has wrong hits. Do not cache such questions with this model.`,
  ].join('\n');
}

export function cacheCommand(): Command {
  const cache = new Command('cache').description('empty the cache of answers, or choose a semantic threshold');
  cache
    .command('purge')
    .description('remove cached answers, through the admin API: all of them, unless narrowed')
    .addOption(flag('--tenant <name>', "only this tenant's"))
    .addOption(flag('--alias <name>', 'only those of the alias that has the cache'))
    .addOption(flag('--reason <text>', 'for the audit record'))
    .addOption(adminUrlFlag())
    .addOption(jsonFlag())
    .action(async ({ adminUrl, tenant, alias, reason, json }: PurgeFlags) => {
      const answer = await askAdmin<{ purged: number }>(adminUrl, '/admin/cache/purge', { tenant, alias, reason });
      console.log(json ? JSON.stringify(answer) : `Entries purged: ${answer.purged}`);
    });
  cache
    .command('calibrate')
    .description('print the wrong-hit rate at each threshold, for pairs of questions. The key is SLUICE_API_KEY')
    .argument('<pairs>', 'a CSV file with the columns a, b and same')
    .addOption(flag('--alias <name>', 'the ModelAlias that embeds').makeOptionMandatory())
    .addOption(flag('--url <url>', "a proxy's caller port").default('http://127.0.0.1:8080'))
    .addOption(jsonFlag())
    .action(async (path: string, { alias, url, json }: { alias: string; url: string; json?: boolean }) => {
      const found = await (await import('./calibrate.ts')).calibrate(path, url, alias);
      console.log(json ? JSON.stringify(found, null, 2) : describe(found));
    });
  return cache;
}
