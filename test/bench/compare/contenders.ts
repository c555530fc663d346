import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { vi } from 'vitest';
import { freePort, start, startDaemon, startSluice, succeed } from '../../support/process.ts';
import { startRedis } from '../../support/redis.ts';
import { alias, caller, gatewayKey, KEY, priceBook, provider } from '../../support/resources.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ANSWERS } from './workloads.ts';

const HERE = import.meta.dirname;
const CHAT = '/v1/chat/completions';
const MODELS = { whole: 'openai', streamed: 'openai', paced: 'openai', claude: 'anthropic' };
const LOCAL_TABLES = [
  'MODEL_COST_MAP',
  'ANTHROPIC_BETA_HEADERS',
  'BLOG_POSTS',
  'AUTOROUTER_PRESETS',
  'POLICY_TEMPLATES',
];

const untranslated = ({ model }) => ({ path: model === 'claude' ? '/v1/messages' : CHAT });

/** Starts a server on a port that it is given, and waits until it answers. */
async function serve(command, argsFor, options) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const { child } = start(command, argsFor(String(port)), options);
  await vi.waitUntil(() => fetch(`${url}/none`).catch(() => false), { timeout: 180_000, interval: 100 });
  return { url, pid: child.pid };
}

/** The simulated provider, in a process of its own. */
export async function startProvider(behaviours = ANSWERS) {
  const { waitFor } = startSluice(['simulate', '--port', '0']);
  const [url] = await waitFor(/http:\/\/[\d.:]+\d/, 'stdout');
  await fetch(`${url}/control`, { method: 'PUT', body: JSON.stringify(behaviours) });
  return { url, route: untranslated };
}

/** With a key, rate limits, a hard budget, Redis and a chained audit log. `size` is its number of keys and of aliases. */
export async function startSluiceProxy(upstream, { size = 10, env } = {}) {
  const [redis, folder] = [await startRedis(), scratchFolder()];
  const policy = [
    provider('openai', { type: 'openai', baseURL: `${upstream}/v1` }),
    provider('anthropic', { type: 'anthropic', baseURL: upstream }),
    ...Object.entries(MODELS).map(([model, vendor]) => alias(model, [`${vendor}/${model}`])),
    priceBook('prices', { prices: Object.keys(MODELS).map((model) => ({ model, input: 1, output: 4 })) }),
    ...caller({ limits: [{ rpm: 1e8, tpm: 1e11 }], budgets: [{ period: 'month', usd: 1e6 }] }),
    ...Array.from({ length: size - Object.keys(MODELS).length }, (_, index) =>
      alias(`alias-${index}`, ['openai/whole']),
    ),
    ...Array.from({ length: size - 1 }, (_, index) => gatewayKey(`key-${index}`, {}, `sk-${index}`)),
  ];
  writeFileSync(join(folder, 'policy.json'), JSON.stringify(policy));
  const flags = ['--config', join(folder, 'policy.json'), '--redis', redis.url, '--audit-log', join(folder, 'audit')];
  const started = performance.now();
  const daemon = await startDaemon(['serve', ...flags], {
    env: { SLUICE_AUDIT_KEY: 'key', SLUICE_ADMIN_TOKEN: 'token', ...env },
  });
  const route = () => ({ path: CHAT, headers: { authorization: `Bearer ${KEY}` } });
  return { ...daemon, pid: daemon.child.pid, storePid: redis.child.pid, startMs: performance.now() - started, route };
}

export const startRelay = async (upstream) => ({
  ...(await serve(process.execPath, (port) => [join(HERE, 'relay.js'), upstream, port])),
  route: untranslated,
});

const peers = async () => (await succeed('bash', [join(HERE, 'peers.sh')])).trim();

export async function startPortkey(upstream) {
  const main = join(await peers(), 'node_modules/@portkey-ai/gateway/build/start-server.js');
  const args = (port) => ['--import', join(HERE, 'on-loopback.js'), main, `--port=${port}`, '--headless'];
  return {
    ...(await serve(process.execPath, args, { env: { NODE_ENV: 'production' } })),
    route: ({ model }) => ({
      path: CHAT,
      headers: {
        authorization: 'Bearer none',
        'x-portkey-provider': MODELS[model],
        'x-portkey-custom-host': `${upstream}/v1`,
      },
    }),
  };
}

export async function startLiteLlm(upstream) {
  const cwd = scratchFolder();
  const model_list = Object.entries(MODELS).map(([model_name, vendor]) => ({
    model_name,
    litellm_params: {
      model: `${vendor}/${model_name}`,
      api_key: 'none',
      api_base: vendor === 'openai' ? `${upstream}/v1` : upstream,
    },
  }));
  writeFileSync(join(cwd, 'config.yaml'), JSON.stringify({ model_list, general_settings: { master_key: KEY } }));
  // Without these it would fetch tables from the internet as it starts.
  const env = {
    ...Object.fromEntries(LOCAL_TABLES.map((name) => [`LITELLM_LOCAL_${name}`, 'True'])),
    LITELLM_LOG: 'ERROR',
    HF_HUB_OFFLINE: '1',
  };
  const args = (port) => ['--config', 'config.yaml', '--host', '127.0.0.1', '--port', port];
  return {
    ...(await serve(join(await peers(), 'python/bin/litellm'), args, { cwd, env })),
    route: () => ({ path: CHAT, headers: { authorization: `Bearer ${KEY}` } }),
  };
}
