// Amounts of money as spreadsheets in any locale write them.

export type DecimalMark = '.' | ',';

export interface Amount {
  readonly text: string;
  readonly place: string;
  /** Digits, with the points and commas among them. */
  readonly digits: string;
  readonly exponent: number;
  readonly negative: boolean;
  /** The sign or code beside it, if any. */
  readonly currency: string;
}

const MAX_AMOUNT = 1e12;
const AMOUNT = /^(\p{L}{0,3}\p{Sc}?)-?([\d.,]*\d[.,]?)(?:e([-+]?\d{1,2}))?(\p{Sc}?\p{L}{0,3})$/iu;

export const isDollars = (currency: string): boolean => /^(us)?\$?(usd|us)?$/i.test(currency);

/** Gives nothing for a cell that is empty, or has only the dash that accountants write for zero. */
export function readAmount(text: string, place: string): Amount | undefined {
  const plain = text
    .normalize('NFKC')
    .replace(/[\s'’]|^="|"$/g, '')
    .replace(/[−–—]/g, '-');
  if (/^\p{Sc}?-?\p{Sc}?$/u.test(plain)) return undefined;
  const [, before = '', digits, exponent = '0', after = ''] = AMOUNT.exec(plain.replace(/[()]|^[-+]|-$/g, '')) ?? [];
  if (!digits || (before && after && !isDollars(before + after)) || /^([km]|bn|cr|dr)$/i.test(after))
    throw new Error(`${place}: "${text}" is not an amount`);
  return {
    text,
    place,
    digits,
    exponent: Number(exponent),
    negative: /\(.*\)|(?<!\de)-/i.test(plain),
    currency: before + after,
  };
}

const shapeFor = (mark: DecimalMark) => {
  const [point, group] = mark === '.' ? ['\\.', ','] : [',', '\\.'];
  return new RegExp(`^(\\d*|[1-9]\\d{0,2}(${group}\\d{2,3})*${group}\\d{3})(${point}\\d*)?$`);
};
const SHAPES = { '.': shapeFor('.'), ',': shapeFor(',') };

/** The one mark by which every amount of a file can be read. It throws rather than guess what 1,234 means. */
export function decimalMarkOf(amounts: readonly Amount[], given?: DecimalMark): DecimalMark {
  const misfitFor = (mark: DecimalMark) => amounts.find(({ digits }) => !SHAPES[mark].test(digits));
  const [againstPoint, againstComma] = [misfitFor('.'), misfitFor(',')];
  const name = ({ place, text }: Amount) => `"${text}" at ${place}`;
  const misfit = given && misfitFor(given);
  if (misfit) throw new Error(`${name(misfit)} cannot be read with "${given}" as its decimal mark`);
  if (given) return given;
  if (againstPoint && againstComma)
    throw new Error(
      againstPoint === againstComma
        ? `${name(againstPoint)} is not an amount`
        : `${name(againstPoint)} and ${name(againstComma)} use different decimal marks`,
    );
  const unclear = !againstPoint && !againstComma && amounts.find(({ digits }) => /[.,]/.test(digits));
  if (unclear)
    throw new Error(`${name(unclear)} could be in thousands or have decimals: give --decimal . or --decimal ,`);
  return againstPoint ? ',' : '.';
}

export function numberIn({ digits, exponent, negative, text, place }: Amount, mark: DecimalMark): number {
  const plain = digits.replaceAll(mark === '.' ? ',' : '.', '').replace(',', '.');
  const value = Number(`${negative ? '-' : ''}${plain}e${exponent}`);
  if (Math.abs(value) < MAX_AMOUNT) return value;
  throw new Error(`${place}: "${text.slice(0, 40)}" is too large to be an amount`);
}
