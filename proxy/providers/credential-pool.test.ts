import { expect, test } from 'vitest';
import { CredentialPool } from './credential-pool.ts';

const provider = {
  credentials: [
    { id: 'spare', standby: true },
    { id: 'a', standby: false },
    { id: 'b', standby: false },
  ],
};

test('active keys take turns, a standby covers for them, and a rested key returns', () => {
  const pool = new CredentialPool();
  const twice = (now) => [0, 1].map(() => pool.choose(provider, new Set(), now).id).sort();
  expect(twice(0)).toEqual(['a', 'b']);
  pool.rest('a', 0);
  expect(twice(1)).toEqual(['b', 'b']);
  pool.rest('b', 0);
  expect(twice(1)).toEqual(['spare', 'spare']);
  expect(pool.choose(provider, new Set(['spare', 'a']), 1).id).toBe('b');
  expect(twice(60_000)).toEqual(['a', 'b']);
});
