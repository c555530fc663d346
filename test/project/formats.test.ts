import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CREDENTIALS_NAME, INDEX_NAME, loadSnapshot, readCredentials, readIndex } from '../../kube/published.ts';
import { compileFiles } from '../../proxy/config/compile-files.ts';
import { parseFile } from '../../proxy/config/documents.ts';
import { unpackSeal } from '../../proxy/dialects/seal.ts';
import { view, WITH_TOKEN } from '../support/console.ts';
import { startGateway } from '../support/gateway.ts';
import { startMetered } from '../support/metered.ts';
import { startRedis } from '../support/redis.ts';
import { alias } from '../support/resources.ts';

const sample = (name) => readFileSync(`test/formats/v1/${name}`, 'utf8');

async function publishedPolicy() {
  const objects = parse(sample('published.yaml'));
  const snapshot = await loadSnapshot({ get: async (_type, name) => objects[name] }, readIndex(objects[INDEX_NAME]));
  return { snapshot, credentials: readCredentials(objects[CREDENTIALS_NAME], snapshot) };
}

test('resources of v1 still compile to all that they did', async () => {
  const { compilation, findings } = compileFiles([parseFile('resources.yaml', sample('resources.yaml'))], {
    environment: {},
  });
  const { snapshot, credentials } = await publishedPolicy();
  expect([findings, compilation.credentials]).toEqual([[], credentials]);
  for (const [table, rows] of Object.entries(snapshot)) {
    if (table !== 'revision')
      for (const [name, row] of rows) expect({ row: compilation.snapshot[table].get(name) }).toMatchObject({ row });
  }
});

test('a snapshot of format 1 still serves, and a record still has all that version 1 had', async () => {
  const gateway = await startGateway(undefined, { source: { current: await publishedPolicy(), close() {} } });
  await gateway.ask({ model: 'acme/smart:latest' });

  const varies = ['request_id', 'ts', 'latency_ms'];
  const stored = JSON.parse(sample('record.jsonl'), (name, value) =>
    varies.includes(name) ? expect.any(value.constructor) : value,
  );
  expect(await gateway.record()).toMatchObject(stored);
});

test('a signature that was wrapped in v1 still opens', () => {
  expect(unpackSeal(sample('seal.txt').trim(), { issuer: 'anthropic' })).toEqual({
    issuer: 'gemini',
    data: 'signature',
    id: '0',
  });
});

test('a budget that Redis holds in v1 still counts', async () => {
  const redis = await startRedis();
  const thisMonth = `${new Date().toISOString().slice(0, 7)}-01T00`;
  await redis.cli(...sample('redis.txt').replace('PERIOD', thisMonth).trim().split(' '));
  const gateway = await startMetered(
    { tenantSpec: { budgets: [{ period: 'month', usd: 1 }] } },
    { redis: { url: redis.url, install: 'sample' } },
  );
  await gateway.outcome();
  await expect.poll(gateway.usage).toMatchObject({ budgets: [{ spent: '0.26' }] });
});

test('a job and a conversation that Redis holds in v1 still open', async () => {
  const redis = await startRedis();
  const { job, conversation, response, hashes } = JSON.parse(sample('documents.json'));
  for (const [key, fields] of Object.entries(hashes)) await redis.cli('hset', key, ...Object.entries(fields).flat());
  const more = [alias('agent', ['p/dear'], { conversations: {} })];
  const { openai, simulator } = await startMetered({ more }, { redis: { url: redis.url, install: 'sample' } });
  expect(await openai.get(`/jobs/${job}`)).toMatchObject({ status: 'completed', response: { model: 'dear' } });
  for (const link of [{ conversation }, { previous_response_id: response }]) {
    await openai.responses.create({ model: 'agent', input: 'Who am I?', ...link });
    expect(simulator.calls.at(-1).text).toContain('Remember me');
  }
});

test('spend and a recent call that Redis holds in v1 still show in the console', async () => {
  const redis = await startRedis();
  const { spend, calls } = JSON.parse(sample('activity.json'));
  const today = String(new Date().setUTCHours(0, 0, 0, 0));
  await redis.cli('hset', spend.key.replace('START', today), ...Object.entries(spend.fields).flat());
  await redis.cli('zadd', calls.key, String(Date.now()), JSON.stringify(calls.member));
  const gateway = await startMetered({}, { ...WITH_TOKEN, redis: { url: redis.url, install: 'sample' } });
  expect((await view(gateway, 'spend?range=month')).tenants.rows).toMatchObject([
    { name: 'acme', totalUsd: 0.25, features: [{ name: 'search' }] },
  ]);
  expect((await view(gateway, 'calls')).calls).toEqual([calls.member]);
});
