import { describe, expect, test } from 'vitest';
import { startGateway, startPair, startSingle } from '../support/gateway.ts';
import { sluice } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, chain, settings } from '../support/resources.ts';

const DOWN = { fault: 'fail', status: 503 };
const NO_RETRY = { retry: { attempts: 0 } };
const repeat = async (count, run) => {
  const results = [];
  while (results.length < count) results.push(await run());
  return results;
};
const answerer = async (gateway, ...call) => {
  const { error, headers } = await gateway.ask(...call);
  return error?.code ?? headers['x-sluice-provider'];
};

test('an open breaker passes its model over, and says so', async () => {
  const { gateway, primary, callCounts } = await startPair({ chainSpec: NO_RETRY, breaker: { cooldown: '1h' } });
  primary.behave(DOWN);
  const { headers } = (await repeat(8, gateway.ask)).at(-1);

  expect(callCounts()).toEqual([5, 8]);
  expect(headers).toMatchObject({
    'x-sluice-attempts': '1',
    'x-sluice-fallback-step': '1',
    'x-sluice-fallback-reason': 'breakerOpen',
  });
  expect((await gateway.record(7)).dropped_routes).toMatchObject([{ provider: 'primary', reason: 'breakerOpen' }]);
  expect(gateway.recordsOf('breaker')).toMatchObject([
    {
      provider: 'primary',
      model: 'first',
      from: 'closed',
      to: 'open',
      cause: expect.stringContaining('providerError'),
    },
  ]);
  expect(await gateway.metrics()).toContain('sluice_breaker_state{provider="primary",model="first"} 1');
});

test.each([
  ['bad requests', { fault: 'fail', status: 400 }, {}],
  ['429s', { fault: 'fail', status: 429 }, {}],
  ['rejected keys', { fault: 'fail', status: 401 }, {}],
  ['empty answers', { fault: 'empty' }, {}],
  ["a caller's own deadline", { fault: 'hang' }, { 'x-sluice-deadline-ms': '200' }],
])('%s never open it', async (_, behaviour, headers) => {
  const { gateway, primary } = await startPair({ breaker: { consecutiveFailures: 1 } });
  primary.behave(behaviour);
  await repeat(2, () => gateway.ask({}, { headers }));
  primary.behave({});
  expect(await answerer(gateway)).toBe('primary');
  await gateway.record(2);
  expect(gateway.recordsOf('breaker')).toEqual([]);
});

test('slow calls open it, though their callers are answered', async () => {
  const breaker = { consecutiveFailures: 2, cooldown: '1h', slowCall: { firstToken: '10ms', perToken: '1ms' } };
  const { gateway, primary } = await startPair({ breaker });
  primary.behave({ delayMs: 50 });
  expect(await repeat(3, () => answerer(gateway))).toEqual(['primary', 'primary', 'backup']);
  await expect.poll(() => gateway.recordsOf('breaker')).toMatchObject([{ cause: 'slow call' }]);
});

test('a lone candidate is not locked out by a blip', async () => {
  const simulator = await simulatedProvider();
  const gateway = await startSingle(simulator, { breaker: { cooldown: '1h' } });
  simulator.behave(DOWN);
  await repeat(4, gateway.ask);
  simulator.behave({ delayMs: 20 });

  expect(await Promise.all([1, 2, 3, 4].map(() => answerer(gateway)))).toEqual(Array(4).fill('only'));
  await expect.poll(() => gateway.recordsOf('breaker').map(({ to }) => to)).toEqual(['open', 'closed']);
});

test('a model whose breaker is open is still tried when its fallback fails', async () => {
  const { gateway, primary, backup } = await startPair({
    chainSpec: NO_RETRY,
    breaker: { consecutiveFailures: 1, cooldown: '1h' },
  });
  primary.behave({ ...DOWN, times: 1 });
  await gateway.ask();
  backup.behave(DOWN);
  expect(await answerer(gateway)).toBe('primary');
  expect((await gateway.record(1)).attempts.map(({ kind }) => kind)).toEqual(['first', 'lastResort']);
});

test("synthetic probes close it with no caller's text", async () => {
  const breaker = { consecutiveFailures: 1, cooldown: '1ms', probeWith: 'synthetic' };
  const { gateway, primary } = await startPair({ chainSpec: NO_RETRY, breaker });
  primary.behave(DOWN);
  await repeat(4, gateway.ask);
  primary.behave({});

  await expect.poll(() => gateway.recordsOf('breaker').at(-1).to).toBe('closed');
  expect(primary.calls.filter(({ text }) => text.includes('Hello'))).toHaveLength(1);
  await expect
    .poll(() => gateway.recordsOf('side_call').at(-1))
    .toMatchObject({
      purpose: 'probe',
      tenant: null,
      provider: 'primary',
      status: 200,
    });
  expect(await answerer(gateway)).toBe('primary');
});

describe('after a 429', () => {
  test('the model rests until its Retry-After', async () => {
    const { gateway, primary, callCounts } = await startPair();
    primary.behave({ fault: 'fail', status: 429, retryAfterSeconds: 60, times: 1 });
    const { headers } = (await repeat(3, gateway.ask)).at(-1);
    expect([callCounts(), headers['x-sluice-fallback-reason']]).toEqual([[1, 3], 'rateLimit']);
  });

  test('a lone model is waited for when that is short, and its callers are told to wait when it is not', async () => {
    const simulator = await simulatedProvider();
    const gateway = await startSingle(simulator, {}, { fallbackChain: 'c' }, chain('c', NO_RETRY));
    simulator.behave({ fault: 'fail', status: 429, retryAfterSeconds: 0.3, times: 1 });
    expect(await repeat(2, () => answerer(gateway))).toEqual(['PROVIDER_RATE_LIMITED', 'only']);

    simulator.behave({ fault: 'fail', status: 429, retryAfterSeconds: 60, times: 1 });
    const [, { error, headers }] = await repeat(2, gateway.ask);
    expect([error.code, Number(headers['retry-after']) > 30, simulator.calls.length]).toEqual([
      'PROVIDER_RATE_LIMITED',
      true,
      3,
    ]);
  });
});

