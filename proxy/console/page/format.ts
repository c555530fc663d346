const whole = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const cents = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
const fractions = new Intl.NumberFormat('en-US', {
  style: 'currency',
  currency: 'USD',
  minimumSignificantDigits: 2,
  maximumSignificantDigits: 2,
});

export const sum = (amounts: readonly number[]): number => amounts.reduce((a, b) => a + b, 0);

export const count = (amount: number): string => whole.format(amount);

export const counted = (amount: number, noun: string): string => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`;

/** An amount above zero never reads as zero. */
export const usd = (amount: number): string => (amount > 0 && amount < 0.1 ? fractions : cents).format(amount);

export const cost = (amount: string | null): string => (amount === null ? 'no price' : usd(Number(amount)));

/** Only none reads as 0%, and only all as 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share > 0.999 && share < 1) return '>99.9%';
  return `${Number((share * 100).toFixed(1))}%`;
}

const UNITS = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
] as const;

export function duration(ms: number): string {
  const [unit, size] = UNITS.find(([, size]) => ms >= size) ?? ['ms', 1];
  const amount = ms / size;
  return `${Number(amount.toFixed(amount < 10 ? 1 : 0))} ${unit}`;
}

// All times are in UTC, as budgets' periods and audit records are.
export const day = (time: number): string => new Date(time).toISOString().slice(0, 10);
export const clock = (time: number): string => new Date(time).toISOString().slice(11, 19);
