import { expect, test } from 'vitest';
import { z } from 'zod';
import { listOf } from './request-fields.ts';

test('a list is checked only as far as its first bad item', () => {
  expect(listOf(z.string()).safeParse(['a', 1, 2, 3]).error.issues).toMatchObject([{ path: [1] }]);
});
