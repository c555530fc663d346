import { Command } from 'commander';
import { auditKeyIn } from '../proxy/telemetry/chain.ts';
import { flag } from './flags.ts';
import { sourceOf, withSourceFlags } from './reports/flags.ts';
import { table } from './table.ts';

export function auditCommand(): Command {
  const audit = new Command('audit').description('check audit records');
  withSourceFlags(audit.command('verify'))
    .description(
      'find records that were edited, removed or reordered, with the key in SLUICE_AUDIT_KEY. Exits 1 on a break',
    )
    .argument('[files...]', 'audit logs or folders of them, oldest first')
    .addOption(flag('--partial', 'allow a chain to begin before the first file, as after rotation'))
    .action(async (paths: string[], { partial, json }: { partial?: boolean; json?: boolean }, command: Command) => {
      const key = auditKeyIn(process.env);
      if (!key) throw new Error("set SLUICE_AUDIT_KEY to the proxies' own");
      const keys = [key, ...(process.env.SLUICE_AUDIT_OLD_KEYS?.split(/\s+/).filter(Boolean) ?? [])];
      const source = sourceOf(command, paths);
      const dropped =
        'postgres' in source ? await (await import('./reports/ledger-source.ts')).droppedBefore(source) : 0;
      const found = await (await import('./reports/verify.ts')).verify(
        source,
        keys,
        partial && 'files' in source ? Infinity : dropped,
      );
      const { records, writers, open, breaks } = found;
      if (records === 0) throw new Error('there are no records to verify');
      if (breaks.length > 0) process.exitCode = 1;
      if (json) return console.log(JSON.stringify(found, null, 2));
      const lines = [
        ...table(breaks.map(({ kind, place, detail }) => [kind, place, detail])),
        `Records: ${records}. Writers: ${writers}. ${breaks.length > 0 ? 'The chain is broken.' : 'No break was found.'}`,
        ...(open.length > 0
          ? [`Writers that are running or were killed, whose last records cannot be vouched for: ${open.length}.`]
          : []),
      ];
      console.log(lines.join('\n'));
    });
  return audit;
}
