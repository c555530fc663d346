import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client } from 'undici';
import { expect, onTestFinished, test } from 'vitest';
import { findPii, PII_KINDS } from '../../proxy/guardrails/pii.ts';
import { startDaemon } from '../support/process.ts';
import { simulatedProvider } from '../support/providers.ts';
import { startRedis } from '../support/redis.ts';
import { alias, caller, KEY } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const PROSE =
  'On 12 May, order 88213 for ana@acme.example shipped to Lyon at 10:45; call (415) 555-0132 if it is late. ';
const filled = (unit, length) => unit.repeat(Math.ceil(length / unit.length)).slice(0, length);

async function median(count, work) {
  const times = [];
  while (times.length < count) {
    const started = performance.now();
    await work();
    times.push(performance.now() - started);
  }
  return times.sort((a, b) => a - b)[count >> 1];
}

const scan = (text, count) => median(count, () => [...findPii(text, PII_KINDS)]);

test('the time to scan for every kind of personal data', async () => {
  const [small, large] = [await scan(filled(PROSE, 8192), 1000), await scan(filled(PROSE, 819_200), 20)];
  console.log(`A scan of 8 KB takes ${small.toFixed(2)} ms, and one of 800 KB ${large.toFixed(1)} ms`);
  expect(small).toBeLessThan(1);
  expect(large).toBeLessThan(small * 200);
});

test.each([
  'a',
  'a@',
  '4111 ',
  'DE89',
  'a:',
  'eyJ',
  'eyJaaaaaaaa.',
  'sk-',
  'token=',
  '://a:',
  '-----BEGIN PRIVATE KEY',
])('a scan of nothing but %j is linear', async (unit) => {
  const [small, large] = [await scan(filled(unit, 40_000), 9), await scan(filled(unit, 400_000), 5)];
  expect(large).toBeLessThan(small * 25);
});

test('the time of an exact hit, from Redis', async () => {
  const [redis, simulator, folder] = [await startRedis(), await simulatedProvider(), scratchFolder()];
  simulator.behave({ text: filled(PROSE, 2048) });
  const policy = [
    simulator.as('p'),
    alias('chat', ['p/m'], { cache: { exact: {} } }),
    ...caller({ limits: [{ rpm: 1e6 }] }),
  ];
  writeFileSync(join(folder, 'policy.json'), JSON.stringify(policy));
  const { url } = await startDaemon([
    'serve',
    '--config',
    folder,
    '--redis',
    redis.url,
    '--audit-log',
    join(folder, 'audit'),
  ]);
  const client = new Client(url);
  onTestFinished(() => client.close());
  const body = JSON.stringify({
    model: 'chat',
    temperature: 0,
    messages: [{ role: 'user', content: filled(PROSE, 8192) }],
  });
  const call = async () =>
    (
      await client.request({ method: 'POST', path: '/v1/chat/completions', headers: { 'x-api-key': KEY }, body })
    ).body.text();
  await median(3000, call);
  const hit = await median(2000, call);
  console.log(`An exact hit takes ${hit.toFixed(2)} ms at the caller (median of 2,000)`);
  expect([simulator.calls.length, hit < 2]).toEqual([1, true]);
});
