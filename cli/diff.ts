import { Command } from 'commander';
import type { Compilation } from '../policy/compile/compile.ts';
import type { AccessChange } from '../policy/diff/access.ts';
import type { FieldChange } from '../policy/diff/fields.ts';
import { jsonFlag } from './flags.ts';
import { loadPolicy } from './load-policy.ts';
import { section } from './table.ts';

const MAX_KEYS_NAMED = 5;

const resourcesOf = ({ reports }: Compilation) => reports.map(({ resource }) => resource);

export const diffCommand = (): Command =>
  new Command('diff')
    .description('show what a change of policy does: who gains or loses a route, and each field that differs')
    .argument('<old>', 'a file or folder of resources')
    .argument('<new>', 'likewise')
    .addOption(jsonFlag())
    .action(async (oldPath: string, newPath: string, { json }: { json?: boolean }) => {
      const [before, after, { accessChanges }, { fieldChanges }] = await Promise.all([
        loadPolicy(oldPath),
        loadPolicy(newPath),
        import('../policy/diff/access.ts'),
        import('../policy/diff/fields.ts'),
      ]);
      const routes = accessChanges(before.snapshot, after.snapshot, Date.now());
      const fields = fieldChanges(resourcesOf(before), resourcesOf(after));
      const lines = [...section('Routes', routes.map(routeRow)), ...section('Fields', fields.map(fieldRow))];
      console.log(json ? JSON.stringify({ routes, fields }, null, 2) : lines.join('\n').trimEnd() || 'No change.');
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
