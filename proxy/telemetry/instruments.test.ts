import { Histogram, Registry } from 'prom-client';
import { expect, test } from 'vitest';
import { instrumentsFor } from './instruments.ts';
import { Series } from './series.ts';

test('label sets past the limit share one series', () => {
  const series = new Series(['a'], 2, () => ({ count: 0 }));
  for (const a of ['x', 'y', 'z', 'x', 'w']) series.of({ a }).count++;
  expect(series.all.map(([{ a }, { count }]) => `${a} ${count}`)).toEqual(['x 2', 'y 1', '_other 2']);
});

test("a histogram reads as prom-client's own does", async () => {
  const [ours, theirs] = [new Registry(), new Registry()];
  const observe = instrumentsFor(ours).latency('wait', 'Waits.', ['alias'], [0.5, 1]);
  const reference = new Histogram({
    name: 'wait',
    help: 'Waits.',
    labelNames: ['alias'],
    buckets: [0.5, 1],
    registers: [theirs],
  });
  for (const [alias, milliseconds] of [
    ['a', 500],
    ['a', 750],
    ['a', 4000],
    ['"b\n', 0],
  ]) {
    observe({ alias }, milliseconds);
    reference.observe({ alias }, milliseconds / 1000);
  }
  expect(await ours.metrics()).toBe(await theirs.metrics());
});