test('with the retry budget spent, a call goes straight to its fallback', async () => {
  const simulator = await simulatedProvider();
  const gateway = await startGateway([
    simulator.as('p'),
    alias('chat', ['p/fail-500', 'p/good=0']),
    settings({ retryBudget: { ratio: 0, minPerSecond: 0 } }),
    ...caller(),
  ]);
  await gateway.ask();
  expect(await gateway.record()).toMatchObject({
    attempts: [{ model: 'fail-500' }, { model: 'good' }],
    dropped_routes: [{ reason: 'retryBudget' }],
    fallback_reason: 'providerError',
  });
});

test('a step that is too slow for the time left is skipped, unless nothing has been tried', async () => {
  const simulator = await simulatedProvider();
  simulator.behave({ model: 'slow', delayMs: 2000 });
  const gateway = await startGateway([
    simulator.as('p'),
    alias('chat', ['p/fail-429', 'p/slow=0', 'p/quick=0']),
    alias('slow', ['p/slow']),
    ...caller(),
  ]);
  await Promise.all([1, 2, 3].map(() => gateway.ask({ model: 'slow' })));
  const hurried = { headers: { 'x-sluice-deadline-ms': '1900' } };

  await gateway.ask({}, hurried);
  await gateway.ask({ model: 'slow' }, hurried);

  expect(await gateway.record(3)).toMatchObject({
    model: 'quick',
    dropped_routes: [{ model: 'slow', reason: 'tooSlow' }],
  });
  expect((await gateway.record(4)).attempts).toMatchObject([{ model: 'slow' }]);
});

test("a chain's refusal replaces the code and the hint, and nothing else", async () => {
  const refusal = { code: 'REASONER_UNAVAILABLE', humanHint: 'Back soon.' };
  const { gateway, primary, backup } = await startPair({ chainSpec: { refusal } });
  for (const provider of [primary, backup]) provider.behave(DOWN);
  expect((await gateway.ask()).error).toMatchObject({
    status: 503,
    error: { code: refusal.code, human_hint: 'Back soon.', retriable: true },
  });
  expect((await gateway.record()).error_code).toBe(refusal.code);
});

test('a full replica sheds background work first, then batch, then the rest', async () => {
  const { gateway, primary } = await startPair({ options: { maxCallsInFlight: 4 } });
  const taken = async () => {
    const classes = ['background', 'batch', 'interactive'];
    const outcomes = [];
    for (const workload of classes)
      outcomes.push(await answerer(gateway, {}, { headers: { 'x-sluice-workload': workload } }));
    return outcomes.map((outcome) => (outcome === 'OVERLOADED' ? 'shed' : outcome)).join(' ');
  };
  const seen = await repeat(4, async () => {
    primary.behave({ fault: 'stall', times: 1 });
    await gateway.create({ stream: true });
    return taken();
  });
  expect(seen).toEqual(['primary primary primary', 'shed primary primary', 'shed shed primary', 'shed shed shed']);
  expect(await gateway.metrics()).toContain('sluice_shed_total{workload="background"} 3');
});

describe('the admin API', () => {
  const env = { SLUICE_ADMIN_TOKEN: 'open-sesame' };

  test('sluice breaker lists, opens, probes and resets', async () => {
    const { gateway } = await startPair({ options: { environment: env } });
    const breaker = (...args) => sluice(['breaker', ...args, '--admin-url', gateway.adminUrl], { env });

    expect((await breaker('open', 'primary/first', '--reason', 'drill')).stdout).toMatch(/primary\/first +held/);
    expect(await answerer(gateway)).toBe('backup');
    expect(JSON.parse((await breaker('list', '--json')).stdout).breakers).toMatchObject([
      { provider: 'backup', state: 'closed', health: 1 },
      { provider: 'primary', state: 'held' },
    ]);
    expect((await breaker('probe', 'primary')).stdout).toContain('halfOpen');
    expect(await answerer(gateway)).toBe('primary');
    expect((await breaker('reset', 'primary')).stdout).toContain('closed');
    expect((await breaker('open', 'primery')).stderr).toContain('Did you mean "primary"?');

    await expect
      .poll(() => gateway.recordsOf('admin'))
      .toMatchObject([
        { action: 'breaker.open', reason: 'drill' },
        { action: 'breaker.probe' },
        { action: 'breaker.reset' },
      ]);
    await expect.poll(() => gateway.recordsOf('breaker').map(({ to }) => to)).toEqual(['held', 'halfOpen', 'closed']);
  });

  test.each([
    [env, 'Bearer wrong', 401],
    [env, '', 401],
    [{}, 'Bearer ', 403],
    [{ SLUICE_ADMIN_TOKEN: ' ' }, 'Bearer  ', 403],
    [env, 'Bearer open-sesame', 400],
  ])('with %j, "%s" and a broken body gets %d', async (environment, authorization, status) => {
    const { gateway } = await startPair({ options: { environment } });
    const headers = { authorization, 'content-type': 'application/json' };
    const response = await fetch(`${gateway.adminUrl}/admin/breakers/open`, { method: 'POST', headers, body: '{' });
    expect([response.status, await answerer(gateway)]).toEqual([status, 'primary']);
  });
});
