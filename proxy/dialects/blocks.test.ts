import { expect, test } from 'vitest';
import { Blocks } from './blocks.ts';

test('calls that wait for each other are each looked at only a few times, however many there are', () => {
  let looks = 0;
  const calls = Array.from({ length: 1000 }, (_, index) => ({
    get type() {
      looks++;
      return 'toolCall';
    },
    index,
    id: `call_${index}`,
    name: 'look',
  }));
  const blocks = Blocks.of([...calls, { type: 'toolArguments', index: 500, text: '{"at":1}' }]);
  expect(blocks.map(({ text }) => text)).toEqual(calls.map(({ index }) => (index === 500 ? '{"at":1}' : '{}')));
  expect(looks).toBeLessThan(50 * calls.length);
});
