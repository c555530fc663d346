import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, request } from 'undici';
import { PATHS } from '../support/client.ts';
import { diceFor } from '../support/dice.ts';
import { readAnswer } from './answers.ts';
import { ANSWER_TOKENS, keyOf, TENANTS } from './policy.ts';

const CALLERS = 16;
const PAUSE_MS = 60;
const CALLS_FOR_EACH_USER = 12;
/** Far past the aliases' total timeout. */
const SILENCE_MS = 60_000;
/** A call that is kept by mistake then shows in the heap. */
const PADDING = 'x'.repeat(16_000);

function bodyOf({ serial, dialect, alias, stream }) {
  const text = `call-${serial}- ${PADDING}`;
  if (dialect === 'embeddings') return { model: 'embed', input: [text, 'another'] };
  if (dialect === 'responses')
    return { model: alias, stream, input: text, max_output_tokens: ANSWER_TOKENS, store: false };
  return { model: alias, stream, messages: [{ role: 'user', content: text }], max_tokens: ANSWER_TOKENS };
}

/** Mixed calls to whichever proxies are serving, with what each caller saw. */
export function createLoad(fleet, seed, onEnd) {
  const dispatcher = new Agent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS });
  onEnd(() => dispatcher.destroy());
  const calls = [];
  const counts = Object.fromEntries(Object.keys(TENANTS).map((tenant) => [tenant, 0]));
  const callers = Array.from({ length: CALLERS }, (_, caller) => diceFor(seed, `caller ${caller}`));

  function draw(dice) {
    const tenant = dice.pick(Object.keys(TENANTS));
    const dialect = dice.pick(['chat', 'chat', 'responses', 'responses', 'messages', 'messages', 'embeddings']);
    return {
      serial: calls.length,
      tenant,
      user: `user-${Math.floor(counts[tenant]++ / CALLS_FOR_EACH_USER)}`,
      dialect,
      alias: dice.pick(['chat', 'chat', 'careful']),
      stream: dice.chance(0.6) && dialect !== 'embeddings',
      dataClass: dice.pick([undefined, undefined, 'pii', 'phi']),
      hangUpAfterMs: dice.chance(0.08) ? dice.between(1, 80) : undefined,
      proxy: dice.pick(fleet.serving()),
      sentAt: Date.now(),
    };
  }

  async function make(call) {
    const { proxy, dialect, tenant, user, dataClass, hangUpAfterMs } = call;
    const signal = hangUpAfterMs && AbortSignal.timeout(hangUpAfterMs);
    try {
      const { headers, body } = await request(proxy.url + PATHS[dialect], {
        dispatcher,
        signal,
        method: 'POST',
        headers: {
          'content-type': 'application/json',
          'x-api-key': keyOf(tenant),
          'x-sluice-user': user,
          'x-sluice-data-class': dataClass,
        },
        body: JSON.stringify(bodyOf(call)),
      });
      const answer = readAnswer(dialect, headers['content-type'], await body.text());
      return { ...answer, id: headers['x-request-id'], provider: headers['x-sluice-provider'] };
    } catch (cause) {
      return signal?.aborted ? { hungUp: true } : { broken: cause.code ?? cause.message };
    }
  }

  /** Calls until `meanwhile` has finished, and waits for the last answers. */
  async function during(meanwhile) {
    let running = true;
    const working = callers.map(async (dice) => {
      while (running) {
        const call = draw(dice);
        calls.push(call);
        Object.assign(call, await make(call), { endedAt: Date.now() });
        await sleep(dice.between(0, PAUSE_MS));
      }
    });
    try {
      await meanwhile();
    } finally {
      running = false;
      await Promise.all(working);
    }
  }
  return { calls, during };
}
