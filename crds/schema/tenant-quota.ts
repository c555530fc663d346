import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { aliasNames, dataClasses, label, objectName } from './fields.ts';

const residency = z.strictObject({
  regions: z.array(label).max(64).optional().describe('The regions allowed. Absent allows all, and empty none.'),
  providers: z
    .array(objectName)
    .max(256)
    .optional()
    .describe('The ModelProviders allowed. Absent allows all, and empty none.'),
});

const spec = z.strictObject({
  suspend: z.boolean().default(false).describe("True refuses all of the tenant's calls."),
  aliases: aliasNames.optional().describe('The ModelAliases that it may call. Absent allows all, and empty none.'),
  residency: residency.optional().describe('Where its data may go, fallbacks included. Both lists must hold.'),
  dataClasses: dataClasses
    .optional()
    .describe('The classes of data that all its calls carry. A call may add more, and never remove one.'),
});

export type TenantQuotaSpec = z.output<typeof spec>;

export const TenantQuota = {
  plural: 'tenantquotas',
  shortNames: ['tq'],
  description: "A tenant, which takes the object's name, and the rules that all its keys obey.",
  spec,
  columns: [
    { name: 'Regions', type: 'string', jsonPath: '.spec.residency.regions' },
    { name: 'Suspended', type: 'boolean', jsonPath: '.spec.suspend' },
  ],
} satisfies KindDefinition;
