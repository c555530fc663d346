import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { Database } from '../../proxy/ledger/database.ts';
import { Chain } from '../../proxy/telemetry/chain.ts';
import { clientFor } from '../support/client.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { startPostgres } from '../support/postgres.ts';
import { sluice, startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { KEY } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const env = { SLUICE_AUDIT_KEY: 'audit-key' };
const tenantSpec = { budgets: [{ period: 'month', usd: 100 }] };
const settings = ({ url }, more) => ({ url, install: 'test', retentionDays: 400, backlogBytes: 1 << 26, ...more });
const callIds = (postgres, schema = 'sluice_test') =>
  postgres.sql(`SELECT request_id FROM ${schema}.records WHERE type = 'call' AND alias = 'chat' ORDER BY 1`).then(
    (rows) => rows.map(({ request_id }) => request_id),
    () => [],
  );

test('no record is lost or doubled, and the budget is right, across a killed proxy, a PostgreSQL crash and a Redis flush', async () => {
  const [postgres, redis, simulator, folder] = [
    await startPostgres(),
    await startRedis(),
    await simulatedProvider(),
    scratchFolder(),
  ];
  simulator.behave({ text: 'word '.repeat(10) });
  writeFileSync(join(folder, 'policy.json'), JSON.stringify(meteredPolicy(simulator, { tenantSpec })));
  const flags = ['--config', folder, '--redis', redis.url, '--postgres', postgres.url];
  const [doomed, survivor] = await Promise.all([0, 1].map(() => startDaemon(['serve', ...flags], { env })));
  const acknowledged = [];
  async function call({ url }, count) {
    for (let made = 0; made < count; made++) {
      const { error, headers } = await clientFor(url).ask({ max_tokens: 10 });
      expect(error).toBeUndefined();
      acknowledged.push(headers['x-request-id']);
    }
  }
  const arrived = () => expect.poll(() => callIds(postgres, 'sluice_default')).toEqual(acknowledged.toSorted());
  const spent = async ({ url }) =>
    (await (await fetch(`${url}/v1/usage`, { headers: { 'x-api-key': KEY } })).json()).budgets?.[0].spent;

  await Promise.all([call(doomed, 20), call(survivor, 20)]);
  await postgres.crash();
  await call(doomed, 20);
  // The window for a kill ends once a record is in the stream.
  await expect
    .poll(() => redis.cli('xrevrange', 'sluice:v1:default:{ledger}:stream', '+', '-'))
    .toContain(acknowledged.at(-1));
  await doomed.stop('SIGKILL');
  await expect.poll(async () => (await fetch(`${survivor.adminUrl}/metrics`)).text()).toContain('sluice_ledger_up 0');
  await postgres.resume();
  await arrived();

  await postgres.crash();
  await call(survivor, 20);
  await redis.cli('flushall');
  await postgres.resume();
  await arrived();
  await expect.poll(() => spent(survivor)).toBe('0.8');

  await survivor.stop();
  await redis.cli('flushall');
  const successor = await startDaemon(['serve', ...flags], { env });
  await expect.poll(() => spent(successor)).toBe('0.8');
  expect(await sluice(['audit', 'verify', '--postgres', postgres.url], { env })).toMatchObject({ code: 0 });
  const { total } = JSON.parse((await sluice(['usage', '--since', '1d', '--postgres', postgres.url, '--json'])).stdout);
  expect(total).toMatchObject({ calls: 80, cost_usd: '0.8' });
});

test('with no Redis, the ledger keeps records and budgets across a restart, and shows a row that was touched', async () => {
  const postgres = await startPostgres();
  const start = () => startMetered({ tenantSpec }, { postgres: settings(postgres), environment: env });
  const first = await start();
  await first.outcomes(3, { user: "nul\0'; --" });
  await first.close();
  expect((await (await start()).budget()).spent).toBe('0.03');

  await postgres.sql('UPDATE sluice_test.records SET cost_usd = 0 WHERE seq = 1 AND cost_usd > 0');
  await postgres.sql('DELETE FROM sluice_test.records WHERE seq = 2');
  const { code, stdout } = await sluice(['audit', 'verify', '--postgres', postgres.url, '--json'], { env });
  expect([code, JSON.parse(stdout).breaks.map(({ kind }) => kind)]).toEqual([1, ['edited', 'removed']]);
});

test('the backlog is bounded and measured, and what did not fit in Redis arrives too', async () => {
  const [postgres, { url, cli }] = [await startPostgres(), await startRedis()];
  await postgres.crash();
  const gateway = await startMetered(
    {},
    { postgres: settings(postgres, { backlogBytes: 20_000 }), redis: { url, install: 'test' } },
  );
  for (let call = 0; call < 30; call++) {
    expect(await gateway.outcome()).toBe('ok');
    await gateway.metrics();
  }
  await expect.poll(() => cli('xlen', 'sluice:v1:test:{ledger}:stream')).not.toBe('0');
  await expect.poll(gateway.metrics).toMatch(/^sluice_ledger_backlog_ratio 0\.\d*[1-9]/m);
  expect(Number(await cli('get', 'sluice:v1:test:{ledger}:bytes'))).toSatisfy((bytes) => bytes > 0 && bytes <= 20_000);
  await postgres.resume();
  await expect.poll(() => callIds(postgres)).toHaveLength(30);
  await expect.poll(gateway.metrics).toMatch(/^sluice_ledger_backlog_ratio 0$/m);
});

test('a strict log lets a call out only once it is on record', async () => {
  const postgres = await startPostgres();
  const { outcome, simulator } = await startMetered({}, { postgres: settings(postgres), auditStrict: true });
  await expect.poll(outcome).toBe('ok');
  expect(
    await postgres.sql("SELECT DISTINCT tenant, alias FROM sluice_test.records WHERE type = 'call_start'"),
  ).toEqual([{ tenant: 'acme', alias: 'chat' }]);
  await outcome();
  const [{ count, last }] = await postgres.sql('SELECT count(*)::int, max(seq)::int AS last FROM sluice_test.records');
  expect(count).toBe(last + 1);
  await postgres.crash();
  expect([await outcome(), simulator.calls.length]).toEqual(['STORE_UNAVAILABLE', 2]);
});

test('replicas migrate at once, records go to their months, and retention drops whole months', async () => {
  const postgres = await startPostgres();
  const databases = [0, 1, 2].map(() => new Database(postgres.url, 'test'));
  onTestFinished(() => Promise.all(databases.map((database) => database.close())));
  const chain = Object.assign(new Chain(env.SLUICE_AUDIT_KEY), {
    writer: `${Date.parse('2025-01-01').toString(36)}-a`,
  });
  const lines = ['2025-01-31T23:59:59.999Z', '2025-02-01T00:00:00.000Z', '2025-03-15T00:00:00.000Z'].map((ts) =>
    chain.lineFor({ version: 1, type: 'admin', ts }),
  );
  await Promise.all(databases.map((database) => database.store([{ lines, totals: [] }])));
  const months = async () =>
    (await postgres.sql('SELECT tableoid::regclass::text AS name FROM sluice_test.records ORDER BY seq')).map(
      ({ name }) => name.slice(-7),
    );
  expect(await months()).toEqual(['2025_01', '2025_02', '2025_03']);
  await databases[0].expire(30, Date.parse('2025-03-20'));
  expect(await months()).toEqual(['2025_02', '2025_03']);
  expect(await sluice(['audit', 'verify', '--postgres', postgres.url], { env })).toMatchObject({ code: 0 });
});

test('a ledger of version 1 opens whole', async () => {
  const postgres = await startPostgres();
  await postgres.sql(readFileSync('test/formats/v1/ledger.sql', 'utf8'));
  await (await startMetered({}, { postgres: settings(postgres, { retentionDays: 36_500 }), environment: env })).close();
  expect(await sluice(['audit', 'verify', '--postgres', postgres.url], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Writers: 2'),
  });
});
