import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { text, timeout } from './fields.ts';
import { issuerURL, rates, usd } from './limits.ts';
import { uniqueBy, withRules } from './rules.ts';
import { conversationSettings, queueSettings } from './stored-work.ts';

const ceilings = (name: string) =>
  z
    .strictObject({
      deadline: timeout.optional().describe('The longest that such a call may take.'),
      maxAttempts: z.int().min(1).max(64).optional().describe('The most provider calls that it may make.'),
    })
    .optional()
    .describe(`Ceilings for ${name} calls.`);

const overflow = withRules(
  z.strictObject({
    ...rates,
    maxTenantShare: z.number().min(0.001).max(1).default(1).describe('The most of the pool that one tenant may take.'),
  }),
  [
    {
      cel: 'has(self.rpm) || has(self.tpm)',
      holds: ({ rpm, tpm }) => Boolean(rpm ?? tpm),
      message: 'the pool needs rpm or tpm',
    },
  ],
);

export const retryBudget = z.strictObject({
  ratio: z.number().min(0).max(10).default(0.1).describe('How many each call earns.'),
  minPerSecond: z.number().min(0).max(1_000_000).default(5).describe('How many more are allowed each second.'),
});

const issuer = z.strictObject({
  issuer: issuerURL.describe('The `iss` of its tokens, exactly.'),
  audience: text(256, /^[!-~]+$/, 'printable ASCII with no spaces').describe('The `aud` that a token must have.'),
  jwksURL: issuerURL.optional().describe('Where its keys are. Default: found by OpenID discovery.'),
});

const spec = z.strictObject({
  workloadClasses: z
    .strictObject({
      interactive: ceilings('interactive'),
      batch: ceilings('batch'),
      background: ceilings('background'),
    })
    .optional()
    .describe('Ceilings by the x-sluice-workload header. Default: none.'),
  retryBudget: retryBudget.prefault({}).describe('Bounds hedges, and retries on the same model, across all replicas.'),
  overflow: overflow.optional().describe('A pool that tenants with whenLimited: borrow draw on past their own rates.'),
  spendBreaker: z
    .strictObject({ usdPerHour: usd.describe('The spend of all tenants together in a calendar hour.') })
    .optional()
    .describe('Past it, batch and background calls are shed until the hour ends.'),
  queue: queueSettings.prefault({}).describe('Calls that are sent with prefer: respond-async.'),
  conversations: conversationSettings.prefault({}).describe('The room for stored responses and conversations.'),
  issuers: uniqueBy(z.array(issuer).max(32), ['issuer'])
    .optional()
    .describe('The OpenID issuers whose tokens GatewayKeys may name.'),
});

export type GatewaySettingsSpec = z.output<typeof spec>;

export const SETTINGS_NAME = 'default';

export const GatewaySettings = {
  plural: 'gatewaysettings',
  shortNames: ['gws'],
  description: `Settings for the whole gateway. There is at most one, named ${SETTINGS_NAME}.`,
  spec,
  onlyName: SETTINGS_NAME,
  columns: [{ name: 'Overflow RPM', type: 'integer', jsonPath: '.spec.overflow.rpm' }],
} satisfies KindDefinition;
