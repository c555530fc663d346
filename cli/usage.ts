import { Command } from 'commander';
import { periodAt } from '../policy/limits/period.ts';
import { flag } from './flags.ts';
import { DIMENSIONS, readDimensions } from './reports/dimensions.ts';
import { type ReportFlags, sourceOf, withPeriodFlags, withSourceFlags } from './reports/flags.ts';
import { describePeriod, previousPeriod, readPeriod, timeIn } from './reports/period.ts';
import { table } from './table.ts';

interface UsageFlags extends ReportFlags {
  readonly by: string;
  readonly compare?: boolean;
  readonly csv?: boolean;
}

/** A spreadsheet would run text that begins like a formula, and would change text that reads as a number or a date. */
const asCell = (text: string) =>
  `"${(/^[\s=+\-@\d.\uff1d\uff0b\uff0d\uff20]/.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;

const TIMES = ['month', 'day', 'hour'];

export const usageCommand = (): Command =>
  withPeriodFlags(withSourceFlags(new Command('usage')), 'the start of the month')
    .description('report calls, tokens and spend')
    .addOption(flag('--by <names>', `any of ${DIMENSIONS.join(', ')}`).default('tenant'))
    .addOption(flag('--compare', 'set it beside the period before, largest change first'))
    .addOption(flag('--csv', 'print CSV').conflicts('json'))
    .action(async (flags: UsageFlags, command: Command) => {
      const { compare = false, csv, json } = flags;
      const by = readDimensions(flags.by);
      const now = Date.now();
      const period = readPeriod(flags, {
        since: periodAt('month', (timeIn(flags.until ?? '', now) || now) - 1).start,
        until: now,
      });
      const previous = compare ? previousPeriod(period) : undefined;
      const { tallyUsage, figuresOf, totalOf } = await import('./reports/usage.ts');
      const groups = await tallyUsage(sourceOf(command), by, period, previous);
      if (TIMES.includes(by[0] ?? '')) groups.sort((a, b) => (a.labels[0] ?? '').localeCompare(b.labels[0] ?? ''));

      const total = figuresOf(totalOf(groups), compare);
      const headings = [...by, ...Object.keys(total)];
      const rows = groups.map((group) => ({ labels: group.labels, figures: figuresOf(group, compare) }));
      const cellsOf = (figures: typeof total) => Object.values(figures).map(String);
      if (json) {
        const named = rows.map(({ labels, figures }) => ({
          ...Object.fromEntries(by.map((name, index) => [name, labels[index] || null])),
          ...figures,
        }));
        return console.log(
          JSON.stringify(
            { ...describePeriod(period), previous: previous && describePeriod(previous), rows: named, total },
            null,
            2,
          ),
        );
      }
      if (csv) {
        const lines = rows.map(({ labels, figures }) => [
          ...labels.map((label, index) => (TIMES.includes(by[index] ?? '') ? label : asCell(label))),
          ...cellsOf(figures),
        ]);
        return console.log([headings, ...lines].map((cells) => cells.join()).join('\n'));
      }
      const span = (one: typeof period) => Object.values(describePeriod(one)).join(' to ');
      const body = rows.map(({ labels, figures }) => [...labels.map((label) => label || '-'), ...cellsOf(figures)]);
      const last = [...by.map((_, index) => (index === 0 ? 'TOTAL' : '')), ...cellsOf(total)];
      console.log(`${span(period)}${previous ? `, against ${span(previous)}` : ''}\n`);
      console.log(table([headings.map((name) => name.toUpperCase().replaceAll('_', ' ')), ...body, last]).join('\n'));
    });
