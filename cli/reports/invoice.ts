import { nanoUsd } from '../../policy/money.ts';
import { readSheet } from '../csv.ts';
import { type DecimalMark, decimalMarkOf, isDollars, numberIn, readAmount } from './amounts.ts';
import { ALL_TIME, type Period, timeIn } from './period.ts';

export interface InvoiceOptions {
  readonly modelColumn?: string | undefined;
  readonly costColumn?: string | undefined;
  readonly decimal?: DecimalMark | undefined;
  readonly usdRate?: number | undefined;
  /** Whether its dates are needed, to give the period. */
  readonly readsDates: boolean;
}

export interface Invoice {
  /** Nano-dollars, by the invoice's name for each model. */
  readonly costs: ReadonlyMap<string, bigint>;
  readonly period: Period;
}

const DAY_MS = 86_400_000;
const TOTAL = /^((sub|grand)[ -]?)?(totals?|sum|summe|gesamt\w*|totale?|totaal)\b/i;
/** Some exports have a line for each kind of token. */
const TOKEN_KIND = /(,| -|:)\s+(cached?[ _]|input|output|prompt|completion|batch).*$/i;

const COLUMNS = {
  model: [
    /^(model|modell|modèle|modelo)([ _-]?(name|id|version))?$/,
    /^line[ _]item$/,
    /^(sku|product|item|description)$/,
  ],
  cost: [
    /^(cost|amount)[ _-]*\(?(usd|\$|value)\)?$/,
    /^(total[ _])?(cost|amount|spend|charges?|kosten|betrag|montant|coût|importe)\W*(\w{3}\W*)?$/,
    /^total\W*(\w{3}\W*)?$/,
    /cost|amount/,
  ],
  currency: [/^((amount|billing)[ _])?(currency|währung|devise)([ _]code)?$/],
  date: [/^(usage[ _])?(date|day|month|datum)([ _]utc)?$/, /^start[ _](time[ _]iso|date)$/],
};

const exactly = (heading: string) => [new RegExp(`^${heading.trim().toLowerCase().replace(/\W/g, '\\$&')}$`)];

export async function readInvoice(
  path: string,
  { modelColumn, costColumn, decimal, usdRate, readsDates }: InvoiceOptions,
): Promise<Invoice> {
  const columns = {
    ...COLUMNS,
    ...(modelColumn && { model: exactly(modelColumn) }),
    ...(costColumn && { cost: exactly(costColumn) }),
    ...(!readsDates && { date: [] }),
  };
  const advice = 'Name the columns with --model-column and --cost-column.';
  const { rows, headings } = await readSheet<keyof typeof COLUMNS>(path, columns, {
    required: ['model', 'cost'],
    advice,
  });
  const lines = rows.flatMap(({ model = '', cost = '', currency, date, line, first }) => {
    const place = `${path}:${line}`;
    const amount = TOTAL.test(model) || TOTAL.test(first) ? undefined : readAmount(cost, place);
    const named =
      currency ||
      amount?.currency ||
      /[€£¥]|\b(EUR|GBP|JPY|CHF|CAD|AUD|INR)\b/i.exec(headings.cost?.replace('_', ' ') ?? '')?.[0] ||
      '';
    return amount
      ? {
          model: model.replace(TOKEN_KIND, '') || '(no model)',
          amount,
          currency: isDollars(amount.currency) ? named : amount.currency,
          date,
          place,
        }
      : [];
  });
  if (lines.length === 0) throw new Error(`${path} has no amounts under "${headings.cost}"`);

  const foreign = lines.find(({ currency }) => !isDollars(currency));
  if (foreign && usdRate === undefined)
    throw new Error(
      `${foreign.place} is in ${foreign.currency}, and records are in dollars: give --usd-rate, the dollars to one unit`,
    );
  const other =
    foreign &&
    lines.find(({ currency }) => currency !== '' && currency.toUpperCase() !== foreign.currency.toUpperCase());
  if (other)
    throw new Error(
      `${foreign.place} is in ${foreign.currency} and ${other.place} in ${other.currency}: split the file by currency`,
    );

  const mark = decimalMarkOf(
    lines.map(({ amount }) => amount),
    decimal,
  );
  const costs = new Map<string, bigint>();
  for (const { model, amount } of lines)
    costs.set(model, (costs.get(model) ?? 0n) + BigInt(nanoUsd(numberIn(amount, mark) * (usdRate ?? 1))));
  return { costs, period: periodOf(lines) };
}

/** Whole days, or whole months. Only a date that starts with its year can be read in just one way. */
function periodOf(lines: readonly { readonly date: string | undefined; readonly place: string }[]): Period {
  let [since, until] = [Infinity, -Infinity];
  for (const { date, place } of lines) {
    if (!date) continue;
    const [day = ''] = /^\d{4}-\d\d(-\d\d)?(?![\d-])/.exec(date.replace(/[/.]/g, '-')) ?? [];
    const start = timeIn(day, 0);
    if (Number.isNaN(start))
      throw new Error(`${place}: the date "${date}" is not YYYY-MM-DD: give --since and --until`);
    since = Math.min(since, start);
    until = Math.max(
      until,
      day.length > 7 ? start + DAY_MS : new Date(start).setUTCMonth(new Date(start).getUTCMonth() + 1),
    );
  }
  return since < until ? { since, until } : ALL_TIME;
}
