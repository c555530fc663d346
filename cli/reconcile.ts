import { Command, InvalidArgumentError } from 'commander';
import { flag } from './flags.ts';
import { type ReportFlags, sourceOf, withPeriodFlags, withSourceFlags } from './reports/flags.ts';
import type { InvoiceOptions } from './reports/invoice.ts';
import { describePeriod, readPeriod } from './reports/period.ts';
import { table } from './table.ts';

interface ReconcileFlags extends ReportFlags, Omit<InvoiceOptions, 'readsDates'> {
  readonly provider?: string;
}

function rate(text: string): number {
  if (Number(text) > 0 && Number(text) < 1e6) return Number(text);
  throw new InvalidArgumentError('It must be a number such as 1.08.');
}

export const reconcileCommand = (): Command =>
  withPeriodFlags(withSourceFlags(new Command('reconcile')), "the invoice's own dates, or else all time")
    .description("compare a provider's export with what was recorded, by model. Exits 1 past a difference of 1%")
    .argument('<invoice>', 'a CSV file')
    .addOption(flag('--provider <names>', 'the ModelProviders that it bills for, separated by commas (default: all)'))
    .addOption(flag('--model-column <heading>', 'the column of models'))
    .addOption(flag('--cost-column <heading>', 'the column of amounts'))
    .addOption(flag('--decimal <mark>', 'the decimal mark, where the file does not show it').choices(['.', ',']))
    .addOption(flag('--usd-rate <number>', 'the dollars to one unit of its currency').argParser(rate))
    .action(async (path: string, flags: ReconcileFlags, command: Command) => {
      const source = sourceOf(command);
      const [{ readInvoice }, { tallyUsage, totalOf }, { reconcile }] = await Promise.all([
        import('./reports/invoice.ts'),
        import('./reports/usage.ts'),
        import('./reports/reconcile.ts'),
      ]);
      const invoice = await readInvoice(path, { ...flags, readsDates: !(flags.since && flags.until) });
      const period = readPeriod(flags, invoice.period);
      const all = await tallyUsage(source, ['model', 'provider'], period);
      const providers = flags.provider?.split(',').map((name) => name.trim());
      const unknown = providers?.find((name) => !all.some(({ labels }) => labels[1] === name));
      if (unknown !== undefined) console.error(`warning: the period has no record of a provider named "${unknown}"`);
      const billed = all.filter(({ labels: [, provider = ''] }) => providers?.includes(provider) ?? true);
      const models = [...new Set(billed.map(({ labels: [model = ''] }) => model))];
      const rows = reconcile(
        invoice.costs,
        models.map((model) => ({ ...totalOf(billed.filter(({ labels }) => labels[0] === model)), labels: [model] })),
      );

      const flagged = rows.filter((row) => row.flagged).length;
      if (flagged > 0) process.exitCode = 1;
      const { since, until } = describePeriod(period);
      if (flags.json) return console.log(JSON.stringify({ since, until, models: rows }, null, 2));
      const cells = rows.map((row) => [
        row.model,
        row.invoiced_usd,
        row.recorded_usd,
        row.difference_usd,
        row.difference_percent === null ? '-' : `${row.difference_percent}%`,
        [row.flagged && 'FLAGGED', row.unpriced > 0 && `${row.unpriced} attempts had no price`]
          .filter(Boolean)
          .join(', '),
      ]);
      console.log(`Records from ${since ?? 'the first'} to ${until ?? 'the last'}, in dollars\n`);
      console.log(table([['MODEL', 'INVOICED', 'RECORDED', 'DIFFERENCE', '', ''], ...cells]).join('\n'));
      console.log(`\n${flagged} of ${rows.length} models differ by more than 1%.`);
    });
