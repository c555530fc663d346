import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BusyMap } from './busy-map.ts';

test('it holds what a Map would, in the same order, however often it starts afresh', () => {
  const steps = fc.array(fc.tuple(fc.boolean(), fc.nat(20), fc.nat()), { minLength: 300, maxLength: 500 });
  fc.assert(
    fc.property(steps, (all) => {
      const [busy, plain] = [new BusyMap(), new Map()];
      for (const [adds, key, value] of all)
        for (const map of [busy, plain]) adds ? map.set(key, value) : map.delete(key);
      expect([busy.entries(), busy.values(), busy.size, busy.get(0)]).toEqual([
        [...plain],
        [...plain.values()],
        plain.size,
        plain.get(0),
      ]);
    }),
    { numRuns: 20 },
  );
});
