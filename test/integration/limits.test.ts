import { describe, expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { startMetered } from '../support/metered.ts';
import { jsonReply, scriptedProvider, simulatedProvider } from '../support/providers.ts';
import { alias, caller, gatewayKey, settings } from '../support/resources.ts';

const LIMITED = 'RATE_LIMIT_EXCEEDED';
const feature = (name) => ({ 'x-sluice-feature': name });
const limited = (limits, tenantSpec = {}, rest = {}) =>
  startMetered({ tenantSpec: { limits, ...tenantSpec }, ...rest });

test("a rate limit says when to come back, in OpenAI's headers too", async () => {
  const { ask, usage, simulator } = await limited([{ rpm: 2, tpm: 100_000 }]);
  expect((await ask()).headers).toMatchObject({
    'x-ratelimit-limit-requests': '2',
    'x-ratelimit-remaining-requests': '1',
    'x-ratelimit-reset-requests': '30s',
    'x-ratelimit-limit-tokens': '100000',
  });
  await ask();
  const { error, headers } = await ask();
  expect(error).toMatchObject({
    status: 429,
    code: LIMITED,
    message: expect.stringContaining('tenant acme is at its limit of 2 requests a minute'),
  });
  expect([Number(headers['retry-after']) > 10, headers['x-should-retry'], simulator.calls.length]).toEqual([
    true,
    'true',
    2,
  ]);
  expect((await usage()).limits[0]).toEqual({ scope: 'tenant acme', measure: 'rpm', limit: 2, remaining: 0 });
});

test.each([
  ['alias', { aliases: ['chat'] }, [{ model: 'cheap' }]],
  ['feature', { feature: 'search' }, [{}, feature('other')]],
  ['end user', { per: 'user' }, [{ user: 'bob' }, feature('search')]],
])('a limit by %s leaves other calls alone', async (_, selector, other) => {
  const { outcomes, outcome } = await limited([{ rpm: 1, ...selector }]);
  expect([await outcomes(2, {}, feature('search')), await outcome(...other)]).toEqual([['ok', LIMITED], 'ok']);
});

test("the tightest of a key's and its tenant's limits wins, and a refusal takes from neither", async () => {
  const { outcomes, url } = await limited(
    [{ rpm: 1, burst: 2 }],
    {},
    { keySpec: { limits: [{ rpm: 1 }] }, more: [gatewayKey('second', {}, 'second')] },
  );
  expect(await outcomes(3)).toEqual(['ok', LIMITED, LIMITED]);
  const { ask } = clientFor(url, 'second');
  expect([(await ask()).finish, (await ask()).error.code]).toEqual(['stop', LIMITED]);
});

test('tokens are reserved by an estimate and settled to what was used', async () => {
  const { outcome, behave, usage } = await limited([{ tpm: 600 }]);
  await outcome({ max_tokens: 1000 });
  expect((await usage()).limits[0].remaining).toBeGreaterThan(550);
  behave({ text: 'word '.repeat(1000) });
  expect([await outcome({ max_tokens: 1000 }), await outcome()]).toEqual(['ok', LIMITED]);
});

test('a slot is held for the length of a stream, and freed when its caller hangs up', async () => {
  const { outcome, holdOpen } = await limited([{ concurrent: 1 }]);
  const hangUp = await holdOpen();
  expect(await outcome()).toBe(LIMITED);
  hangUp();
  await expect.poll(outcome).toBe('ok');
});

test('a retry is the same call, and takes no second request or slot', async () => {
  const { outcome, behave, simulator } = await limited([{ rpm: 1, concurrent: 1 }]);
  behave({ fault: 'fail', times: 1 });
  expect([await outcome(), simulator.calls.length]).toEqual(['ok', 2]);
});

test("others may use a feature's slack, and it still gets its share", async () => {
  const { outcomes } = await limited([{ rpm: 1, burst: 4, reserved: { chat: 0.5 } }]);
  expect(await outcomes(5, {}, feature('indexing'))).toEqual(['ok', 'ok', 'ok', 'ok', LIMITED]);
  expect(await outcomes(3, {}, feature('chat'))).toEqual(['ok', 'ok', LIMITED]);
});

test('wait holds a call until there is room, but not past its deadline', async () => {
  const { outcome, holdOpen, metrics } = await limited([{ concurrent: 1 }], { whenLimited: 'wait' });
  const hangUp = await holdOpen();
  expect(await outcome({}, { 'x-sluice-deadline-ms': '1000' })).toBe(LIMITED);
  const waiting = outcome();
  await expect.poll(metrics).toContain('sluice_requests_in_flight 2');
  hangUp();
  expect(await waiting).toBe('ok');
});

test("borrow draws on the tenant's share of the pool, and never past a key's own limit", async () => {
  const more = [settings({ overflow: { rpm: 4, maxTenantShare: 0.5 } })];
  const gateway = await limited([{ rpm: 1 }], { whenLimited: 'borrow' }, { more });
  expect(await gateway.outcomes(4)).toEqual(['ok', 'ok', 'ok', LIMITED]);
  await gateway.record(3);
  expect(gateway.records().map(({ quota }) => quota)).toEqual(['own', 'borrowed', 'borrowed', null]);
  expect(
    await (await limited([], { whenLimited: 'borrow' }, { more, keySpec: { limits: [{ rpm: 1 }] } })).outcomes(2),
  ).toEqual(['ok', LIMITED]);
});

describe("a provider's limits", () => {
  async function capped(primary, spec, tenantSpec) {
    const backup = await simulatedProvider();
    const gateway = await startGateway([
      primary.as('a', spec),
      backup.as('b', { limits: { rpm: 1 } }),
      alias('chat', ['a/m', 'b/m=0']),
      ...caller(tenantSpec),
    ]);
    const served = (headers) =>
      gateway.ask({}, { headers }).then((seen) => seen.error?.code ?? seen.headers['x-sluice-provider']);
    return { gateway, served };
  }

  test.each([{ limits: { rpm: 1 } }, { models: [{ name: 'm', limits: { rpm: 1 } }] }])(
    'at %j it is skipped, not called, at no cost to the tenant',
    async (spec) => {
      const primary = await simulatedProvider();
      const { gateway, served } = await capped(primary, spec, { limits: [{ rpm: 1, burst: 5 }] });
      expect([await served(), await served(), await served(), primary.calls.length]).toEqual([
        'a',
        'b',
        'PROVIDER_RATE_LIMITED',
        1,
      ]);
      expect(await gateway.record(1)).toMatchObject({
        fallback_reason: 'rateLimit',
        attempts: [{ provider: 'b' }],
        dropped_routes: [{ provider: 'a', reason: 'atCapacity' }],
      });
      expect((await gateway.usage()).limits[0].remaining).toBe(3);
    },
  );

  test('batch work leaves the interactive reserve free', async () => {
    const { served } = await capped(await simulatedProvider(), { limits: { rpm: 2, interactiveReserve: 0.5 } });
    const batch = { 'x-sluice-workload': 'batch' };
    expect([await served(batch), await served(batch), await served()]).toEqual(['a', 'b', 'a']);
  });

  test('its own headers correct our view of it', async () => {
    const primary = await scriptedProvider(
      jsonReply({ choices: [{ message: { content: 'Hi' } }] }, 200, { 'x-ratelimit-remaining-requests': '0' }),
    );
    const { served } = await capped(primary, { limits: { rpm: 5 } });
    expect([await served(), await served()]).toEqual(['a', 'b']);
  });
});

test('a workload class has its own ceilings, and a key may be held to some', async () => {
  const more = [settings({ workloadClasses: { batch: { maxAttempts: 1, deadline: '500ms' } } })];
  const { ask, behave, simulator, outcome } = await startMetered({ keySpec: { workloadClasses: ['batch'] }, more });
  behave({ fault: 'fail', times: 1 }, { fault: 'hang' });
  expect([await outcome(), simulator.calls.length]).toEqual(['MODEL_UNAVAILABLE_TRY_LATER', 1]);
  expect((await ask()).error.message).toContain('500 ms that the batch class allows');
  expect([
    await outcome({}, { 'x-sluice-workload': 'interactive' }),
    await outcome({}, { 'x-sluice-workload': 'urgent' }),
  ]).toEqual(['FORBIDDEN', 'INVALID_REQUEST']);
});

test.each(['chat', 'responses', 'messages'])('strict mode overrides a %s caller', async (dialect) => {
  const strict = { alias: 'cheap', maxOutputTokens: 3, temperature: 0.7, allowTools: false };
  const { callers, simulator } = await startMetered({ tenantSpec: { strict } });
  await callers[dialect]({ model: 'anything', temperature: 0, tools: [{ name: 'f', parameters: {} }] });
  const { messages: _, ...sent } = simulator.lastBody();
  expect(sent).toEqual({ model: 'small', max_tokens: 3, temperature: 0.7 });
});
