import { expect, test } from 'vitest';
import { Journal } from './journal.ts';

test('outages in a row send a release again only until it has been in the store for 30 s', () => {
  const journal = new Journal();
  journal.note({ scope: 'tenant', change: { kind: 'free', key: 'slots', hold: 'call' } });
  const doubtedAfter = [0, 10, 20, 30, 40].map((seconds) => {
    journal.acknowledge(journal.unsent, seconds * 1000);
    journal.doubtRecent();
    return journal.unsent.length;
  });
  expect(doubtedAfter).toEqual([1, 1, 1, 0, 0]);
});
