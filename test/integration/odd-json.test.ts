import { expect, test } from 'vitest';
import { startSingle } from '../support/gateway.ts';
import { startGuarded } from '../support/guarded.ts';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';

const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const HIDE_EMAIL = { output: [{ pii: ['email'], action: 'redact' }] };
const completion = (message) => ({ choices: [{ message: { role: 'assistant', ...message }, finish_reason: 'stop' }] });
const toolCall = (text, id = 'call_1') => ({ id, type: 'function', function: { name: 'look', arguments: text } });

test("an answer that nests too deep to print is the provider's failure", async () => {
  const answer = JSON.stringify(completion({ content: 'ada@example.com', extra: 'DEEP' }));
  const provider = await scriptedProvider(jsonReply(answer.replace('"DEEP"', nested(20_000))));
  const { ask, record } = await startGuarded(HIDE_EMAIL, { provider });
  expect((await ask()).error.code).toBe('MODEL_UNAVAILABLE_TRY_LATER');
  expect((await record()).attempts[0].provider_error_code).toBe('unreadable_answer');
});

test('the deepest arguments that can be read are still guarded once they are translated', async () => {
  const answer = completion({ content: 'ada@example.com', tool_calls: [toolCall(nested(1200))] });
  const { callers } = await startGuarded(HIDE_EMAIL, { provider: await scriptedProvider(jsonReply(answer)) });
  expect(await callers.messages()).toMatchObject({ text: '[EMAIL]', calls: [['look', nested(1200)]] });
});

test("a history's tool arguments may nest as deep as they like, since they are only text", async () => {
  const { ask } = await startSingle(await simulatedProvider(), {}, { conversations: { maxToolRounds: 5 } });
  const messages = [
    { role: 'user', content: 'Look' },
    { role: 'assistant', tool_calls: [toolCall(nested(20_000))] },
    { role: 'tool', tool_call_id: 'call_1', content: 'Done' },
  ];
  expect((await ask({ messages })).finish).toBe('stop');
});
