import { createHash } from 'node:crypto';

/**
 * An id that a provider with this rule will take. After a fallback, history holds other providers' ids.
 * Valid ones are kept, and the rest map the same way on the call and on its result.
 */
export const conformingId = (id: string, rule: RegExp): string =>
  rule.test(id) ? id : `call_${createHash('sha256').update(id).digest('hex').slice(0, 32)}`;
