import { Redis } from 'ioredis';
import { vi } from 'vitest';
import { startRedis } from '../support/redis.ts';

const patiently = (action) => vi.waitFor(action, { timeout: 90_000, interval: 100 });

/** Two servers under a sentinel, which can fail over again and again. */
export async function startFailingRedis(onEnd) {
  const startReplica = (master, port) => startRedis({ config: [`replicaof 127.0.0.1 ${master.port}`], port, onEnd });
  let master = await startRedis({ onEnd });
  let replica = await startReplica(master);
  await replica.waitFor(/Finished with success/, 'stdout');
  const config = [
    `sentinel monitor main 127.0.0.1 ${master.port} 1`,
    'sentinel down-after-milliseconds main 1500',
    'sentinel failover-timeout main 3000',
  ];
  const sentinel = await startRedis({ config, args: ['--sentinel'], onEnd });
  const client = new Redis({ sentinels: [{ host: '127.0.0.1', port: sentinel.port }], name: 'main' });
  client.on('error', () => {});
  onEnd(() => client.disconnect());

  const expectFromSentinel = (pattern, ...question) =>
    patiently(async () => {
      const said = await sentinel.cli('sentinel', ...question, 'main');
      if (!pattern.test(said)) throw new Error(`the sentinel says ${said}, and not ${pattern}`);
    });

  return {
    url: `redis+sentinel://127.0.0.1:${sentinel.port}/main`,
    ping: () => client.ping(),
    /** Waits until the sentinel has a replica to promote. */
    ready: () => expectFromSentinel(/flags\s+slave\s.*master-link-status\s+ok/s, 'replicas'),

    /** Kills or freezes the master, and brings it back empty as the replica of its successor. */
    async failOver(signal) {
      // A starved machine can make the sentinel act unasked.
      if ((await replica.cli('role')).startsWith('master')) [master, replica] = [replica, master];
      master.child.kill(signal);
      await expectFromSentinel(new RegExp(`\\b${replica.port}$`), 'get-master-addr-by-name');
      await master.stop('SIGKILL');
      [master, replica] = [replica, await startReplica(replica, master.port)];
    },

    /** Every slot and hold that has not been given back. It reads the keys directly, which expires nothing. */
    async claims() {
      const found = [];
      for (const key of await client.keys('*:{[tp]:*')) {
        if (/:(slots|leases)$/.test(key)) {
          const leases = await client.zrange(key, 0, -1, 'WITHSCORES');
          for (let at = 0; at < leases.length; at += 2)
            found.push({ key, hold: leases[at], live: Number(leases[at + 1]) > Date.now() });
        } else if (key.includes(':budget:')) {
          const fields = await client.hgetall(key);
          const holds = Object.keys(fields).filter((field) => /^[hx]:/.test(field));
          found.push(...holds.map((field) => ({ key, hold: field.slice(2), live: false })));
          const explained = holds.reduce((sum, field) => sum + (field[0] === 'h' ? Number(fields[field]) : 0), 0);
          if (Number(fields.held ?? 0) !== explained) found.push({ key, hold: 'an amount with no hold', live: true });
        }
      }
      return found;
    },
  };
}
