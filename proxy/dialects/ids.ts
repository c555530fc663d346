import { createHash } from 'node:crypto';

const RULES = {
  anthropic: { valid: /^[\w-]+$/, length: 32 },
  bedrock: { valid: /^[\w-]{1,64}$/, length: 32 },
  'up-to-64': { valid: /^.{1,64}$/, length: 32 },
  'up-to-40': { valid: /^.{1,40}$/, length: 32 },
  'nine-alphanumerics': { valid: /^[a-zA-Z0-9]{9}$/, length: 9 },
};

const digest = (text: string) => createHash('sha256').update(text).digest('base64').replace(/\W/g, '');

/**
 * An id that a provider with this rule will take. After a fallback, history holds other providers' ids.
 * Valid ones are kept, and the rest map the same way on the call and on its result.
 */
export const conformingId = (id: string, rule: keyof typeof RULES | undefined): string =>
  rule === undefined || RULES[rule].valid.test(id) ? id : digest(id).slice(0, RULES[rule].length);

/** Providers refuse an end user's id that is long or looks like an address. A digest still tells users apart. */
export const opaqueUser = (user: string | undefined): string | undefined =>
  user === undefined || /^[^@]{1,64}$/.test(user) ? user : digest(user);
