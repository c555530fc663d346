import { expect, test } from 'vitest';
import { CALLS_A_FLUSH } from '../../proxy/console/feed.ts';
import { MAX_CALL_BYTES } from '../../proxy/console/recent-call.ts';
import { CALLS_KEPT } from '../../store/activity.ts';
import { ADMIN_TOKEN, sharedRedis, view, WITH_TOKEN } from '../support/console.ts';
import { startGateway, startPair } from '../support/gateway.ts';
import { startMetered } from '../support/metered.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, candidate, guardrail, provider } from '../support/resources.ts';

const sum = (amounts) => amounts.reduce((a, b) => a + b, 0);
const totals = async (gateway) =>
  Object.fromEntries(
    Object.entries((await view(gateway, 'traffic')).outcomes).map(([name, list]) => [name, sum(list)]),
  );

test.each(['GET traffic', 'GET spend', 'GET calls', 'GET choices', 'POST explain'])(
  '%s needs the token',
  async (route) => {
    const [method, path] = route.split(' ');
    const [on, off] = [await startGateway([], WITH_TOKEN), await startGateway([])];
    const status = async ({ adminUrl }, token) =>
      (await fetch(`${adminUrl}/admin/console/${path}`, { method, headers: { authorization: `Bearer ${token}` } }))
        .status;
    expect([await status(on, ''), await status(on, 'wrong'), await status(off, ADMIN_TOKEN)]).toEqual([401, 401, 403]);
  },
);

test("only the page's own files are served, and only on the admin port", async () => {
  const { adminUrl, url } = await startGateway([], WITH_TOKEN);
  const status = async (address) => (await fetch(address)).status;
  for (const file of ['..%2Ffeed.js', 'missing.js', 'constructor'])
    expect(await status(`${adminUrl}/console/${file}`)).toBe(404);
  expect([await status(`${url}/console/`), (await fetch(adminUrl)).url]).toEqual([404, `${adminUrl}/console/`]);
});

test('each way that a call can end is counted once, as what it was', async () => {
  const { gateway, primary, backup } = await startPair({ options: WITH_TOKEN, breaker: { consecutiveFailures: 100 } });
  await gateway.usage();
  await gateway.ask();
  await gateway.ask({ model: 'unknown' });
  primary.behave({ fault: 'stall' });
  (await gateway.create({ stream: true })).controller.abort();
  await gateway.record(2);
  primary.behave({ fault: 'cut' });
  await gateway.ask({ stream: true });
  primary.behave({ fault: 'fail', status: 429 });
  await gateway.ask();
  backup.behave({ fault: 'fail', status: 429 });
  await gateway.ask();

  await expect.poll(() => totals(gateway)).toEqual({ answered: 1, refused: 1, cancelled: 1, recovered: 1, failed: 2 });
  const [chat] = (await view(gateway, 'traffic')).aliases.rows;
  expect(chat).toMatchObject({
    calls: 5,
    failed: 2,
    split: [
      { model: 'primary/first', role: 'candidate', configured: 1, answers: 1 },
      { model: 'backup/second', role: 'standby', configured: 0, answers: 1 },
    ],
  });
});

test('a flood of answers is counted in full, and does not push a failure out', async () => {
  const gateway = await startMetered({}, WITH_TOKEN);
  gateway.behave({ fault: 'fail' });
  await gateway.outcome({ model: 'cheap' });
  gateway.behave();
  for (let round = 0; round < 4; round++) {
    await Promise.all(Array.from({ length: 2 * CALLS_A_FLUSH }, () => gateway.outcome()));
    await view(gateway, 'calls');
  }
  await expect.poll(() => totals(gateway)).toMatchObject({ answered: 8 * CALLS_A_FLUSH, failed: 1 });
  const { calls } = await view(gateway, 'calls');
  expect(calls.map(({ outcome }) => outcome)).toEqual([...Array(CALLS_KEPT.answered).fill('answered'), 'failed']);
});

