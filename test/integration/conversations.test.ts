import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cutToFit, survivors } from '../../proxy/conversations/history.ts';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { clientFor } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { simulatedProvider, speaking } from '../support/providers.ts';
import { startReplicas } from '../support/replicas.ts';
import { alias, caller, chain, gatewayKey, guardrail, settings, tenant } from '../support/resources.ts';

const TOOLS = [{ type: 'function', name: 'look', parameters: { type: 'object' } }];

async function setUp({ conversations = {}, aliasSpec, more = [], replicas } = {}) {
  const [primary, backup] = [await simulatedProvider(), await simulatedProvider()];
  for (const provider of [primary, backup]) provider.behave({ text: 'Noted.' });
  const resources = [
    primary.as('primary', { ...speaking('responses'), dataClasses: ['phi'] }),
    backup.as('backup', speaking('messages')),
    alias('chat', ['primary/first', 'backup/second=0'], { conversations, fallbackChain: 'c', ...aliasSpec }),
    alias('plain', ['backup/second']),
    chain('c', { retry: { attempts: 0 } }),
    ...caller(),
    tenant('other'),
    gatewayKey('theirs', { tenant: 'other' }, 'sk-other'),
    ...more,
  ];
  const { redis, gateways } = replicas ? await startReplicas(resources) : { gateways: [await startGateway(resources)] };
  const say = (input, { stream, ...body } = {}, { replica = 0, ...options } = {}) => {
    const { responses } = gateways[replica].openai;
    const request = { model: 'chat', input, ...body };
    return stream ? responses.stream(request, options).finalResponse() : responses.create(request, options);
  };
  const sent = () => primary.lastBody().input.map(({ content }) => content?.[0]?.text ?? content);
  return { ...gateways[0], redis, primary, backup, say, sent };
}

const codeOf = (promise) =>
  promise.then(
    () => 'ok',
    ({ code }) => code,
  );

test.each([false, true])(
  'a thread goes on across vendors and replicas, in the middle of a tool loop, with stream: %s',
  async (stream) => {
    const { say, primary, backup } = await setUp({ replicas: true });
    const first = await say('Find it', { stream, tools: TOOLS, instructions: 'Only for now' });
    expect([first.store, primary.lastBody().store]).toEqual([true, false]);

    primary.behave({ fault: 'fail' });
    const result = [{ type: 'function_call_output', call_id: first.output[0].call_id, output: 'Found' }];
    const second = await say(result, { stream, tools: TOOLS, previous_response_id: first.id }, { replica: 1 });
    expect(second).toMatchObject({ previous_response_id: first.id, model: 'second' });
    expect(backup.lastBody().messages.map(({ content }) => content[0].type ?? 'text')).toEqual([
      'text',
      'tool_use',
      'tool_result',
    ]);
    expect(backup.calls[0].text).not.toContain('Only for now');

    primary.behave({});
    await say('And now?', { stream, previous_response_id: second.id }, { replica: 2 });
    expect(primary.lastBody().input.map(({ type }) => type)).toEqual([
      'message',
      'function_call',
      'function_call_output',
      'message',
      'message',
    ]);
    expect(primary.calls.at(-1).text).not.toContain('_sluice_');
  },
);

test('a response can be branched from, referred to, retrieved and deleted, by its tenant alone', async () => {
  const { say, sent, openai, url } = await setUp();
  const root = await say('root');
  const left = await say('left', { previous_response_id: root.id });
  await say('right', { previous_response_id: root.id });
  expect(sent()).toEqual(['root', 'Noted.', 'right']);
  await say([
    { type: 'item_reference', id: root.output[0].id },
    { role: 'user', content: 'that' },
  ]);
  expect(sent()).toEqual(['Noted.', 'that']);
  expect(await openai.responses.retrieve(left.id)).toEqual(left);
  const { data } = await openai.responses.inputItems.list(left.id, { order: 'asc' });
  expect(data.map(({ content }) => content[0].text)).toEqual(['root', 'Noted.', 'left']);

  const theirs = clientFor(url, 'sk-other').openai.responses;
  const tries = [
    theirs.retrieve(root.id),
    theirs.delete(root.id),
    theirs.create({ model: 'chat', input: 'x', previous_response_id: root.id }),
  ];
  expect(await Promise.all(tries.map(codeOf))).toEqual(Array(3).fill('NOT_FOUND'));

  await openai.responses.delete(root.id);
  await say('after', { previous_response_id: left.id });
  expect([await codeOf(openai.responses.retrieve(root.id)), sent()]).toEqual([
    'NOT_FOUND',
    ['left', 'Noted.', 'after'],
  ]);
  expect(await codeOf(openai.responses.retrieve((await say('x', { store: false })).id))).toBe('NOT_FOUND');
});

