import { expect, test } from 'vitest';
import { clientFor } from '../support/client.ts';
import { startGateway, startPair, startSingle } from '../support/gateway.ts';
import { simulatedProvider } from '../support/providers.ts';
import { alias, caller, KEY } from '../support/resources.ts';

test("the record explains a fallback, and its bill is the provider's own tally", async () => {
  const { gateway, primary, backup } = await startPair();
  primary.behave({ fault: 'fail', status: 429, code: 'rate_limit_exceeded' });

  const { headers } = await gateway.ask({ user: 'ann' }, { headers: { 'x-sluice-feature': 'search' } });

  const { inputTokens, outputTokens } = backup.tally;
  const cost = String((inputTokens * 2 + outputTokens * 20) / 1e6);
  expect(headers['x-sluice-cost-usd']).toBe(cost);
  expect(await gateway.record()).toMatchObject({
    version: 1,
    request_id: headers['x-request-id'],
    revision: headers['x-sluice-revision'],
    tenant: 'acme',
    caller: 'app',
    feature: 'search',
    user: 'ann',
    alias: 'chat',
    endpoint: '/v1/chat/completions',
    route_reason: 'standby',
    provider: 'backup',
    model: 'second',
    allowed_routes: [{ provider: 'primary' }, { provider: 'backup' }],
    status: 200,
    finish_reason: 'stop',
    partial: false,
    usage: { input: inputTokens, output: outputTokens },
    cost_usd: cost,
    price_book: 'prices',
    attempts: [
      {
        provider: 'primary',
        status: 429,
        class: 'rateLimit',
        provider_error_code: 'rate_limit_exceeded',
        provider_request_id: 'simulated-1',
        cost_usd: '0',
      },
      { provider: 'backup', status: 200, class: 'ok', cost_usd: cost },
    ],
  });
  const metrics = await gateway.metrics();
  expect(metrics).toContain('sluice_fallbacks_total{alias="chat",reason="rateLimit"} 1');
  expect(metrics).toContain(
    `sluice_cost_usd_total{tenant="acme",alias="chat",provider="backup",model="second"} ${cost}`,
  );
  expect(metrics).toContain(`sluice_policy_info{revision="${headers['x-sluice-revision']}"} 1`);
});

test('a model with no price has an unknown cost, not a zero one', async () => {
  const gateway = await startSingle(await simulatedProvider());
  expect([(await gateway.ask()).headers['x-sluice-cost-usd'], (await gateway.record()).cost_usd]).toEqual([
    undefined,
    null,
  ]);
});

test("a key's feature beats the header, and the user header beats the body", async () => {
  const gateway = await startGateway([
    (await simulatedProvider()).as('p'),
    alias('chat', ['p/m']),
    ...caller({}, { feature: 'pinned' }),
  ]);
  await gateway.ask({ user: 'body' }, { headers: { 'x-sluice-feature': 'other', 'x-sluice-user': 'header' } });
  expect(await gateway.record()).toMatchObject({ feature: 'pinned', user: 'header' });
});

test("no prompt, answer, key or other text of a caller's reaches the records, the log or the metrics", async () => {
  const { gateway, primary } = await startPair();
  const messages = [{ role: 'user', content: 'PRIVATE' }];
  primary.behave({ text: 'PRIVATE', times: 1 }, { fault: 'fail', status: 400, message: 'PRIVATE is wrong' });
  await gateway.ask({ messages, PRIVATE: 1 });
  await gateway.ask({ messages });
  await gateway.ask({ model: 'PRIVATE' });
  await gateway.post('PRIVATE');
  await clientFor(gateway.url, 'PRIVATE').ask();
  await fetch(`${gateway.url}/PRIVATE`);

  await gateway.record(5);
  expect(JSON.stringify([gateway.records(), gateway.logged, await gateway.metrics()])).not.toMatch(
    new RegExp(`PRIVATE|${KEY}`),
  );
});

test('a call keeps the policy that it began with', async () => {
  const { gateway, primary, callCounts } = await startPair({ aliasSpec: { timeouts: { firstToken: '1s' } } });
  primary.behave({ fault: 'hang' });
  const asked = gateway.ask({ stream: true });
  await expect.poll(callCounts).toEqual([1, 0]);

  gateway.apply([]);

  expect([(await asked).headers['x-sluice-provider'], (await gateway.ask()).error.status]).toEqual(['backup', 401]);
});
