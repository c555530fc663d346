// Dates as spreadsheets in any locale write them.

import { ALL_TIME, type Period, timeIn } from './period.ts';

export interface DateCell {
  readonly text: string;
  readonly place: string;
}

/** Gives YYYY-MM-DD, or YYYY-MM for a whole month. */
type Reader = (text: string) => string | undefined;

const DAY_MS = 86_400_000;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');
/** A spreadsheet's day 25569 is 1 January 1970. */
const SERIAL_OF_EPOCH = 25_569;

const iso = (year = '', ...parts: (string | undefined)[]) =>
  [year, ...parts.flatMap((part) => part?.padStart(2, '0') ?? [])].join('-');

const by =
  (pattern: RegExp): Reader =>
  (text) => {
    const { year, month = '', day } = pattern.exec(text)?.groups ?? {};
    const named = MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
    return year && iso(year, /\d/.test(month) ? month : String(named), day);
  };

const serial: Reader = (text) =>
  /^[45]\d{4}([.,]\d+)?$/.test(text)
    ? new Date((Number.parseInt(text, 10) - SERIAL_OF_EPOCH) * DAY_MS).toISOString().slice(0, 10)
    : undefined;

/** Each of these can mean only one thing. */
const PLAIN_FORMS = [
  by(/^(?<year>\d{4})[-/.](?<month>\d\d?)(?:[-/.](?<day>\d\d?))?(?![-/.\d])/),
  by(/^(?:(?<day>\d\d?)\.?[- ])?(?<month>[a-z]{3,9})\.?[- ](?<year>\d{4})\b/i),
  by(/^(?<month>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})\b/i),
  serial,
];
const DAY_FIRST = by(/^(?<day>\d\d?)[-/.](?<month>\d\d?)[-/.](?<year>\d{4})\b/);
const MONTH_FIRST = by(/^(?<month>\d\d?)[-/.](?<day>\d\d?)[-/.](?<year>\d{4})\b/);

function spanOf(text: string, order: Reader): Period | undefined {
  const date = [...PLAIN_FORMS, order].map((read) => read(text)).find(Boolean) ?? '';
  const since = timeIn(date, 0);
  if (Number.isNaN(since)) return undefined;
  const isMonth = date.length === 'YYYY-MM'.length;
  return { since, until: isMonth ? new Date(since).setUTCMonth(new Date(since).getUTCMonth() + 1) : since + DAY_MS };
}

/** The whole days or months that the dates span. It throws rather than guess what 01/02/2026 means. */
export function periodOf(cells: readonly DateCell[]): Period {
  const distinct = [...new Map(cells.toReversed().map((cell) => [cell.text, cell])).values()].reverse();
  const misfitFor = (order: Reader) => distinct.find(({ text }) => !spanOf(text, order));
  const refuse = ({ place, text }: DateCell, why: string) =>
    new Error(`${place}: the date "${text}" ${why}: give --since and --until`);

  const [againstDayFirst, againstMonthFirst] = [misfitFor(DAY_FIRST), misfitFor(MONTH_FIRST)];
  if (againstDayFirst && againstMonthFirst) {
    const unreadable = distinct.find(({ text }) => !spanOf(text, DAY_FIRST) && !spanOf(text, MONTH_FIRST));
    throw unreadable
      ? refuse(unreadable, 'is not YYYY-MM-DD')
      : refuse(againstDayFirst, `is in another order than the one at ${againstMonthFirst.place}`);
  }
  const unclear =
    !againstDayFirst &&
    !againstMonthFirst &&
    distinct.find(({ text }) => spanOf(text, DAY_FIRST)?.since !== spanOf(text, MONTH_FIRST)?.since);
  if (unclear) throw refuse(unclear, 'is not YYYY-MM-DD, and could start with its day or its month');

  const [first = ALL_TIME, ...rest] = distinct.flatMap(
    ({ text }) => spanOf(text, againstDayFirst ? MONTH_FIRST : DAY_FIRST) ?? [],
  );
  return rest.reduce((a, b) => ({ since: Math.min(a.since, b.since), until: Math.max(a.until, b.until) }), first);
}
