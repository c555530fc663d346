import type { Command } from 'commander';
import { flag, jsonFlag } from '../flags.ts';
import type { Source } from './source.ts';

export interface ReportFlags {
  readonly auditLog?: string | string[];
  readonly postgres?: string;
  readonly install?: string;
  readonly since?: string;
  readonly until?: string;
  readonly json?: boolean;
}

export const withSourceFlags = (command: Command): Command =>
  command
    .addOption(flag('--postgres <url>', 'read the ledger'))
    .addOption(flag('--install <name>', 'which ledger, when the database has several'))
    .addOption(
      flag('--audit-log <path>', 'read a file, a folder of them or - for standard input; may be repeated').argParser(
        (path, earlier: string[] = []) => [...earlier, path],
      ),
    )
    .addOption(jsonFlag());

export const withPeriodFlags = (command: Command, otherwise: string): Command =>
  command
    .addOption(flag('--since <time>', `such as 2026-12, 2026-12-01 or 7d, in UTC (default: ${otherwise})`))
    .addOption(flag('--until <time>', 'the first moment to leave out'));

/** A flag beats a variable, and of two variables the ledger wins. */
export function sourceOf(command: Command, paths: readonly string[] = []): Source {
  const { auditLog = [], postgres, install } = command.opts<ReportFlags>();
  const typed = (name: string) => command.getOptionValueSource(name) === 'cli';
  const files = [...paths, ...(paths.length === 0 || typed('auditLog') ? [auditLog].flat() : [])];
  const filesWereTyped = paths.length > 0 || typed('auditLog');
  if (filesWereTyped && typed('postgres')) throw new Error('give either --postgres or audit log files, not both');
  if (postgres && !filesWereTyped) return { postgres, install };
  if (files.length === 0) throw new Error('give --postgres URL or --audit-log PATH');
  return { files };
}