test('the conversation routes work through the SDK', async () => {
  const { say, sent, openai, url } = await setUp();
  const { conversations } = openai;
  const { id } = await conversations.create({ metadata: { topic: 'a' }, items: [{ role: 'user', content: 'one' }] });
  const {
    data: [added],
  } = await conversations.items.create(id, { items: [{ role: 'user', content: 'two' }] });
  expect((await say('three', { conversation: { id } })).conversation).toEqual({ id });
  expect((await conversations.items.retrieve(added.id, { conversation_id: id })).content[0].text).toBe('two');
  await conversations.items.delete(added.id, { conversation_id: id });
  await say('four', { conversation: id });
  expect(sent()).toEqual(['one', 'three', 'Noted.', 'four']);

  const texts = [];
  for await (const { content } of conversations.items.list(id, { limit: 2 })) texts.push(content[0].text);
  expect(texts).toEqual(['Noted.', 'four', 'Noted.', 'three', 'one']);
  expect((await conversations.update(id, { metadata: { topic: 'b' } })).metadata).toEqual({ topic: 'b' });
  expect(await codeOf(clientFor(url, 'sk-other').openai.conversations.retrieve(id))).toBe('NOT_FOUND');
  expect(await codeOf(say('x', { conversation: id, model: 'plain' }))).toBe('INVALID_REQUEST');
  await conversations.delete(id);
  expect(await codeOf(say('x', { conversation: id }))).toBe('NOT_FOUND');
  expect((await conversations.create()).object).toBe('conversation');
});

test('two racing turns stay in order, and a turn that is retried or fails is not appended twice', async () => {
  const { say, sent, openai, primary } = await setUp({ replicas: true });
  const { id: conversation } = await openai.conversations.create({});
  primary.behave({ text: 'Slow.', delayMs: 300, times: 1 }, { text: 'Quick.' });
  const slow = say('first', { conversation, stream: true });
  await expect.poll(() => primary.calls.length).toBe(1);
  await Promise.all([slow, say('second', { conversation }, { replica: 1 })]);
  expect(sent()).toEqual(['first', 'Slow.', 'second']);

  primary.behave({ fault: 'fail', status: 400, times: 1 }, { text: 'Once.' });
  const third = (replica) => codeOf(say('third', { conversation }, { replica, headers: { 'idempotency-key': 'k' } }));
  expect([await third(0), await third(1), await third(2)]).toEqual(['INVALID_REQUEST', 'ok', 'ok']);
  await say('last', { conversation });
  expect(sent()).toEqual(['first', 'Slow.', 'second', 'Quick.', 'third', 'Once.', 'last']);
});

test('a thread keeps the data classes of every turn', async () => {
  const { say, primary, backup } = await setUp();
  const { id } = await say('private', {}, { headers: { 'x-sluice-data-class': 'phi' } });
  primary.behave({ fault: 'fail' });
  expect([await codeOf(say('more', { previous_response_id: id })), backup.calls]).toEqual([
    'MODEL_UNAVAILABLE_TRY_LATER',
    [],
  ]);
});

test('with no room left, only a call that needs the store is refused', async () => {
  const { say } = await setUp({ more: [settings({ conversations: { maxMebibytesPerTenant: 1 } })] });
  const { id } = await say('x '.repeat(1 << 19));
  expect([(await say('next')).store, await codeOf(say('next', { previous_response_id: id }))]).toEqual([
    false,
    'RATE_LIMIT_EXCEEDED',
  ]);
});

async function talk(say, turns, opening = []) {
  let previous_response_id;
  for (const [index, content] of turns.entries())
    previous_response_id = (
      await say([...(index === 0 ? opening : []), { role: 'user', content }], { previous_response_id })
    ).id;
}

const long = (label) => `${label} ${'word '.repeat(80)}`;

test('trimming keeps instructions and the newest turns', async () => {
  const { say, sent } = await setUp({ conversations: { maxHistoryTokens: 330 } });
  await talk(say, ['a', 'b', 'c', 'd'].map(long), [{ role: 'developer', content: 'Be kind' }]);
  expect(sent()).toEqual(['Be kind', long('c'), 'Noted.', long('d')]);
});

test('a summary is made once, of redacted text, and a failed one falls back on trimming', async () => {
  const { say, sent, backup, recordsOf, primary } = await setUp({
    conversations: { maxHistoryTokens: 500, compaction: 'summarise', summaryAlias: 'plain' },
    aliasSpec: { guardrails: ['g'] },
    more: [guardrail('g', { input: [{ pii: ['email'], action: 'redact', restore: true }] })],
  });
  backup.behave({ text: 'They are [EMAIL_1].' });
  await talk(say, ['ana@acme.example', 'b', 'c', 'd', 'e'].map(long));
  expect(sent()).toEqual([expect.stringMatching(/summary.*\nThey are \[EMAIL_1]\.$/), long('d'), 'Noted.', long('e')]);
  await expect.poll(() => recordsOf('side_call')).toMatchObject([{ purpose: 'summary' }]);
  expect([...primary.calls, ...backup.calls].filter(({ text }) => text.includes('ana@'))).toEqual([]);

  backup.behave({ fault: 'fail' });
  await talk(say, ['a', 'b', 'c', 'd'].map(long));
  expect(sent()).toEqual([long('b'), 'Noted.', long('c'), 'Noted.', long('d')]);
});

