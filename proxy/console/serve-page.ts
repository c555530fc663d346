import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';

const TYPES: Record<string, string> = {
  html: 'text/html',
  js: 'text/javascript',
  css: 'text/css',
  svg: 'image/svg+xml',
};

const HEADERS = {
  // With no Trusted Types policy allowed, the browser refuses to turn any string into markup or script.
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
    "trusted-types 'none'",
  ].join('; '),
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
  'cross-origin-opener-policy': 'same-origin',
  'cache-control': 'no-cache',
};

/** The page exists only as built, wherever this module itself was loaded from. */
const pageFolder = () =>
  join(dirname(createRequire(import.meta.url).resolve('sluice/package.json')), 'dist/proxy/console/page');

/** The page's files hold no data and take no token: a browser could not send one for them. */
export function servePage(server: FastifyInstance): void {
  for (const path of ['/', '/console']) server.get(path, (_request, reply) => reply.redirect('console/'));
  server.get<{ Params: { file: string } }>('/console/:file', async ({ params }, reply) => {
    const file = params.file || 'index.html';
    const type = TYPES[/^[a-z-]+\.(html|js|css|svg)$/.exec(file)?.[1] ?? ''];
    const bytes = type && (await readFile(join(pageFolder(), file)).catch(() => undefined));
    if (!bytes) return reply.status(404).type('text/plain').send('The console has no such file.');
    return reply.headers(HEADERS).type(`${type}; charset=utf-8`).send(bytes);
  });
}
