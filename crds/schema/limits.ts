import { z } from 'zod';
import { label, objectName, text, timestamp } from './fields.ts';
import { withRules } from './rules.ts';

const rate = z.int().min(1).max(1_000_000_000_000);

/** Nano-dollars must stay exact in a double, which ends a little above this. */
export const usd = z.number().min(0).max(9_000_000);

export const rates = {
  rpm: rate.optional().describe('Requests a minute.'),
  tpm: rate.optional().describe('Tokens a minute, input and output together.'),
};

export const capacity = z.strictObject({ ...rates, concurrent: rate.optional().describe('Calls under way at once.') });

export const workload = z.enum(['interactive', 'batch', 'background']);

const selectors = {
  aliases: z.array(objectName).max(64).optional().describe('Applies only to calls to these ModelAliases.'),
  keys: z.array(objectName).max(64).optional().describe('Applies only to calls by these GatewayKeys.'),
  feature: label.optional().describe('Applies only to calls for this feature.'),
  per: z.enum(['user']).optional().describe('Gives each end user one of their own. Calls with no user share one.'),
};

const MAX_SHARES = 16;

const reserved = withRules(
  z
    .record(z.string(), z.number().min(0).max(1))
    .refine((given) => Object.keys(given).length <= MAX_SHARES, `must have at most ${MAX_SHARES} entries`)
    .meta({ maxProperties: MAX_SHARES }),
  [
    {
      cel: 'self.map(feature, self[feature]).sum() <= 1.000001',
      holds: (shares) => Object.values(shares).reduce((sum, share) => sum + share, 0) <= 1.000001,
      message: 'shares must add up to at most 1',
    },
  ],
);

const limit = withRules(
  z.strictObject({
    ...selectors,
    ...capacity.shape,
    burst: rate.optional().describe('The most requests at once, after a quiet spell. Default: rpm.'),
    reserved: reserved
      .optional()
      .describe('For each feature, a share from 0 to 1 that it can always have. Others may use its slack.'),
  }),
  [
    {
      cel: 'has(self.rpm) || has(self.tpm) || has(self.concurrent)',
      holds: ({ rpm, tpm, concurrent }) => Boolean(rpm ?? tpm ?? concurrent),
      message: 'a limit needs rpm, tpm or concurrent',
    },
    {
      cel: '!has(self.burst) || has(self.rpm)',
      holds: ({ burst, rpm }) => !burst || Boolean(rpm),
      message: 'burst needs rpm',
    },
  ],
);

const budget = withRules(
  z.strictObject({
    period: z.enum(['hour', 'day', 'week', 'month']).describe('A calendar period in UTC. A week begins on Monday.'),
    usd: usd.optional().describe('The amount for each period, in US dollars.'),
    tokens: z.int().min(0).max(1e15).optional().describe('The amount for each period, in tokens.'),
    ...selectors,
    onBreach: z
      .enum(['refuse', 'degrade', 'notify', 'queue'])
      .default('refuse')
      .describe(
        'With refuse, the budget is a hard cap. With degrade, calls go to degradeTo. With notify, they go on. With queue, calls are refused and jobs wait for the next period.',
      ),
    degradeTo: objectName.optional().describe('The ModelAlias that serves once the budget is spent.'),
    alertAt: z
      .array(z.number().min(0.001).max(10))
      .max(8)
      .optional()
      .describe('Shares of the budget at which to raise an alert, besides 1.'),
    from: timestamp.optional().describe('When it begins to apply.'),
    until: timestamp.optional().describe('When it stops applying.'),
  }),
  [
    {
      cel: 'has(self.usd) != has(self.tokens)',
      holds: (given) => (given.usd === undefined) !== (given.tokens === undefined),
      message: 'set exactly one of usd and tokens',
    },
    {
      cel: "(self.onBreach == 'degrade') == has(self.degradeTo)",
      holds: ({ onBreach, degradeTo }) => (onBreach === 'degrade') === (degradeTo !== undefined),
      message: 'onBreach: degrade and degradeTo go together',
    },
    {
      cel: '!has(self.from) || !has(self.until) || self.from < self.until',
      holds: ({ from, until }) => !from || !until || Date.parse(from) < Date.parse(until),
      message: 'from must be before until',
    },
  ],
);

export const limits = z.array(limit).max(32).optional();
export const budgets = z.array(budget).max(32).optional();

export const issuerURL = text(512, /^https?:\/\/[!-~]+$/, 'an http or https URL');

export type LimitSpec = z.output<typeof limit>;
export type BudgetSpec = z.output<typeof budget>;
export type Capacity = z.output<typeof capacity>;
export type Workload = z.output<typeof workload>;
