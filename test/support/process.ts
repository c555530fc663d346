import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { resolve } from 'node:path';
import { onTestFinished, vi } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
const SLUICE = resolve(ROOT, 'dist/cli/main.js');

/** A developer's own keys, cluster and settings must not reach what the tests start. */
const cleanEnvironment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(SLUICE_|KUBE|HELM_|MAKE|AWS_|AZURE_|GOOGLE_|GCE_)|_API_KEY$/.test(name),
    ),
  );

export function start(command, args, { env, input, cwd = ROOT, onEnd = onTestFinished, uid, gid } = {}) {
  const child = spawn(command, args, { cwd, uid, gid, env: { ...cleanEnvironment(), ...env } });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  const exited = once(child, 'close').then(([code]) => ({ code, ...output }));
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return exited;
  };
  onEnd(() => stop('SIGKILL'));

  /** Waits for output that matches, and gives up at once if the process ends first. */
  const waitFor = (pattern, stream = 'stderr') =>
    vi.waitUntil(
      () => {
        const match = pattern.exec(output[stream]);
        if (!match && child.exitCode !== null) throw new Error(`${command} ended early:\n${output.stderr}`);
        return match;
      },
      { timeout: 60_000, interval: 10 },
    );
  return { child, output, exited, stop, waitFor };
}

export const run = (command, args, options) => start(command, args, { onEnd() {}, ...options }).exited;

/** Runs a command that must succeed, and returns what it printed. */
export async function succeed(command, args, options) {
  const { code, stdout, stderr } = await run(command, args, options);
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited ${code}:\n${stderr}${stdout}`);
  return stdout;
}

export const sluice = (args, options) => run(process.execPath, [SLUICE, ...args], options);

export const startSluice = (args, options = {}) =>
  start(process.execPath, [SLUICE, ...args], {
    ...options,
    env: { SLUICE_PORT: '0', SLUICE_ADMIN_PORT: '0', ...options.env },
  });

/** Starts `serve` or `operator`, and waits until it is listening. */
export async function startDaemon(args, options) {
  const daemon = startSluice(args, options);
  const [line] = await daemon.waitFor(/^.*"msg":"listening".*$/m);
  const { url, adminUrl } = JSON.parse(line);
  return { ...daemon, url, adminUrl, readiness: async () => (await fetch(`${adminUrl}/readyz`)).status };
}

/**
 * A port for a program that cannot choose its own. It comes from below the range that the system hands out,
 * so no connection or listener on port 0 can take it before the program does.
 */
export async function freePort() {
  for (let tries = 0; tries < 100; tries++) {
    const port = 10_000 + Math.floor(Math.random() * 20_000);
    const server = createServer().listen(port, '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => false))) continue;
    await once(server.close(), 'close');
    return port;
  }
  throw new Error('no free port was found');
}
