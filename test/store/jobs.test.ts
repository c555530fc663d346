import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { periodAt } from '../../policy/limits/period.ts';
import { clientFor, HELLO } from '../support/client.ts';
import { startGateway } from '../support/gateway.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { sluice, startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis, startRedisCluster } from '../support/redis.ts';
import { startReplicas } from '../support/replicas.ts';
import { alias, gatewayKey, KEY, settings, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const ASYNC = { prefer: 'respond-async' };
const env = { SLUICE_ADMIN_TOKEN: 'token' };

function jobsAt(url) {
  const ask = async (id, method = 'GET', key = KEY) =>
    (await fetch(`${url}/v1/jobs/${id}`, { method, headers: { 'x-api-key': key } })).json();
  return {
    job: ask,
    submit: async (body, headers) =>
      (await clientFor(url).post({ max_tokens: 10, ...body }, { ...ASYNC, ...headers })).json(),
    async reaches(id, status, timeout = 30_000) {
      await expect.poll(async () => (await ask(id)).status, { timeout }).toBe(status);
      return ask(id);
    },
  };
}

async function startQueue({ queue, more = [], ...policy } = {}, start = startRedis) {
  const redis = await start();
  const withQueue = (edit) => ({ ...policy, more: [settings({ queue }), ...more], ...edit });
  const gateway = await startMetered(withQueue(), {
    redis: { url: redis.url, install: 'test' },
    storePatienceMs: 60_000,
    environment: env,
  });
  const command = (...args) => sluice(['jobs', ...args, '--admin-url', gateway.adminUrl], { env });
  const change = (edit) => gateway.apply(meteredPolicy(gateway.simulator, withQueue(edit)));
  return { ...gateway, ...jobsAt(gateway.url), redis, command, change };
}

test.each([
  ['one server', startRedis],
  ['a cluster', startRedisCluster],
])('a job on any endpoint is answered later, for its own tenant alone, on %s', async (_, start) => {
  const more = [tenant('other'), gatewayKey('theirs', { tenant: 'other' }, 'sk-other')];
  const { send, reaches, job, records } = await startQueue({ more }, start);
  await expect.poll(() => job('none')).toMatchObject({ error: { code: 'NOT_FOUND' } });
  const bodies = {
    chat: { messages: HELLO },
    messages: { messages: HELLO, max_tokens: 10 },
    responses: { input: 'Hi' },
    embeddings: { input: 'Hi' },
  };
  for (const [dialect, body] of Object.entries(bodies)) {
    const accepted = await send(dialect, body, ASYNC);
    const { id } = await accepted.json();
    expect([accepted.status, accepted.headers.get('location')]).toEqual([202, `/v1/jobs/${id}`]);
    expect(await reaches(id, 'completed')).toMatchObject({
      response: { model: 'dear' },
      provenance: { 'x-sluice-provider': 'p' },
    });
    expect([await job(id, 'GET', 'sk-other'), await job(id, 'DELETE', 'sk-other')]).toMatchObject(
      Array(2).fill({ error: { code: 'NOT_FOUND' } }),
    );
    await expect
      .poll(() => records().find((record) => record.job_id === id && record.status === 200))
      .toMatchObject({
        workload: 'batch',
        caller: 'app',
      });
  }
});

test('what cannot be queued is refused at once', async () => {
  const { url } = await startMetered();
  expect((await jobsAt(url).submit()).error.message).toBe('Jobs need Redis, and this gateway runs without --redis.');

  const { submit, behave, job, redis } = await startQueue({ queue: { maxJobsPerTenant: 1, maxMebibytesPerTenant: 1 } });
  behave({ fault: 'hang' });
  expect([(await submit({ stream: true })).error.param, (await submit({ model: 'none' })).error.code]).toEqual([
    'stream',
    'MODEL_NOT_FOUND',
  ]);
  expect((await submit({ note: 'x'.repeat(1 << 20) })).error.fields).toEqual({ limit: 'queue' });
  const { id } = await submit({}, { 'idempotency-key': 'a' });
  expect((await submit({}, { 'idempotency-key': 'a' })).id).toBe(id);
  expect((await submit({ seed: 1 }, { 'idempotency-key': 'a' })).error.code).toBe('IDEMPOTENCY_KEY_REUSED');
  expect((await submit()).error.code).toBe('RATE_LIMIT_EXCEEDED');
  await job(id, 'DELETE');
  expect((await submit()).status).toBe('queued');
  await redis.stop('SIGKILL');
  expect((await submit()).error.code).toBe('STORE_UNAVAILABLE');
});

test('cancelling a job ends its provider call, and deleting one forgets it', async () => {
  const { submit, behave, simulator, job } = await startQueue();
  behave({ fault: 'hang' });
  const { id } = await submit();
  await expect.poll(() => simulator.calls.length).toBe(1);
  expect((await job(id, 'DELETE')).status).toBe('cancelled');
  await expect.poll(() => simulator.calls[0].state).toBe('closed early');
  expect([(await job(id, 'DELETE')).deleted, (await job(id)).error.code]).toEqual([true, 'NOT_FOUND']);
});

test('an exhausted job is a dead letter with its evidence, and a replay is on record', async () => {
  const { submit, behave, reaches, command, recordsOf } = await startQueue({ queue: { maxAttempts: 2 } });
  behave({ fault: 'fail' });
  const { id } = await submit();
  const { evidence } = await reaches(id, 'dead');
  expect(evidence).toMatchObject(
    Array(2).fill({ code: 'MODEL_UNAVAILABLE_TRY_LATER', fields: { attempts: [{ status: 503 }, {}] } }),
  );
  expect(Date.parse(evidence[1].at) - Date.parse(evidence[0].at)).toBeGreaterThanOrEqual(1000);
  expect((await command('list', '--status', 'dead')).stdout).toContain(id);

  behave();
  expect((await command('replay', id, '--reason', 'it is back', '--as', 'on-call')).code).toBe(0);
  await reaches(id, 'completed');
  expect((await command('show', id)).stdout).toMatch(/Evidence.*p\/dear.*Replays.*on-call +it is back/s);
  await expect
    .poll(() => recordsOf('admin'))
    .toMatchObject([{ action: 'job.replay', job_id: id, by: 'on-call', reason: 'it is back' }]);
  expect(await command('replay', id, '--reason', 'again')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('is completed'),
  });
});

