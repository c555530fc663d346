import { expect, test } from 'vitest';
import { RawJson } from '../json/raw.ts';
import { Failure } from '../providers/failure.ts';
import { chatOutline } from './chat/outline.ts';
import { messagesOutline } from './messages/outline.ts';
import { responsesOutline } from './responses/outline.ts';

const odd = { toString: 1 };

test.each([
  ['a choice', chatOutline, { choices: [{ index: odd, delta: { content: 'Hi' } }] }],
  [
    'a tool call',
    chatOutline,
    { choices: [{ delta: { tool_calls: [{ index: odd, function: { arguments: 'Hi' } }] } }] },
  ],
  ['a block', messagesOutline, { index: odd, delta: { text: 'Hi' } }],
  [
    'an item',
    responsesOutline,
    { type: 'response.output_text.delta', output_index: odd, content_index: odd, summary_index: odd, delta: 'Hi' },
  ],
])('the text of %s is found, whatever its index is', (_, outline, event) => {
  expect(outline.piecesOf(event, new RawJson(JSON.stringify(event)))).toMatchObject([{ text: 'Hi' }]);
});

test('a tool call is found in a delta too', () => {
  const event = { index: 0, delta: { type: 'tool_use', name: 'look', input: { at: 1 } } };
  expect(messagesOutline.piecesOf(event, new RawJson(JSON.stringify(event)))).toMatchObject([{ text: '{"at":1}' }]);
});

test("arguments that came as an object and add up to no JSON are the model's failure", () => {
  const [piece] = chatOutline.piecesOf({ choices: [{ delta: { tool_calls: [{ function: { arguments: {} } }] } }] });
  expect(() => piece.set('{}"more"}')).toThrow(Failure);
});
