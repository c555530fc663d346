import { randomBytes } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { formatKey, KEY_ENTROPY_BYTES } from '../policy/gateway-key.ts';
import { modelId } from '../policy/snapshot.ts';
import { createLog, stopRequested } from './daemon.ts';
import { type ProxyFlags, withProxyFlags } from './serve.ts';

export const demoCommand = (): Command =>
  withProxyFlags(
    new Command('demo').description(
      'serve the example policy: real providers for OPENAI_API_KEY and ANTHROPIC_API_KEY, else a simulated one',
    ),
  ).action(demo);

async function demo(flags: ProxyFlags): Promise<void> {
  const stop = stopRequested();
  const [{ startSimulator }, { startProxy }, { watchFiles }, { demoPolicy, realModels }] = await Promise.all([
    import('../simulator/simulator.ts'),
    import('../proxy/proxy.ts'),
    import('../proxy/config/file-source.ts'),
    import('./demo-policy.ts'),
  ]);
  const log = createLog(flags.logLevel);
  const key = formatKey(randomBytes(KEY_ENTROPY_BYTES));
  const adminToken = process.env.SLUICE_ADMIN_TOKEN?.trim() || randomBytes(KEY_ENTROPY_BYTES).toString('base64url');
  const real = realModels(process.env);
  const simulator = await startSimulator();
  const folder = await mkdtemp(join(tmpdir(), 'sluice-demo-'));
  try {
    const policy = join(folder, 'policy.yaml');
    await writeFile(policy, await demoPolicy(simulator.url, key, real));
    const environment = {
      ...process.env,
      // The simulator is on this machine, where no company proxy could reach it.
      no_proxy: `${process.env.no_proxy ?? process.env.NO_PROXY ?? ''},127.0.0.1`,
      SLUICE_ADMIN_TOKEN: adminToken,
    };
    const proxy = await startProxy({ ...flags, log, environment, source: await watchFiles(policy, process.env, log) });

    const curl = (model: string) =>
      `curl -si ${proxy.url}/v1/chat/completions -H 'authorization: Bearer ${key}' -H 'content-type: application/json' ` +
      `-d '{"model":"${model}","messages":[{"role":"user","content":"Say hello."}]}'`;
    const models =
      real.length > 0
        ? real.map(modelId).join(', then ')
        : 'a SIMULATED provider. Set OPENAI_API_KEY or ANTHROPIC_API_KEY for a real one';
    console.log(`
Sluice is serving on ${proxy.url}. The model "chat" is ${models}.

Call it:
  ${curl('chat')}

See a failover. This model's first choice always fails; look at the x-sluice-* headers:
  ${curl('failover-demo')}

Watch both in the console:
  ${proxy.adminUrl}/console/#token=${encodeURIComponent(adminToken)}

Edit the policy while it runs: ${policy}
Metrics: ${proxy.adminUrl}/metrics
Ctrl-C stops it and removes that file.
`);
    await stop;
    await proxy.close();
  } finally {
    await Promise.all([simulator.close(), rm(folder, { recursive: true, force: true })]);
  }
}
