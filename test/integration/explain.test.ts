import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sluice } from '../support/process.ts';
import { alias, chain, gatewayKey, priceBook, provider, tenant } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

function fileWith(contents) {
  const path = join(scratchFolder(), 'file.json');
  writeFileSync(path, Buffer.isBuffer(contents) ? contents : JSON.stringify(contents));
  return path;
}

const policy = ({ regions = ['eu'], weight = 90, output = 10, rpm = 60, keySpec } = {}) =>
  fileWith([
    provider('paris', {
      region: 'eu',
      dataClasses: ['pii'],
      credentials: [{ secretRef: { name: 'absent', key: 'k' } }],
    }),
    provider('oslo', { region: 'eu' }),
    provider('ohio', { region: 'us' }),
    alias('chat', ['oslo/b=10', `paris/a=${weight}`, 'ohio/c'], {
      fallbackChain: 'c',
      params: { maxOutputTokens: 1000 },
      routes: [{ name: 'tools', when: 'request.tools', alias: 'agent' }],
    }),
    alias('agent', ['paris/a']),
    chain('c', { steps: [{ provider: 'oslo', model: 'long', triggers: ['contextLength'] }] }),
    priceBook('prices', {
      prices: ['a', 'b', 'c', 'long'].map((model) => ({ model, input: 0, output: model === 'a' ? output : 1 })),
    }),
    tenant('acme', { residency: { regions }, limits: [{ rpm }] }),
    gatewayKey('app', keySpec),
  ]);

describe('explain', () => {
  const explain = (...args) => sluice(['explain', '--config', policy(), '--key', 'app', ...args]);
  const asJson = async (...args) => JSON.parse((await explain('--json', ...args)).stdout);

  test('shows the plan, its worst case, and what was dropped', async () => {
    expect(await asJson('--model', 'chat')).toMatchObject({
      decisions: [{ rule: 'route:tools', outcome: 'noMatch' }],
      steps: [
        { model: 'a', weight: 90, worst_case_usd: '0.01' },
        { model: 'b' },
        { model: 'long', only_on: ['contextLength'] },
      ],
      dropped: [{ provider: 'ohio', reason: 'residency' }],
      worst_case_usd: '0.022',
    });
    expect((await explain('--model', 'chat')).stdout).toMatch(
      /paris\/a +eu +weighted, weight 90 +up to \$0.01\n[\s\S]*ohio\/c +residency +it is in us/,
    );
  });

  test('takes a request as people save it, and its headers', async () => {
    const request = { model: 'chat', input: 'Hi', tools: [{ type: 'function', name: 'f' }] };
    expect(
      await asJson('--request', fileWith(Buffer.from(`\ufeff${JSON.stringify(request)}`, 'utf16le'))),
    ).toMatchObject({ alias: 'agent', worst_case_usd: null });
    expect((await asJson('--model', 'chat', '--header', 'X-Sluice-Data-Class: pii')).steps).toMatchObject([
      { model: 'a' },
    ]);
  });

  test('shows who serves when a provider is down, and exits 1 when nobody does', async () => {
    expect((await asJson('--model', 'chat', '--down', 'paris')).first).toEqual({ provider: 'oslo', model: 'b' });
    expect(await explain('--model', 'chat', '--down', 'paris', '--down', 'oslo/b')).toMatchObject({
      code: 1,
      stdout: expect.stringContaining('No model can take'),
    });
  });

  test.each([
    [['--model', 'chat', '--key', 'ap'], 'Did you mean "app"?'],
    [['--model', 'chat', '--down', 'pariss'], 'Did you mean "paris"?'],
    [['--model', 'other'], 'no model "other"'],
    [[], '--model'],
  ])('%j is refused', async (args, words) => {
    expect(await explain(...args)).toMatchObject({ code: 1, stderr: expect.stringContaining(words) });
  });
});

describe('diff', () => {
  const diff = async (change) => JSON.parse((await sluice(['diff', '--json', policy(), policy(change)])).stdout);

  test('names each weight, price and limit that changed', async () => {
    expect(await diff({ weight: 50, output: 12, rpm: 30 })).toEqual({
      routes: [],
      fields: [
        { object: 'ModelAlias/chat', field: 'spec.candidates[paris/a].weight', from: 90, to: 50 },
        { object: 'PriceBook/prices', field: 'spec.prices[a].output', from: 10, to: 12 },
        { object: 'TenantQuota/acme', field: 'spec.limits[0].rpm', from: 60, to: 30 },
      ],
    });
  });

  test('says who gains or loses a route, and why', async () => {
    expect((await diff({ regions: ['eu', 'us'], keySpec: { aliases: ['chat'] } })).routes).toMatchObject([
      {
        change: 'lost',
        tenant: 'acme',
        keys: ['app'],
        alias: 'agent',
        route: 'paris/a',
        reason: 'the key may not use the alias',
      },
      { change: 'gained', alias: 'chat', route: 'ohio/c', reason: expect.stringContaining('residency') },
    ]);
  });

  test('is brief about no change, and refuses broken policy', async () => {
    expect((await sluice(['diff', policy(), policy()])).stdout).toBe('No change.\n');
    expect(await sluice(['diff', policy(), policy({ rpm: 'x' })])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('rpm'),
    });
  });
});
