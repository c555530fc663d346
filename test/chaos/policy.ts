import { speaking } from '../support/providers.ts';
import { alias, chain, gatewayKey, priceBook, provider, tenant } from '../support/resources.ts';

export const PROVIDERS = {
  'eu-chat': { dialect: 'chat', region: 'eu', dataClasses: ['pii', 'phi'], embeds: true },
  'eu-messages': { dialect: 'messages', region: 'eu', dataClasses: ['pii'] },
  'eu-gemini': { dialect: 'gemini', region: 'eu', dataClasses: ['phi'] },
  'us-responses': { dialect: 'responses', region: 'us', dataClasses: ['pii', 'phi'], embeds: true },
  'us-messages': { dialect: 'messages', region: 'us' },
};

/** Nano-dollars a token. Output is dear and every call is capped at its answer, so a hold is close to the real cost. */
export const PRICE = { input: 1, output: 1_000_000 };
export const ANSWER_TOKENS = 12;
/** Each end user's, in nano-dollars. It pays for four answers, so budgets run out all through a run. */
export const BUDGET = 50_000_000;

const metered = {
  budgets: [{ period: 'month', usd: BUDGET / 1e9, per: 'user' }],
  limits: [{ concurrent: 200, rpm: 1_000_000 }],
};

export const TENANTS = {
  bank: { ...metered, residency: { regions: ['eu'] }, dataClasses: ['pii'], whenStoreDown: 'refuse' },
  clinic: { ...metered, dataClasses: ['phi'], whenStoreDown: 'local' },
  nomad: { limits: metered.limits, residency: { regions: ['us'] } },
  startup: { budgets: [{ period: 'month', usd: 100_000 }] },
};

export const keyOf = (name) => `sk-sluice-${name}`;

/** Each provider's is its own, so one that is spliced from two shows. */
export const answerOf = (name) => Array.from({ length: ANSWER_TOKENS }, (_, word) => `${name}.${word}`).join(' ');

const timeouts = { total: '10s', attempt: '2s', firstToken: '1s', idle: '1s' };
const breaker = { cooldown: '500ms', maxCooldown: '1s' };

export function policyFor(urls) {
  const names = Object.keys(PROVIDERS);
  const models = names.map((name) => `${name}/model`);
  const embedders = names.filter((name) => PROVIDERS[name].embeds).map((name) => `${name}/vectors`);
  const prices = ['model', 'vectors'].map((model) => ({
    model,
    input: PRICE.input / 1000,
    output: PRICE.output / 1000,
  }));
  return [
    ...Object.entries(PROVIDERS).map(([name, { dialect, embeds, ...where }]) =>
      provider(name, {
        ...speaking(dialect, ['model']),
        ...where,
        baseURL: embeds ? `${urls[name]}/v1` : urls[name],
        limits: { concurrent: 200 },
        breaker,
      }),
    ),
    alias('chat', models, { fallbackChain: 'retry', timeouts }),
    alias('careful', models, { fallbackChain: 'hedge', timeouts, streaming: 'buffered' }),
    alias('embed', embedders, { fallbackChain: 'retry', timeouts }),
    chain('retry', { retry: { backoff: '10ms' } }),
    chain('hedge', { hedge: { after: '300ms' } }),
    priceBook('prices', { prices }),
    ...Object.entries(TENANTS).flatMap(([name, spec]) => [
      tenant(name, spec),
      gatewayKey(name, { tenant: name }, keyOf(name)),
    ]),
  ];
}
