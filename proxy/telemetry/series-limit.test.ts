import { expect, test } from 'vitest';
import { seriesLimit } from './series-limit.ts';

test('past the limit, new label sets share one series and known ones keep theirs', () => {
  const bounded = seriesLimit(2);
  expect(['a', 'b', 'c', 'a'].map((alias) => bounded({ alias }).alias)).toEqual(['a', 'b', '_other', 'a']);
});
