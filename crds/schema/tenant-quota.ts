import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { aliasNames, dataClasses, label, objectName, tokenCount } from './fields.ts';
import { guardrailNames } from './guardrail-policy.ts';
import { budgets, limits, usd } from './limits.ts';

const residency = z.strictObject({
  regions: z.array(label).max(64).optional().describe('The regions allowed. Absent allows all, and empty none.'),
  providers: z
    .array(objectName)
    .max(256)
    .optional()
    .describe('The ModelProviders allowed. Absent allows all, and empty none.'),
});

const strict = z.strictObject({
  alias: objectName.optional().describe('The ModelAlias that serves, whatever `model` says.'),
  maxOutputTokens: tokenCount.optional().describe('The most output of a call.'),
  temperature: z.number().min(0).max(2).optional().describe('The temperature of every call.'),
  allowTools: z.boolean().default(true).describe('False removes the tools that a call declares.'),
});

const spec = z.strictObject({
  suspend: z.boolean().default(false).describe("True refuses all of the tenant's calls."),
  aliases: aliasNames.optional().describe('The ModelAliases that it may call. Absent allows all, and empty none.'),
  residency: residency.optional().describe('Where its data may go, fallbacks included. Both lists must hold.'),
  dataClasses: dataClasses
    .optional()
    .describe('The classes of data that all its calls carry. A call may add more, and never remove one.'),
  limits: limits.describe('Rates and concurrency. Every entry that matches a call applies.'),
  whenLimited: z
    .enum(['refuse', 'wait', 'borrow'])
    .default('refuse')
    .describe("What a call past a limit does: fail at once, wait up to 5 s, or draw on the gateway's overflow pool."),
  budgets: budgets.describe('Spend by calendar period. Every entry that matches a call applies.'),
  maxCostPerCallUsd: usd.optional().describe('The most that one call may cost, all its attempts together.'),
  strict: strict.optional().describe('Settings that override the caller on every call but embeddings.'),
  guardrails: guardrailNames,
  cache: z.boolean().default(true).describe("False keeps the tenant's answers out of every cache."),
  logContent: z
    .boolean()
    .default(false)
    .describe('True adds prompts and answers to its records, with personal data scrubbed.'),
  whenStoreDown: z
    .enum(['local', 'refuse'])
    .default('local')
    .describe('While Redis is down: each replica enforces its share, or calls that need it are refused.'),
});

export type TenantQuotaSpec = z.output<typeof spec>;

export const TenantQuota = {
  plural: 'tenantquotas',
  shortNames: ['tq'],
  description: "A tenant, which takes the object's name, and the rules that all its keys obey.",
  spec,
  columns: [
    { name: 'Spend', type: 'string', jsonPath: '.status.summary' },
    { name: 'Regions', type: 'string', jsonPath: '.spec.residency.regions' },
    { name: 'Suspended', type: 'boolean', jsonPath: '.spec.suspend' },
  ],
} satisfies KindDefinition;
