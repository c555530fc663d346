import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { aliasNames, label, objectName, secretRef, sha256Digest, timestamp } from './fields.ts';
import { withRules } from './rules.ts';

const keySecretRef = secretRef.extend({
  generate: z
    .boolean()
    .default(false)
    .describe('Have the operator mint the key when the entry is missing. It never overwrites one.'),
});

const spec = withRules(
  z.strictObject({
    tenant: objectName.describe('The TenantQuota that the key belongs to.'),
    sha256: z
      .array(sha256Digest)
      .min(1)
      .max(8)
      .optional()
      .describe('Hex digests of the key, as `sluice key new` prints them. List two during a rotation.'),
    secretRef: keySecretRef.optional().describe('A Secret that holds the key itself.'),
    aliases: aliasNames
      .optional()
      .describe("The ModelAliases that it may call, out of the tenant's. Absent allows all of those, and empty none."),
    feature: label
      .optional()
      .describe("The feature that its calls count toward. Default: the caller's x-sluice-feature."),
    expiresAt: timestamp.optional().describe('When the key stops working. Default: never.'),
  }),
  [
    {
      cel: 'has(self.sha256) != has(self.secretRef)',
      holds: ({ sha256, secretRef }) => (sha256 === undefined) !== (secretRef === undefined),
      message: 'set exactly one of sha256 and secretRef',
    },
  ],
);

export type GatewayKeySpec = z.output<typeof spec>;

export const GatewayKey = {
  plural: 'gatewaykeys',
  shortNames: ['gk'],
  description: "A caller, which takes the object's name, and how it proves who it is.",
  spec,
  columns: [
    { name: 'Tenant', type: 'string', jsonPath: '.spec.tenant' },
    { name: 'Expires', type: 'string', jsonPath: '.spec.expiresAt' },
  ],
} satisfies KindDefinition;