test.each([
  [
    'spent credit',
    {},
    { fault: 'fail', status: 429, code: 'insufficient_quota' },
    'needs_review',
    'PROVIDER_QUOTA_EXHAUSTED',
  ],
  ['no allowed route', { residency: { regions: ['mars'] } }, {}, 'needs_review', 'NO_ROUTE_AVAILABLE'],
  ['a spent budget', { budgets: [{ period: 'month', usd: 0 }] }, {}, 'needs_review', 'BUDGET_EXCEEDED'],
  ['a bad request', {}, { fault: 'fail', status: 400 }, 'failed', 'INVALID_REQUEST'],
])('%s ends a job at once', async (_, tenantSpec, behaviour, status, code) => {
  const { submit, behave, reaches } = await startQueue({ tenantSpec });
  behave(behaviour);
  expect((await reaches((await submit()).id, status)).evidence).toMatchObject([{ code }]);
});

test('onBreach: queue releases a job when the budget resets, and one that waits too long expires', async () => {
  const tenantSpec = { budgets: [{ period: 'month', usd: 0, onBreach: 'queue' }] };
  const { submit, job, outcome, change, reaches } = await startQueue({ tenantSpec });
  const { id } = await submit();
  await expect
    .poll(async () => (await job(id)).release_at)
    .toBe(new Date(periodAt('month', Date.now()).end).toISOString());
  expect(await outcome()).toBe('BUDGET_EXCEEDED');
  change({ more: [settings({ queue: { maxAge: '300ms' } })] });
  await reaches((await submit()).id, 'expired');
});

test('a job runs under the policy of the moment, and keeps the data classes that it came with', async () => {
  const { submit, behave, change, reaches, job } = await startQueue({
    tenantSpec: { dataClasses: ['phi'] },
    providerSpec: { dataClasses: ['phi'] },
  });
  behave({ fault: 'fail', status: 429, retryAfterSeconds: 3 });
  const { id } = await submit();
  await expect.poll(async () => (await job(id)).error?.code).toBe('PROVIDER_RATE_LIMITED');
  change({ tenantSpec: {}, providerSpec: {} });
  expect((await reaches(id, 'needs_review')).error.message).toContain('not approved for data class phi');
});

test.each([
  ['5m', 'dear'],
  ['0s', 'small'],
])('with a patience of %s, a throttled job is answered by %s', async (firstChoicePatience, model) => {
  const { submit, behave, reaches } = await startQueue({
    queue: { firstChoicePatience },
    more: [alias('pair', ['p/dear', 'p/small=0'])],
  });
  behave({ model: 'dear', fault: 'fail', status: 429, retryAfterSeconds: 1, times: 1 });
  expect(await reaches((await submit({ model: 'pair' })).id, 'completed')).toMatchObject({
    attempts: 0,
    response: { model },
  });
});

