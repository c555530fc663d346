import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { freePort, start, succeed } from './process.ts';
import { scratchFolder } from './scratch.ts';

const patiently = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });

/** A real redis-server on loopback, which keeps nothing on disk. */
export async function startRedis({ config = [], args = [], port, onEnd = onTestFinished } = {}) {
  const cwd = scratchFolder(onEnd);
  port ??= await freePort();
  writeFileSync(
    join(cwd, 'redis.conf'),
    [`port ${port}`, 'bind 127.0.0.1', 'save ""', 'repl-diskless-sync-delay 0', ...config].join('\n'),
  );
  const server = start('redis-server', ['redis.conf', ...args], { cwd, onEnd });
  await server.waitFor(/Ready to accept|\+monitor/, 'stdout');
  const cli = async (...command) => (await succeed('redis-cli', ['-p', String(port), ...command])).trim();
  return { ...server, port, url: `redis://127.0.0.1:${port}`, cli };
}

/** A master, its replica and one sentinel. `failOver` kills the master and waits for the replica to take over. */
export async function startSentinel(onEnd = onTestFinished) {
  const master = await startRedis({ onEnd });
  const replica = await startRedis({ config: [`replicaof 127.0.0.1 ${master.port}`], onEnd });
  await replica.waitFor(/Finished with success/, 'stdout');
  const config = [
    `sentinel monitor main 127.0.0.1 ${master.port} 1`,
    'sentinel down-after-milliseconds main 1000',
    'sentinel failover-timeout main 3000',
  ];
  const sentinel = await startRedis({ config, args: ['--sentinel'], onEnd });
  await patiently(async () => /master-link-status\s+ok/.test(await sentinel.cli('sentinel', 'replicas', 'main')));
  return {
    url: `redis+sentinel://127.0.0.1:${sentinel.port}/main`,
    master,
    replica,
    async failOver(signal = 'SIGKILL') {
      master.child.kill(signal);
      await sentinel.waitFor(/\+switch-master/, 'stdout');
    },
  };
}

export async function startRedisCluster(onEnd = onTestFinished) {
  const nodes = [];
  for (let node = 0; node < 3; node++)
    nodes.push(await startRedis({ config: ['cluster-enabled yes', `cluster-port ${await freePort()}`], onEnd }));
  const hosts = nodes.map(({ port }) => `127.0.0.1:${port}`);
  await succeed('redis-cli', ['--cluster', 'create', ...hosts, '--cluster-yes']);
  for (const { cli } of nodes) await patiently(async () => (await cli('cluster', 'info')).includes('cluster_state:ok'));
  return { url: `redis+cluster://${hosts.join(',')}`, nodes };
}
