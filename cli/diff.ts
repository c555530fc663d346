import { Command } from 'commander';
import type { Compilation } from '../policy/compile/compile.ts';
import type { AccessChange } from '../policy/diff/access.ts';
import type { FieldChange } from '../policy/diff/fields.ts';
import { flag, jsonFlag } from './flags.ts';
import { loadPolicy } from './load-policy.ts';
import { type ReportFlags, withPeriodFlags } from './reports/flags.ts';
import { ALL_TIME, readPeriod } from './reports/period.ts';
import type { Replayed } from './reports/replay.ts';
import { section } from './table.ts';

const MAX_KEYS_NAMED = 5;

const resourcesOf = ({ reports }: Compilation) => reports.map(({ resource }) => resource);

export const diffCommand = (): Command =>
  withPeriodFlags(new Command('diff'), 'all that --replay has')
    .description('show what a change of policy does: who gains or loses a route, and each field that differs')
    .argument('<old>', 'a file or folder of resources')
    .argument('<new>', 'likewise')
    .addOption(
      flag('--replay <records>', 'also plan past calls under both: an audit log, a folder of them or a PostgreSQL URL'),
    )
    .addOption(flag('--install <name>', 'which ledger, when the database has several'))
    .addOption(jsonFlag())
    .action(async (oldPath: string, newPath: string, flags: ReportFlags & { replay?: string }) => {
      const [before, after, { accessChanges }, { fieldChanges }] = await Promise.all([
        loadPolicy(oldPath),
        loadPolicy(newPath),
        import('../policy/diff/access.ts'),
        import('../policy/diff/fields.ts'),
      ]);
      const routes = accessChanges(before.snapshot, after.snapshot, Date.now());
      const fields = fieldChanges(resourcesOf(before), resourcesOf(after));
      const { json, replay: records, install } = flags;
      const source =
        records && (/^postgres(ql)?:/.test(records) ? { postgres: records, install } : { files: [records] });
      const replay = source
        ? await (await import('./reports/replay.ts')).replay(
            source,
            readPeriod(flags, ALL_TIME),
            before.snapshot,
            after.snapshot,
          )
        : undefined;
      const lines = [
        ...section('Routes', routes.map(routeRow)),
        ...section('Fields', fields.map(fieldRow)),
        ...section('Past calls', replay?.length === 0 ? [['There are none.']] : (replay?.map(replayRow) ?? [])),
      ];
      console.log(
        json ? JSON.stringify({ routes, fields, replay }, null, 2) : lines.join('\n').trimEnd() || 'No change.',
      );
    });

function routeRow({ change, tenant, keys, alias, route, reason }: AccessChange): string[] {
  const named = keys.length > MAX_KEYS_NAMED ? `${keys.length} keys` : keys.join(', ');
  return [
    `${tenant} (${named})`,
    change === 'lost' ? 'loses' : 'gains',
    `${alias} > ${route}`,
    `${change === 'lost' ? 'now' : 'before'}: ${reason}`,
  ];
}

function fieldRow({ object, field, from, to }: FieldChange): string[] {
  if (field === '') return [object, '', from === undefined ? 'added' : 'removed'];
  return [object, field, [from, to].map((value) => JSON.stringify(value) ?? '(none)').join(' -> ')];
}

function replayRow({ tenant, alias, calls, before, after }: Replayed): string[] {
  const [was = '', is = ''] = [before, after].map(({ routes, refused, unpriced }) =>
    [
      ...Object.entries(routes).map(([route, count]) => `${count} to ${route}`),
      ...Object.entries(refused).map(([why, count]) => `${count} refused (${why})`),
      ...(unpriced > 0 ? [`${unpriced} with no price`] : []),
    ].join(', '),
  );
  return [
    tenant,
    alias,
    `${calls} calls`,
    `$${before.cost_usd} -> $${after.cost_usd}`,
    was === is ? 'routed as before' : `${was} -> ${is}`,
  ];
}
