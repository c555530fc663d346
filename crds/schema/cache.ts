import { z } from 'zod';
import { objectName, timeout } from './fields.ts';

const ttl = timeout.default('1h').describe('How long an answer is served.');

export const exactCache = z.strictObject({
  ttl,
  maxBytes: z.int().min(1).max(4_194_304).default(262_144).describe('The largest answer that is stored.'),
  deterministicOnly: z.boolean().default(true).describe('Only calls with temperature 0 and no tools, and embeddings.'),
});

const semantic = z.strictObject({
  embeddingAlias: objectName.describe("The ModelAlias that embeds the user's last message."),
  threshold: z
    .number()
    .min(0)
    .max(1)
    .default(0.95)
    .describe('The least cosine similarity. See `sluice cache calibrate`.'),
  ttl,
  scope: z
    .enum(['user', 'tenant'])
    .default('user')
    .describe('Who shares answers. With user, a call must name its user.'),
});

export const cache = z.strictObject({
  exact: exactCache.optional().describe('Answers a request that is the same as an earlier one.'),
  semantic: semantic.optional().describe('Answers one that differs only by a similar last message.'),
});

export type CacheSpec = z.output<typeof cache>;
