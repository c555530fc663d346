import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { meteredPolicy } from '../support/metered.ts';
import { startDaemon, start as startProcess } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { gatewayKey, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

async function start() {
  const [redis, simulator, folder] = [await startRedis(), await simulatedProvider(), scratchFolder()];
  const more = [tenant('loud', { limits: [{ rpm: 60 }] }), gatewayKey('loud', { tenant: 'loud' }, 'loud')];
  writeFileSync(
    join(folder, 'policy.json'),
    JSON.stringify(meteredPolicy(simulator, { tenantSpec: { limits: [{ rpm: 1e6 }] }, more })),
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
  async function timings(count) {
    const times = [];
    while (times.length < count) {
      const started = performance.now();
      expect(
        (
          await clientFor(url)
            .post({})
            .then((response) => response.json())
        ).error,
      ).toBeUndefined();
      times.push(Math.round(performance.now() - started));
    }
    return times.sort((a, b) => a - b);
  }
  await timings(200);
  return { redis, simulator, url, timings };
}

test('the wait that a hung Redis costs', async () => {
  const { redis, timings } = await start();
  redis.child.kill('SIGSTOP');
  const [next, slowest] = (await timings(100)).slice(-2);
  console.log(`With Redis hung, the slowest of 100 calls took ${slowest} ms, and the next ${next} ms`);
  expect(slowest).toBeLessThan(150);
});

test("a quiet tenant's calls beside a flood", async () => {
  const { simulator, url, timings } = await start();
  simulator.behave({ delayMs: 100 });
  const alone = (await timings(40))[20];
  const flood = startProcess(process.execPath, ['test/bench/flood.js', url, 'loud']);
  await flood.waitFor(/flooding/);
  const beside = (await timings(40))[20];
  const sent = (await flood.stop()).stdout.trim();
  console.log(
    `A call to a 100 ms model takes ${alone} ms alone, and ${beside} ms beside a flood of ${sent} calls (medians of 40)`,
  );
  expect(beside).toBeLessThan(alone * 1.15);
});
