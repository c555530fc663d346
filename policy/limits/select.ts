import { allows } from '../access.ts';
import { formatUsd } from '../money.ts';
import type { Budget, Selector } from './types.ts';

export interface Subject {
  readonly key: string;
  readonly alias: string;
  readonly feature: string | undefined;
}

export const selects = (selector: Selector, { key, alias, feature }: Subject): boolean =>
  allows(selector.keys, key) && allows(selector.aliases, alias) && (selector.feature ?? feature) === feature;

export const inForce = ({ from = -Infinity, until = Infinity }: Budget, now: number): boolean =>
  from <= now && now < until;

/** Says whose limit or budget it is, as in `key app, feature chat, per user`. */
export const describeScope = (tenant: string, { key, keys, aliases, feature, per }: Selector): string =>
  [
    key ? `key ${key}` : `tenant ${tenant}`,
    keys && `keys ${keys.join(' ')}`,
    aliases && `aliases ${aliases.join(' ')}`,
    feature && `feature ${feature}`,
    per && `per ${per}`,
  ]
    .filter(Boolean)
    .join(', ');

/** An exact decimal of dollars, or a whole number of tokens. */
export const formatAmount = (unit: Budget['unit'], amount: number): string =>
  unit === 'usd' ? formatUsd(BigInt(amount)) : String(amount);

export const describeAmount = (unit: Budget['unit'], amount: number): string =>
  unit === 'usd' ? `$${formatAmount(unit, amount)}` : `${amount} tokens`;
