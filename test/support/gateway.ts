import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { compile } from '../../policy/compile/compile.ts';
import { startProxy } from '../../proxy/proxy.ts';
import { callersFor } from './callers.ts';
import { clientFor } from './client.ts';
import { simulatedProvider, speaking, TEST_KEYS } from './providers.ts';
import { alias, caller, chain, KEY, priceBook } from './resources.ts';
import { scratchFolder } from './scratch.ts';

/** A real proxy in this process, on free ports. */
export async function startGateway(resources, options = {}) {
  const auditLog = join(scratchFolder(), 'audit.jsonl');
  const source = { current: resources && compile([...resources, TEST_KEYS]), close() {} };
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(line) });
  const limits = {
    maxBodyBytes: 32 * 1024 * 1024,
    maxBodyDepth: 128,
    maxCallsInFlight: 10_000,
    cacheMaxBytes: 64 * 1024 * 1024,
    shutdownGraceMs: 0,
    environment: {},
  };
  const proxy = await startProxy({
    source,
    log,
    host: '127.0.0.1',
    port: 0,
    adminPort: 0,
    auditLog,
    ...limits,
    ...options,
  });
  let closing;
  const close = () => (closing ??= proxy.close());
  onTestFinished(close);

  const allRecords = () =>
    readFileSync(auditLog, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  const records = () => allRecords().filter(({ type, endpoint }) => type === 'call' && endpoint !== '/v1/usage');
  return {
    ...proxy,
    allRecords,
    ...clientFor(proxy.url),
    callers: callersFor(proxy.url),
    close,
    logged,
    records,
    recordsOf: (wanted) => allRecords().filter(({ type }) => type === wanted),
    /** Waits for the record of the nth call to end. */
    async record(index = 0) {
      await expect.poll(() => records().length).toBeGreaterThan(index);
      return records()[index];
    },
    apply(next) {
      source.current = compile([...next, TEST_KEYS], source.current?.snapshot);
    },
    usage: async (headers = {}) =>
      (await fetch(`${proxy.url}/v1/usage`, { headers: { 'x-api-key': KEY, ...headers } })).json(),
    metrics: async () => (await fetch(`${proxy.adminUrl}/metrics`)).text(),
  };
}

/** The alias "chat" on a primary provider, with a standby on another. Each is of a type or a dialect, and has its own price. */
export async function startPair({
  primaryType = 'openai',
  backupType = 'anthropic',
  aliasSpec,
  chainSpec,
  breaker,
  options,
} = {}) {
  const [primary, backup] = [await simulatedProvider(), await simulatedProvider()];
  const gateway = await startGateway(
    [
      primary.as('primary', { ...(speaking(primaryType) ?? { type: primaryType }), breaker }),
      backup.as('backup', speaking(backupType) ?? { type: backupType }),
      alias('chat', ['primary/first', 'backup/second=0'], { fallbackChain: 'chain', ...aliasSpec }),
      chain('chain', { retry: { backoff: '1ms' }, ...chainSpec }),
      priceBook('prices', {
        prices: [
          { model: 'first', input: 1, output: 10 },
          { model: 'second', input: 2, output: 20 },
        ],
      }),
      ...caller(),
    ],
    options,
  );
  return { primary, backup, gateway, callCounts: () => [primary.calls.length, backup.calls.length] };
}

/** The alias "chat" on one provider. */
export const startSingle = (server, providerSpec = {}, aliasSpec = {}, ...more) =>
  startGateway([server.as('only', providerSpec), alias('chat', ['only/model'], aliasSpec), ...caller(), ...more]);
