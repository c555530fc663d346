import { onTestFinished, vi } from 'vitest';
import { clientFor } from './client.ts';
import { sharedRedis, view } from './console.ts';
import { startGateway } from './gateway.ts';
import { simulatedProvider } from './providers.ts';
import { alias, candidate, chain, gatewayKey, guardrail, priceBook, tenant } from './resources.ts';

const MINUTE_MS = 60_000;
const STEP_MS = 10_000;
const QUESTION = [{ role: 'user', content: 'Where is the order that ana@acme.example placed on Monday?' }];

function policy(simulator, now) {
  const rollout = { candidate: candidate('sim-eu/large-next'), steps: [5, 25, 50, 100] };
  const since = new Date(now - 7 * MINUTE_MS).toISOString().replace(/\.\d+/, '');
  const progress = { candidate: 'sim-eu/large-next', phase: 'Progressing', percent: 25, since };
  return [
    simulator.as('sim-eu', { region: 'eu-west-1' }),
    simulator.as('sim-eu-2', { region: 'eu-central-1', type: 'anthropic' }),
    simulator.as('sim-us', { region: 'us-east-1', breaker: { cooldown: '2m' } }),
    {
      ...alias('chat', ['sim-eu/large'], { rollout, fallbackChain: 'spare', guardrails: ['privacy'] }),
      status: { rollout: { ...progress, message: 'The canary takes 25% of traffic.' } },
    },
    alias('summarise', ['sim-us/swift=70', 'sim-eu/small=30'], { fallbackChain: 'spare', cache: { exact: {} } }),
    chain('spare', { steps: [candidate('sim-eu-2/medium')], retry: { backoff: '20ms' } }),
    guardrail('privacy', {
      input: [
        { pii: ['email'], action: 'redact' },
        { pattern: 'MRN-\\d+', action: 'block' },
      ],
    }),
    priceBook('prices', {
      prices: Object.entries({ large: 150, 'large-next': 120, medium: 80, small: 30, swift: 25 }).map(
        ([model, output]) => ({
          model,
          input: output / 5,
          output,
        }),
      ),
    }),
    tenant('support', {
      budgets: [
        { period: 'day', usd: 150 },
        { period: 'day', usd: 4, feature: 'triage', onBreach: 'notify' },
      ],
    }),
    tenant('research', {
      residency: { regions: ['eu-west-1', 'eu-central-1'] },
      budgets: [{ period: 'month', usd: 500 }],
    }),
    gatewayKey('helpdesk', { tenant: 'support' }, 'sk-sluice-helpdesk'),
    gatewayKey('notebooks', { tenant: 'research' }, 'sk-sluice-notebooks'),
  ];
}

/**
 * Two replicas, and an hour of real calls to a simulated provider, with a canary and then an outage. Only the clock's
 * date is faked, so that the hour takes seconds. It gives the replicas, and how many calls the last five minutes had.
 */
export async function busyHour() {
  const end = Math.floor(Date.now() / STEP_MS) * STEP_MS;
  vi.useFakeTimers({ toFake: ['Date'], now: end - 60 * MINUTE_MS });
  onTestFinished(() => vi.useRealTimers());
  const [simulator, { options }] = [await simulatedProvider(), await sharedRedis()];
  const gateways = [
    await startGateway(policy(simulator, end), options),
    await startGateway(policy(simulator, end), options),
  ];
  const healthy = Object.entries({ large: 60, 'large-next': 45, medium: 35, small: 20, swift: 15 }).map(
    ([model, delayMs]) => ({
      model,
      delayMs,
      text: 'word '.repeat(120),
    }),
  );

  let made = 0;
  function call() {
    const turn = made++;
    const { ask } = clientFor(gateways[turn % 2].url, `sk-sluice-${turn % 7 < 2 ? 'notebooks' : 'helpdesk'}`);
    const messages = turn % 47 === 0 ? [{ role: 'user', content: 'Open MRN-1' }] : QUESTION;
    const body = { model: turn % 5 < 3 ? 'chat' : 'summarise', messages, max_tokens: 200, stream: turn % 4 === 0 };
    const headers = {
      'x-sluice-feature': ['triage', 'replies', 'search'][turn % 3],
      'x-sluice-user': `customer-${turn}`,
    };
    return ask({ ...body, ...(turn % 25 === 3 && { temperature: 0 }) }, { headers });
  }
  async function burst(at, calls, faults = []) {
    vi.setSystemTime(at);
    simulator.behave(...faults, ...healthy);
    await Promise.all(Array.from({ length: Math.round(calls) }, call));
    // A reading flushes the replica, which puts its counts in this step.
    for (const gateway of gateways) await view(gateway, 'choices');
  }

  for (let ago = 59; ago > 5; ago--) await burst(end - ago * MINUTE_MS, 14 + 5 * Math.sin(ago / 5) + (ago % 3));
  const earlier = made;
  for (let ago = 29; ago >= 0; ago--) {
    const failing = ago < 9 ? [{ model: 'swift', fault: 'fail', delayMs: 25 }] : [];
    const blip = ago === 19 || ago === 20 ? [{ model: 'large', times: 3, fault: 'fail', status: 429 }] : [];
    await burst(end - ago * STEP_MS, 22 + 4 * Math.sin(ago / 3) + (ago % 4), [...failing, ...blip]);
  }
  return { gateways, liveCalls: made - earlier };
}
