import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatFrame, sseParser } from './sse.ts';

function parse(chunks) {
  const parser = sseParser();
  return [...chunks.flatMap((chunk) => parser.push(chunk)), ...parser.end()].map(({ event, data }) => [event, data]);
}

test('any line ending and any chunking give the same frames', () => {
  const lines = [
    ': comment',
    'event: one',
    'data:{"text":"日本語 🎉"}',
    '',
    'data:  two',
    'data: lines',
    '',
    'data: unterminated',
  ];
  fc.assert(
    fc.property(fc.constantFrom('\n', '\r\n', '\r'), fc.array(fc.nat(120)), (ending, cuts) => {
      const bytes = Buffer.from(lines.join(ending));
      const edges = [0, ...cuts.sort((a, b) => a - b), bytes.length];
      expect(parse(edges.slice(1).map((edge, index) => bytes.subarray(edges[index], edge)))).toEqual([
        ['one', '{"text":"日本語 🎉"}'],
        [undefined, ' two\nlines'],
        [undefined, 'unterminated'],
      ]);
    }),
  );
});

test('a frame of several lines survives being written', () => {
  expect(parse([Buffer.from(formatFrame({ event: 'e', data: 'a\nb' }))])).toEqual([['e', 'a\nb']]);
});

test('an endless event is refused', () => {
  expect(() => parse([Buffer.from('data: '), Buffer.alloc(17 * 1024 * 1024, 'x')])).toThrow('event_too_large');
});
