const NANO_PER_USD = 1_000_000_000;

/** Exact for an amount with up to nine decimal places and fifteen digits. */
export const nanoUsd = (usd: number): number => Math.trunc(usd) * NANO_PER_USD + Math.round((usd % 1) * NANO_PER_USD);

/** A plain decimal with no exponent and no trailing zeros. */
export function formatUsd(nano: bigint): string {
  if (nano < 0n) return `-${formatUsd(-nano)}`;
  const digits = nano.toString().padStart(10, '0');
  const fraction = digits.slice(-9).replace(/0+$/, '');
  return fraction ? `${digits.slice(0, -9)}.${fraction}` : digits.slice(0, -9);
}

/** Reads what `formatUsd` wrote, for an amount that is not negative. */
export function parseUsd(text: string): bigint {
  const [whole = '', fraction = ''] = text.split('.');
  return BigInt(whole + fraction.padEnd(9, '0'));
}