test("spend is by feature, and a budget's figure is the one that admission goes by", async () => {
  const budgets = [
    { period: 'month', usd: 1 },
    { period: 'month', tokens: 1000, per: 'user' },
    { period: 'month', usd: 5, until: '2020-01-01T00:00:00Z' },
  ];
  const gateway = await startMetered({ tenantSpec: { budgets } }, WITH_TOKEN);
  for (const feature of 'aabbccddeefg') await gateway.outcome({}, { 'x-sluice-feature': feature });
  await expect.poll(gateway.budget).toMatchObject({ spent: '0.12' });
  for (const range of ['hour', 'day', 'month']) {
    const [tenant] = (await view(gateway, `spend?range=${range}`)).tenants.rows;
    expect(tenant.features.map(({ name, usd }) => [name, sum(usd)])).toEqual(
      [...'abcde', null].map((name) => [name, 0.02]),
    );
    expect(tenant).toMatchObject({
      totalUsd: 0.12,
      budgets: {
        rows: [
          { limit: 1, spent: 0.12 },
          { unit: 'tokens', perUser: true, spent: null },
        ],
      },
    });
  }
  expect((await view(gateway, 'spend?range=year')).error).toMatchObject({ code: 'INVALID_REQUEST', param: 'range' });
});

test("no prompt, answer or tool's arguments reach Redis or the API, and a call with many verdicts is cut to size", async () => {
  const [simulator, { redis, options }] = [await simulatedProvider(), await sharedRedis()];
  const gateway = await startGateway(
    [
      simulator.as('p'),
      alias('chat', ['p/model'], { guardrails: ['g'] }),
      guardrail('g', { mode: 'observe', tools: { allow: ['none'] } }),
      ...caller({ logContent: true }),
    ],
    options,
  );
  const toolCalls = Array.from({ length: 60 }, () => ({ name: '界'.repeat(250), input: { note: 'private argument' } }));
  simulator.behave({ text: 'private answer', toolCalls });
  const tools = [{ type: 'function', function: { name: 'none', parameters: { type: 'object' } } }];
  await gateway.ask({ messages: [{ role: 'user', content: 'private prompt' }], tools });
  const record = JSON.stringify(await gateway.record());
  expect(['prompt', 'argument'].filter((word) => record.includes(`private ${word}`))).toHaveLength(2);

  const { calls } = await view(gateway, 'calls');
  const stored = await redis.cli('zrange', 'sluice:v1:test:{console}:calls:answered', '0', '-1');
  expect([calls, calls[0].tools.length + calls[0].omitted]).toEqual([[JSON.parse(stored)], 60]);
  expect(stored).not.toContain('private');
  expect(Buffer.byteLength(stored)).toBeLessThanOrEqual(MAX_CALL_BYTES);
});

test.each([
  [undefined, 5, 0.05],
  [{ phase: 'Holding', percent: 25 }, 25, 0.25],
  [{ phase: 'RolledBack', percent: 0 }, 0, undefined],
])('a rollout with the status %j is shown at %d%%', async (status, percent, configured) => {
  const since = '2026-01-01T00:00:00Z';
  const chat = {
    ...alias('chat', ['p/old'], { rollout: { candidate: candidate('p/new'), steps: [25, 5, 100] } }),
    status: status && { rollout: { ...status, candidate: 'p/new', since, message: 'Why.' } },
  };
  const [{ rollout, split }] = (await view(await startGateway([provider('p'), chat], WITH_TOKEN), 'traffic')).aliases
    .rows;
  const progress = status && { phase: status.phase, since: Date.parse(since), message: 'Why.' };
  expect(rollout).toEqual({ model: 'p/new', steps: [5, 25, 100], intervalMs: 600_000, percent, progress });
  expect(split.find(({ role }) => role === 'canary')?.configured).toBe(configured);
});

test('a large policy is listed in part, busiest first, and the filter reaches the rest', async () => {
  const more = Array.from({ length: 300 }, (_, index) => alias(`a-${index}`, [`p/m-${index}`]));
  const gateway = await startMetered({ more }, WITH_TOKEN);
  await gateway.outcome();
  await gateway.record();
  const { aliases, models } = await view(gateway, 'traffic');
  expect([aliases.rows[0].name, aliases.rows.length, aliases.total]).toEqual(['chat', 50, 303]);
  expect([models.rows[0].model, models.rows.length, models.total]).toEqual(['p/dear', 200, 303]);
  expect((await view(gateway, 'traffic?filter=A-299')).aliases).toMatchObject({ rows: [{ name: 'a-299' }], total: 1 });
});

test.each([
  [{ key: 'ap', model: 'chat' }, 'Did you mean "app"'],
  [{ key: 'app' }, 'give a model, a request or both'],
  [{ key: 'app', request: '{"model":' }, 'JSON'],
  [{ key: 'app', model: 'chat', down: ['nobody'] }, 'no alias or chain uses "nobody"'],
])('the question %j is refused with its cause', async (question, cause) => {
  const { error } = await view(await startMetered({}, WITH_TOKEN), 'explain', question);
  expect(error).toMatchObject({ code: 'INVALID_REQUEST', message: expect.stringContaining(cause) });
});
