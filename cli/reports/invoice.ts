import { nanoUsd } from '../../policy/money.ts';
import { readSheet } from '../csv.ts';
import { type DecimalMark, decimalMarkOf, isDollars, numberIn, readAmount } from './amounts.ts';
import { periodOf } from './dates.ts';
import type { Period } from './period.ts';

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

const exactly = (heading: string) => [
  new RegExp(`^${heading.normalize('NFKC').trim().toLowerCase().replace(/\W/g, '\\$&')}$`),
];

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
  const charges = rows.filter(({ model = '', first }) => !TOTAL.test(model) && !TOTAL.test(first));
  const lines = charges.flatMap(({ model = '', cost = '', currency, line }) => {
    const place = `${path}:${line}`;
    const amount = readAmount(cost, place);
    const named =
      currency?.replace(/\.$/, '') ||
      amount?.currency ||
      /[€£¥]|\b(EUR|GBP|JPY|CHF|CAD|AUD|INR)\b/i.exec(headings.cost?.replace('_', ' ') ?? '')?.[0] ||
      '';
    return amount
      ? {
          model: model.replace(TOKEN_KIND, '') || '(no model)',
          amount,
          currency: isDollars(amount.currency) ? named : amount.currency,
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
  // A day on which a model cost nothing is still one that the invoice covers.
  const dates = charges.flatMap(({ date, model, cost, line }) =>
    date && (model || cost) ? { text: date, place: `${path}:${line}` } : [],
  );
  return { costs, period: periodOf(dates) };
}
