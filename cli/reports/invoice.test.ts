import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { readInvoice } from './invoice.ts';

function invoiceOf(...rows) {
  const path = join(scratchFolder(), 'invoice.csv');
  writeFileSync(path, ['date;model;cost;currency', ...rows].join('\n'));
  return readInvoice(path, { readsDates: true });
}
const dated = (dates) => invoiceOf(...dates.map((date) => `${date};m;1`));
const NOVEMBER_3_TO_25 = { since: Date.UTC(2026, 10, 3), until: Date.UTC(2026, 10, 26) };

test.each([
  ['2026-11-03T10:00:00Z', '2026/11/25'],
  ['2026-11-3', '2026.11.25 08:00'],
  ['03/11/2026', '25/11/2026'],
  ['11/3/2026', '11/25/2026 9:30 PM'],
  ['03.11.2026', '25.11.2026'],
  ['3 Nov 2026', '25-NOV-2026'],
  ['Nov 3, 2026', 'November 25 2026'],
  ['46329', '46351.5'],
])('the dates %s and %s give the period', async (...dates) => {
  expect((await dated(dates)).period).toEqual(NOVEMBER_3_TO_25);
});

test.each(['2026-12', 'December 2026'])('%s is a whole month', async (month) => {
  expect((await dated([month])).period).toEqual({ since: Date.UTC(2026, 11), until: Date.UTC(2027, 0) });
});

test.each([
  [['11/11/2026', '03/11/2026'], ':3: the date "03/11/2026" is not YYYY-MM-DD, and could start with its day or'],
  [['25/11/2026', '11/26/2026'], ':3: the date "11/26/2026" is in another order'],
  [['25/11/2026', '31/11/2026'], ':3: the date "31/11/2026" is not YYYY-MM-DD:'],
  [['3 Marbles 2026'], 'is not YYYY-MM-DD:'],
  [['03/11/26'], 'is not YYYY-MM-DD:'],
])('the dates %j are refused', (dates, cause) => expect(dated(dates)).rejects.toThrow(cause));

test('a day with nothing to pay is part of the period, and a note or a total is not', async () => {
  const { period } = await invoiceOf('2026-11-03;m;', '2026-11-04;m;1', '2026-11-25;m;-', 'Total;;1', 'Thank you;;');
  expect(period).toEqual(NOVEMBER_3_TO_25);
});

test('full-width letters, and a full stop after a currency, read like plain ones', async () => {
  const { costs } = await invoiceOf('２０２６－１１－０３;ｍ;1;ＵＳＤ', '2026-11-03;m;2;USD.');
  expect([...costs]).toEqual([['m', 3_000_000_000n]]);
});
