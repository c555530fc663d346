import { expect, test } from 'vitest';
import { RefusalPace } from './refusal-pace.ts';

test('only a flood is slowed, for its own second, and only so many calls are held', () => {
  const pace = new RefusalPace();
  const delayed = (tenant, count, now) => {
    let held = 0;
    for (let turn = 0; turn < count; turn++) pace.hold(tenant, now, () => new Promise(() => held++));
    return held;
  };
  expect([
    delayed('loud', 60, 0),
    delayed('quiet', 5, 0),
    delayed('loud', 5, 1000),
    delayed('loud', 999, 1000),
  ]).toEqual([10, 0, 0, 246]);
});
