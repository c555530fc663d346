import { expect, test } from 'vitest';
import { providerUse } from './rate-headers.ts';

test.each([
  ['100', '25', 0.75],
  ['Infinity', 'Infinity', undefined],
  ['1e999', '1e999', undefined],
])('a limit of %s with %s remaining gives a use of %s', (limit, remaining, use) => {
  expect(providerUse({ 'x-ratelimit-limit-requests': limit, 'x-ratelimit-remaining-requests': remaining })).toBe(use);
});
