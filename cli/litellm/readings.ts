// The forms that LiteLLM's values may take. A number or a switch may be text, as one from a variable always is.

import { z } from 'zod';
import { httpURL, label, modelName } from '../../crds/schema/fields.ts';
import { usd } from '../../crds/schema/limits.ts';
import type { Reading } from './setting.ts';

export const reading = <Value>(schema: z.ZodType<Value>, expected: string): Reading<Value> => ({ schema, expected });

const NUMERAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const numeric = <Value>(schema: z.ZodType<Value>) =>
  z.preprocess((value) => (typeof value === 'string' && NUMERAL.test(value) ? Number(value) : value), schema);

export const whole = (least: number, most: number) =>
  reading(numeric(z.int().min(least).max(most)), `a whole number from ${least} to ${most}`);

export const between = (least: number, most: number) =>
  reading(numeric(z.number().min(least).max(most)), `a number from ${least} to ${most}`);

/** LiteLLM's word, and Sluice's. */
export const oneOf = <Value>(words: Readonly<Record<string, Value>>) =>
  reading(
    z.enum(Object.keys(words)).transform((word) => words[word] as Value),
    `one of ${Object.keys(words).join(', ')}`,
  );

export const TEXT = reading(z.union([z.string(), z.number().transform(String)]), 'text');
export const MODEL = reading(modelName, 'a name with no spaces');
export const LABEL = reading(label, 'letters, digits and any of "-_.:/"');
export const ENDPOINT = reading(
  httpURL.refine(URL.canParse).transform((url) => url.replace(/\/+$/, '')),
  'an http or https URL with no user, password or query',
);
export const SWITCH = reading(z.union([z.boolean(), z.stringbool()]), 'true or false');
export const RATE = whole(1, 1e12);
export const RETRIES = whole(0, 10);
export const SECONDS = between(0.001, 86_400);
export const DOLLARS = reading(numeric(usd), 'an amount of dollars');

export const toDuration = (seconds: number | undefined): string | undefined =>
  seconds === undefined ? undefined : Number.isInteger(seconds) ? `${seconds}s` : `${Math.round(seconds * 1000)}ms`;

/** The object, or nothing when it has no member with a value. */
export const unlessEmpty = <Members extends object>(members: Members): Members | undefined =>
  Object.values(members).some((member) => member !== undefined) ? members : undefined;
