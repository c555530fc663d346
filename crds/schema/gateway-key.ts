import { z } from 'zod';
import type { KindDefinition } from './definition.ts';
import { aliasNames, label, objectName, secretRef, sha256Digest, timestamp } from './fields.ts';
import { guardrailNames } from './guardrail-policy.ts';
import { budgets, issuerURL, limits, workload } from './limits.ts';
import { withRules } from './rules.ts';

const keySecretRef = secretRef.extend({
  generate: z
    .boolean()
    .default(false)
    .describe('Have the operator mint the key when the entry is missing. It never overwrites one.'),
});

const MAX_CLAIMS = 16;

const jwt = z.strictObject({
  issuer: issuerURL.describe('An issuer that GatewaySettings names.'),
  claims: z
    .record(z.string(), z.string().max(256))
    .refine((given) => Object.keys(given).length <= MAX_CLAIMS, `must have at most ${MAX_CLAIMS} entries`)
    .meta({ maxProperties: MAX_CLAIMS })
    .optional()
    .describe(
      'Claims that a token must have. One that is a list must include the value. Default: any token of the issuer.',
    ),
});

const serviceAccount = z.strictObject({
  namespace: objectName.describe('Its namespace.'),
  name: objectName.describe('Its name.'),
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
    serviceAccount: serviceAccount
      .optional()
      .describe(
        "A ServiceAccount, proved by a token with the audience sluice.NAMESPACE, after the gateway's namespace.",
      ),
    jwt: jwt.optional().describe("An OpenID token. Its subject is the call's end user."),
    workloadClasses: z
      .array(workload)
      .max(3)
      .optional()
      .describe('The classes that it may use. Absent allows all, and empty none.'),
    limits: limits.describe("Rates and concurrency of its own, which apply beside the tenant's."),
    budgets: budgets.describe("Budgets of its own, which apply beside the tenant's."),
    aliases: aliasNames
      .optional()
      .describe("The ModelAliases that it may call, out of the tenant's. Absent allows all of those, and empty none."),
    feature: label
      .optional()
      .describe("The feature that its calls count toward. Default: the caller's x-sluice-feature."),
    guardrails: guardrailNames,
    expiresAt: timestamp.optional().describe('When the key stops working. Default: never.'),
  }),
  [
    {
      cel: '[has(self.sha256), has(self.secretRef), has(self.serviceAccount), has(self.jwt)].exists_one(given, given)',
      holds: (given) => [given.sha256, given.secretRef, given.serviceAccount, given.jwt].filter(Boolean).length === 1,
      message: 'set exactly one of sha256, secretRef, serviceAccount and jwt',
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
    { name: 'Spend', type: 'string', jsonPath: '.status.summary' },
    { name: 'Expires', type: 'string', jsonPath: '.spec.expiresAt' },
  ],
} satisfies KindDefinition;