test("jobs leave a part of their tenant's limits for interactive calls", async () => {
  const { submit, job, outcomes } = await startQueue({ tenantSpec: { limits: [{ rpm: 1, burst: 10 }] } });
  const jobs = await Promise.all(Array.from({ length: 20 }, () => submit()));
  const finished = async () =>
    (await Promise.all(jobs.map(({ id }) => job(id)))).filter(({ status }) => status === 'completed').length;
  await expect.poll(finished).toBe(8);
  expect(await outcomes(2)).toEqual(['ok', 'ok']);
});

test('1,000 jobs submitted during an outage all finish after it, each charged once', { timeout: 240_000 }, async () => {
  const simulator = await simulatedProvider();
  const answer = { text: 'word '.repeat(10) };
  simulator.behave({ model: 'dear', fault: 'fail' }, answer);
  const providerSpec = { breaker: { cooldown: '1s', maxCooldown: '2s' } };
  const { gateways, recordsOf } = await startReplicas(
    meteredPolicy(simulator, {
      providerSpec,
      tenantSpec: { budgets: [{ period: 'month', usd: 100, aliases: ['chat'] }] },
    }),
  );
  for (let round = 0; round < 100; round++) {
    const [interactive] = await Promise.all([
      gateways[round % 3].ask({ model: 'cheap' }),
      ...Array.from({ length: 10 }, (_, index) => jobsAt(gateways[index % 3].url).submit()),
    ]);
    expect(interactive.error).toBeUndefined();
  }
  expect(simulator.calls.filter(({ text }) => text.includes('"dear"')).length).toBeLessThan(200);

  simulator.behave(answer);
  await expect.poll(() => recordsOf('job').length, { timeout: 180_000, interval: 1000 }).toBe(1000);
  expect(new Set(recordsOf('job').map(({ job_status }) => job_status))).toEqual(new Set(['completed']));
  await expect.poll(async () => (await gateways[0].usage()).budgets[0].spent).toBe('10');
});

test("a killed proxy's job is finished by another", { timeout: 120_000 }, async () => {
  const [redis, simulator, folder] = [await startRedis(), await simulatedProvider(), scratchFolder()];
  simulator.behave({ fault: 'hang', times: 1 });
  writeFileSync(join(folder, 'policy.json'), JSON.stringify(meteredPolicy(simulator)));
  const doomed = await startDaemon(['serve', '--config', folder, '--redis', redis.url]);
  const { id } = await jobsAt(doomed.url).submit();
  await expect.poll(() => simulator.calls.length).toBe(1);
  await doomed.stop('SIGKILL');
  const { url } = await startGateway(meteredPolicy(simulator), { redis: { url: redis.url, install: 'default' } });
  expect(await jobsAt(url).reaches(id, 'completed', 100_000)).toMatchObject({ attempts: 1 });
});

test('a run outlives a hang of Redis, and a submission that the hang refused leaves nothing behind', {
  timeout: 120_000,
}, async () => {
  const { submit, behave, simulator, reaches, redis, command } = await startQueue();
  behave({ delayMs: 28_000 });
  const { id } = await submit();
  await expect.poll(() => simulator.calls.length).toBe(1);
  // A lock that has lapsed is all that a long hang leaves.
  await redis.cli(
    'eval',
    "for _, key in ipairs(redis.call('KEYS', '*wake-ups*:lock')) do redis.call('DEL', key) end",
    '0',
  );
  redis.child.kill('SIGSTOP');
  expect((await submit()).error.code).toBe('STORE_UNAVAILABLE');
  redis.child.kill('SIGCONT');
  expect([(await reaches(id, 'completed', 50_000)).attempts, simulator.calls.length]).toEqual([0, 1]);
  expect(JSON.parse((await command('list', '--json')).stdout).total).toBe(1);
});

test('jobs wait once answers have filled their room', async () => {
  const { submit, behave, job, reaches } = await startQueue({ queue: { maxMebibytesPerTenant: 1, concurrency: 1 } });
  behave({ text: 'x'.repeat(1_100_000), delayMs: 1000, times: 1 });
  const [first, second] = [await submit(), await submit()];
  await expect.poll(async () => (await job(second.id)).error?.message).toContain('no room for its answer');
  await job(first.id, 'DELETE');
  await reaches(second.id, 'completed');
});

test("a job that reuses a deleted one's idempotency key gets its own answer", async () => {
  const { submit, behave, simulator, job, reaches } = await startQueue();
  behave({ model: 'dear', delayMs: 300 });
  const { id } = await submit({}, { 'idempotency-key': 'a' });
  await expect.poll(() => simulator.calls.length).toBe(1);
  while (!(await job(id, 'DELETE')).deleted);
  await submit({ model: 'cheap' }, { 'idempotency-key': 'a' });
  expect((await reaches(id, 'completed')).response.model).toBe('small');
});
