import { expect } from 'vitest';
import { CALLER_DIALECTS } from '../support/callers.ts';
import { PATHS } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { PROVIDER_DIALECTS, scriptedProvider, simulatedProvider, speaking } from '../support/providers.ts';
import { alias, caller, chain, guardrail, priceBook } from '../support/resources.ts';
import { ERRORS, mutatedAnswer, mutatedStream } from './answers.ts';
import { fuzz } from './fuzz.ts';
import { mutatedHeaders, PROVIDER_HEADERS, REQUEST_HEADERS } from './headers.ts';
import { asBytes, mutatorFor } from './mutate.ts';
import { REQUESTS, requestBytes } from './requests.ts';

const FEATURES = {
  plain: {},
  guarded: { guardrails: ['guard'], cachePrompts: true },
  stateful: {
    cache: { exact: { deterministicOnly: false } },
    conversations: { compaction: 'trim', maxToolRounds: 5, maxToolResultTokens: 5 },
  },
};

/** A gateway with an alias for each provider's dialect and each set of features. No breaker opens, so every input gets in. */
async function gatewayOn(server) {
  const breaker = { consecutiveFailures: 1_000_000, minimumRequests: 1_000_000, cooldown: '1ms', maxCooldown: '1ms' };
  const gateway = await startGateway([
    ...PROVIDER_DIALECTS.flatMap((dialect) => [
      server.as(dialect, { ...speaking(dialect), dataClasses: ['pii', 'phi'], breaker }),
      ...Object.entries(FEATURES).map(([name, spec]) =>
        alias(`${name}-${dialect}`, [`${dialect}/model`], { ...spec, fallbackChain: 'once' }),
      ),
    ]),
    chain('once', { maxAttempts: 1, validateOutput: true }),
    guardrail('guard', {
      input: [{ pii: ['email', 'card'], action: 'redact', restore: true }],
      output: [{ pii: ['email'], action: 'redact' }],
      tools: { allow: ['weather', 'files.patch'], repairAttempts: 1 },
    }),
    priceBook('prices', { prices: [{ model: 'model', input: 1, output: 1 }] }),
    ...caller({ logContent: true, budgets: [{ period: 'month', usd: 100_000 }], limits: [{ tpm: 1_000_000_000 }] }),
  ]);

  /** Gives the answer, if it is a success. A fault in the gateway is thrown as its log has it. */
  return async (path, body, headers) => {
    server.calls.length = 0;
    gateway.logged.length = 0;
    const response = await gateway.post(body, headers, path);
    const text = await response.text();
    const fault = gateway.logged.map((line) => JSON.parse(line)).find(({ level }) => level >= 50);
    if (fault) throw Object.assign(new Error(`${fault.msg}: ${fault.type}`), { stack: `\n ${fault.stack}` });
    expect(response.status).not.toBe(500);
    return response.ok && text;
  };
}

const aliasFrom = (dice, provider = dice.pick(PROVIDER_DIALECTS)) => `${dice.pick(Object.keys(FEATURES))}-${provider}`;
const onSimulator = async () => gatewayOn(await simulatedProvider());

fuzz(
  'no request makes the gateway fail',
  200,
  (dice) => {
    const dialect = dice.pick([...CALLER_DIALECTS, ...CALLER_DIALECTS, 'embeddings']);
    return {
      path: PATHS[dialect] + (dialect === 'messages' && dice.chance(0.1) ? '/count_tokens' : ''),
      text: requestBytes(dice, dialect, aliasFrom(dice)).toString('latin1'),
      headers: dice.chance(0.2) ? mutatedHeaders(dice, REQUEST_HEADERS) : {},
    };
  },
  ({ path, text, headers }, send) => send(path, Buffer.from(text, 'latin1'), headers),
  onSimulator,
);

const conversation = { metadata: { topic: 'weather' }, items: REQUESTS.responses[2].input };
const mutateConversation = mutatorFor([conversation]);
fuzz(
  'no stored conversation makes the gateway fail',
  100,
  (dice) => ({ text: mutateConversation(dice, conversation), model: `stateful-${dice.pick(PROVIDER_DIALECTS)}` }),
  async ({ text, model }, send) => {
    const created = await send('/v1/conversations', text);
    return (
      created && send(PATHS.responses, JSON.stringify({ model, input: 'Go on', conversation: JSON.parse(created).id }))
    );
  },
  onSimulator,
);

const mutateError = mutatorFor(ERRORS);
fuzz(
  "no provider's answer makes the gateway fail",
  200,
  (dice) => {
    const [dialect, provider, stream] = [dice.pick(CALLER_DIALECTS), dice.pick(PROVIDER_DIALECTS), dice.chance(0.5)];
    const status = dice.chance(0.1) ? dice.pick([400, 422, 429, 500]) : 200;
    const streams = status === 200 && stream && dice.chance(0.9);
    const answer =
      status === 200
        ? (streams ? mutatedStream : mutatedAnswer)(dice, provider)
        : asBytes(dice, mutateError(dice, dice.pick(ERRORS)));
    const request = {
      ...REQUESTS[dialect][0],
      tools: dice.pick([REQUESTS[dialect][2].tools, undefined]),
      seed: undefined,
    };
    return {
      dialect,
      text: answer.toString('latin1'),
      status,
      headers: {
        'content-type': streams ? 'text/event-stream' : 'application/json',
        ...mutatedHeaders(dice, PROVIDER_HEADERS, true),
      },
      request: JSON.stringify({
        model: aliasFrom(dice, provider),
        ...request,
        stream,
        stop: undefined,
        stop_sequences: undefined,
      }),
    };
  },
  (input, { send, next }) => {
    Object.assign(next, input);
    return send(PATHS[input.dialect], input.request, { 'cache-control': 'no-cache' });
  },
  async () => {
    const next = {};
    const respond = (response) => response.writeHead(next.status, next.headers).end(next.text, 'latin1');
    return { next, send: await gatewayOn(await scriptedProvider(respond)) };
  },
);
