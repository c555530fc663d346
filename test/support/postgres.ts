import { chownSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import pg from 'pg';
import { onTestFinished } from 'vitest';
import { freePort, start, succeed } from './process.ts';
import { scratchFolder } from './scratch.ts';

const DEBIAN = '/usr/lib/postgresql';

/** Debian keeps the server's programs off the PATH. */
const program = (name) =>
  existsSync(DEBIAN) ? join(DEBIAN, readdirSync(DEBIAN).sort((a, b) => b - a)[0], 'bin', name) : name;

/** PostgreSQL refuses to run as root. */
async function account() {
  if (process.getuid() !== 0) return {};
  const [uid, gid] = await Promise.all(
    ['-u', '-g'].map(async (flag) => Number(await succeed('id', [flag, 'postgres']))),
  );
  return { uid, gid };
}

/** A real PostgreSQL on loopback. `crash` stops it with no checkpoint, and `resume` starts it on the same data. */
export async function startPostgres(onEnd = onTestFinished) {
  const [cwd, port, user] = [scratchFolder(onEnd), await freePort(), await account()];
  if (user.uid) chownSync(cwd, user.uid, user.gid);
  const options = { cwd, ...user, env: { LC_ALL: 'C' } };
  await succeed(program('initdb'), ['-D', 'data', '-U', 'sluice', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
  const url = `postgres://sluice@127.0.0.1:${port}/postgres`;
  let server;
  async function resume() {
    const settings = ['listen_addresses=127.0.0.1', `port=${port}`, 'unix_socket_directories=', 'fsync=off'];
    server = start(program('postgres'), ['-D', 'data', ...settings.flatMap((one) => ['-c', one])], {
      ...options,
      onEnd() {},
    });
    await server.waitFor(/ready to accept connections/);
  }
  const crash = () => server.stop('SIGQUIT');
  onEnd(crash);
  await resume();

  async function sql(text, values) {
    const client = new pg.Client(url);
    await client.connect();
    return (await client.query(text, values).finally(() => client.end())).rows;
  }
  return { url, sql, crash, resume };
}
