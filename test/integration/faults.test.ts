import { describe, expect, test } from 'vitest';
import { CALLER_DIALECTS, errorOf } from '../support/callers.ts';
import { startPair } from '../support/gateway.ts';

const fail = (status, rest = {}) => ({ fault: 'fail', status, ...rest });
const answerOf = (model) => `This is a simulated answer from ${model}. No real model was called.`;
// Long enough that a healthy provider on a busy machine does not trip them.
const TIMEOUTS = { firstToken: '1s', idle: '1s' };

describe.each(CALLER_DIALECTS)('a %s caller', (dialect) => {
  async function start(behaviour, { aliasSpec, ...rest } = {}) {
    const pair = await startPair({ aliasSpec, ...rest });
    pair.primary.behave(behaviour);
    return { ...pair, ask: (stream = true) => pair.gateway.callers[dialect]({ stream }) };
  }

  describe.each([false, true])('with stream: %s', (stream) => {
    test.each([
      ['a 429', fail(429), 'second', [1, 1], 'rateLimit'],
      ['a 429 with Retry-After', fail(429, { retryAfterSeconds: 30 }), 'second', [1, 1], 'rateLimit'],
      ['one 500', fail(500, { times: 1 }), 'first', [2, 0], null],
      ['a lasting 503', fail(503), 'second', [2, 1], 'providerError'],
      ['a reset before headers', { fault: 'reset' }, 'second', [2, 1], 'providerError'],
      ['an error after status 200', { fault: 'error-event', afterPieces: 0 }, 'second', [2, 1], 'providerError'],
      ['a missing terminator', { fault: 'no-terminator' }, 'first', [1, 0], null],
      ['a prompt that is too long', fail(400, { code: 'context_length_exceeded' }), 'second', [1, 1], 'contextLength'],
    ])('gets a whole answer despite %s', async (_, behaviour, model, calls, reason) => {
      const { gateway, ask, callCounts } = await start(behaviour);
      expect(await ask(stream)).toMatchObject({ text: answerOf(model), finish: 'stop' });
      expect([callCounts(), await gateway.record()]).toMatchObject([calls, { model, fallback_reason: reason }]);
    });

    test('gets a whole answer despite no answer at all', async () => {
      const { gateway, ask, callCounts } = await start(
        { fault: 'hang' },
        { aliasSpec: { timeouts: { attempt: '1s' } } },
      );
      expect((await ask(stream)).text).toBe(answerOf('second'));
      expect([callCounts(), (await gateway.record()).fallback_reason]).toEqual([[1, 1], 'timeout']);
    });

    test('is told of a content filter, which is never routed around', async () => {
      const { ask, callCounts } = await start(fail(400, { code: 'content_filter' }));
      expect([errorOf(await ask(stream).catch((thrown) => thrown)).code, callCounts()]).toEqual([
        'CONTENT_BLOCKED',
        [1, 0],
      ]);
    });

    test("has the fallback's model and usage in the answer and the bill", async () => {
      const { gateway, ask } = await start(fail(503));
      const { usage } = await ask(stream);
      const record = await gateway.record();
      expect(record).toMatchObject({ provider: 'backup', usage: { input: usage.prompt, output: 12 } });
      expect([usage.output, Number(record.cost_usd)]).toEqual([12, (usage.prompt * 2 + 12 * 20) / 1e6]);

      const body = { stream, [dialect === 'responses' ? 'input' : 'messages']: [{ role: 'user', content: 'Hi' }] };
      const text = await (await gateway.send(dialect, body)).text();
      expect(new Set(text.match(/"model":"\w+"/g))).toEqual(new Set(['"model":"second"']));
    });
  });

  test('gets a whole answer despite a slow first token', async () => {
    const { gateway, ask, callCounts } = await start({ pieceDelayMs: 60_000 }, { aliasSpec: { timeouts: TIMEOUTS } });
    expect((await ask()).text).toBe(answerOf('second'));
    expect([callCounts(), (await gateway.record()).attempts[0].provider_error_code]).toEqual([
      [1, 1],
      'first_token_timeout',
    ]);
  });

  describe.each([
    ['cut', 2],
    ['stall', 1],
    ['malformed', 2],
    ['error-event', 2],
  ])('whose stream meets %s after its first content', (fault, primaryCalls) => {
    test('gets an error, and no other model', async () => {
      const { ask, callCounts } = await start({ fault }, { aliasSpec: { timeouts: { idle: TIMEOUTS.idle } } });
      expect([errorOf(await ask().catch((thrown) => thrown)).code, callCounts()]).toEqual([
        'STREAM_INTERRUPTED',
        [1, 0],
      ]);
    });

    test('gets a whole answer when the alias is buffered', async () => {
      const aliasSpec = { timeouts: { idle: TIMEOUTS.idle }, streaming: 'buffered' };
      const { gateway, ask, callCounts } = await start({ fault }, { aliasSpec });
      expect(await ask()).toMatchObject({ text: answerOf('second'), finish: 'stop' });
      expect([callCounts(), (await gateway.record()).partial]).toEqual([[primaryCalls, 1], false]);
    });
  });

  test('never sees a primary flap, and returns to it each time', async () => {
    const { gateway, primary, ask, callCounts } = await start(
      {},
      { breaker: { cooldown: '100ms' }, chainSpec: { retry: { attempts: 0 } } },
    );
    const states = () => gateway.recordsOf('breaker').map(({ to }) => to);
    let asked = 0;
    const until = (state) =>
      expect
        .poll(async () => {
          asked++;
          expect((await ask().catch((thrown) => thrown)).finish).toBe('stop');
          return states().at(-1);
        })
        .toBe(state);

    for (let flap = 0; flap < 2; flap++) {
      primary.behave(fail(503));
      await until('open');
      primary.behave({});
      await until('closed');
    }

    expect((await ask()).text).toBe(answerOf('first'));
    await gateway.record(asked);
    const attempts = gateway.records().flatMap(({ attempts }) => attempts);
    expect(gateway.records().filter(({ error_code }) => error_code)).toEqual([]);
    expect(callCounts()).toEqual(
      ['primary', 'backup'].map((name) => attempts.filter(({ provider }) => provider === name).length),
    );
  });
});
