import { once } from 'node:events';
import { createWriteStream, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Database } from '../../proxy/ledger/database.ts';
import { Chain } from '../../proxy/telemetry/chain.ts';
import { clientFor } from '../support/client.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { startPostgres } from '../support/postgres.ts';
import { sluice, startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { scratchFolder } from '../support/scratch.ts';

const RECORDS = 1_000_000;
const PEAK = 'data:text/javascript,process.on(%22exit%22,()=>console.error(process.resourceUsage().maxRSS))';

test('the memory of reports over a million records', async () => {
  const gateway = await startMetered();
  await gateway.outcome();
  const { writer: _, seq: __, ...sample } = await gateway.record();
  const [postgres, path, chain] = [await startPostgres(), join(scratchFolder(), 'audit'), new Chain('key')];
  const [database, file] = [new Database(postgres.url, 'bench'), createWriteStream(path)];
  for (let from = 0; from < RECORDS; from += 2000) {
    const lines = Array.from({ length: 2000 }, (_, index) =>
      chain.lineFor({ ...sample, tenant: `t${index % 100}`, feature: `f${index % 7}` }),
    );
    await Promise.all([
      database.store([{ lines, totals: [] }]),
      file.write(`${lines.join('\n')}\n`) || once(file, 'drain'),
    ]);
  }
  await Promise.all([database.close(), once(file.end(), 'close')]);

  for (const source of [
    ['--audit-log', path],
    ['--postgres', postgres.url],
  ]) {
    for (const command of [
      ['usage', '--since', '1d', '--by', 'tenant,feature,model'],
      ['audit', 'verify'],
    ]) {
      const started = performance.now();
      const { stdout, stderr } = await sluice([...command, ...source], {
        env: { SLUICE_AUDIT_KEY: 'key', NODE_OPTIONS: `--import=${PEAK}` },
      });
      const megabytes = Math.round((Number(stderr) * 1024) / 1e6);
      console.log(
        `${command[0]} ${source[0]}: ${megabytes} MB at most, in ${Math.round((performance.now() - started) / 1000)} s`,
      );
      expect([stdout.includes(String(RECORDS)), megabytes < 200]).toEqual([true, true]);
    }
  }
});

test('interactive calls beside 1,000 jobs', async () => {
  const [redis, simulator, folder] = [await startRedis(), await simulatedProvider(), scratchFolder()];
  writeFileSync(
    join(folder, 'policy.json'),
    JSON.stringify(meteredPolicy(simulator, { providerSpec: { breaker: { cooldown: '1s', maxCooldown: '1s' } } })),
  );
  const { url } = await startDaemon([
    'serve',
    '--config',
    folder,
    '--redis',
    redis.url,
    '--audit-log',
    join(folder, 'audit'),
  ]);
  const call = async (body, headers) => (await clientFor(url).post(body, headers)).json();
  async function median() {
    const times = [];
    while (times.length < 40) {
      const started = performance.now();
      expect((await call({ model: 'cheap' })).error).toBeUndefined();
      times.push(Math.round(performance.now() - started));
    }
    return times.sort((a, b) => a - b)[20];
  }
  simulator.behave({ model: 'dear', fault: 'fail' }, { delayMs: 100 });
  const alone = await median();
  for (let job = 0; job < 1000; job++) await call({}, { prefer: 'respond-async' });
  const waiting = await median();
  simulator.behave({ delayMs: 100 });
  const before = simulator.calls.length;
  await expect.poll(() => simulator.calls.length).toBeGreaterThan(before + 50);
  const draining = await median();
  console.log(
    `A call to a 100 ms model takes ${alone} ms alone, ${waiting} ms while 1,000 jobs wait, and ${draining} ms while they run`,
  );
  expect(Math.max(waiting, draining)).toBeLessThan(alone * 1.15);
});