test('no cut parts a tool call from its result, or drops the turn that is being answered', () => {
  const rounds = fc.array(fc.integer({ min: 1, max: 3 }), { maxLength: 4 });
  fc.assert(
    fc.property(fc.array(rounds, { minLength: 1, maxLength: 5 }), fc.nat(600), (turns, limit) => {
      const items = turns.flatMap((turn, number) => [
        { role: 'user', content: `turn ${number}` },
        ...turn.flatMap((count, round) => [
          { type: 'reasoning' },
          ...['function_call', 'function_call_output'].flatMap((type) =>
            Array.from({ length: count }, (_, call) => ({ type, call_id: `${number} ${round} ${call}` })),
          ),
        ]),
      ]);
      const cut = cutToFit(items, items.length - 1, limit);
      const kept = [...survivors(items, cut), ...items.slice(cut)];
      const idsOf = (wanted) => kept.filter(({ type }) => type === wanted).map(({ call_id }) => call_id);
      expect(idsOf('function_call')).toEqual(idsOf('function_call_output'));
      expect([kept[0].role, kept.at(-1), kept.findLast(({ role }) => role)]).toEqual([
        'user',
        items.at(-1),
        items.findLast(({ role }) => role),
      ]);
    }),
  );
});

test.each(CALLER_DIALECTS)('a runaway %s agent is stopped, and long results are cut', async (dialect) => {
  const { callers, primary } = await setUp({ conversations: { maxToolRounds: 4, maxToolResultTokens: 2 } });
  const tools = [{ name: 'look', parameters: { type: 'object' } }];
  /** Grows a history by rounds that the model is asked for one at a time. */
  async function historyOf(...places) {
    const history = [{ role: 'user', content: 'Hello' }];
    for (const at of places) {
      primary.behave({ toolCalls: [{ name: 'look', input: { at } }] });
      history.push(...(await callers[dialect]({ tools })).reply('0123456789abc').slice(1));
    }
    return history;
  }
  const outcome = (history) =>
    callers[dialect]({ tools, history }).then(
      () => 'ok',
      (thrown) => `${errorOf(thrown).code} ${errorOf(thrown).fields.limit}`,
    );

  expect(await outcome(await historyOf(1, 1, 2, 1))).toBe('ok');
  expect(primary.calls.at(-1).text).toContain('"01234567\\n[The gateway cut 5 characters here.]"');
  expect(await outcome(await historyOf(2, 1, 1, 1))).toBe('TOOL_LOOP_EXCEEDED repeatLimit');
  const five = await historyOf(1, 2, 3, 4, 5);
  expect(await outcome(five)).toBe('TOOL_LOOP_EXCEEDED maxToolRounds');
  expect(await outcome([...five, { role: 'user', content: 'Go on' }])).toBe('ok');
});

test('waiting turns go in the order in which they came, and one whose save timed out is stored once', async () => {
  const { say, sent, openai, primary, redis } = await setUp({ replicas: true });
  const { id: conversation } = await openai.conversations.create({});
  const waiting = async () =>
    await redis.cli(
      'eval',
      "local n = 0 for _, key in ipairs(redis.call('KEYS', '*document*')) do n = n + select(2, string.gsub(redis.call('HGET', key, 'value'), '\"until\"', '')) end return n",
      '0',
    );
  const blocker = new AbortController();
  primary.behave({ fault: 'hang', times: 1 }, { text: 'ok' });
  const turns = [];
  for (const turn of [0, 1, 2, 3, 4]) {
    turns.push(
      codeOf(
        say(String(turn), { conversation }, { replica: turn % 3, signal: turn === 0 ? blocker.signal : undefined }),
      ),
    );
    await expect.poll(waiting).toBe(String(turn + 1));
  }
  await expect.poll(() => primary.calls.length).toBe(1);
  blocker.abort();
  await Promise.all(turns);

  primary.behave({ text: 'paid', delayMs: 500, times: 1 });
  const paying = codeOf(say('pay', { conversation }));
  await expect.poll(() => primary.calls.length).toBe(6);
  await redis.cli('client', 'pause', '3500');
  expect(await paying).toBe('ok');
  await say('last', { conversation });
  expect(sent().filter((text) => text !== 'ok')).toEqual(['1', '2', '3', '4', 'pay', 'paid', 'last']);
});
