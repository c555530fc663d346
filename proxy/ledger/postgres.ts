import { createHash } from 'node:crypto';
import pg from 'pg';

const CONNECT_MS = 2000;
const MAX_NAME = 63;

export const SCHEMA_PREFIX = 'sluice_';

/** Each install has a schema of its own, so that one's retention cannot drop another's records. */
export function schemaOf(install: string): string {
  const name = SCHEMA_PREFIX + install;
  return name.length <= MAX_NAME
    ? name
    : `${name.slice(0, MAX_NAME - 9)}_${createHash('sha256').update(name).digest('hex').slice(0, 8)}`;
}

export function openPool(url: string, queryTimeoutMs?: number): pg.Pool {
  if (!/^postgres(ql)?:\/\//.test(url) || !URL.canParse(url.replace('@/', '@host/')))
    throw new Error(
      '--postgres must read like postgres://USER:PASSWORD@HOST/DATABASE, with odd characters percent-encoded',
    );
  const pool = new pg.Pool({
    connectionString: url,
    application_name: 'sluice',
    max: 4,
    keepAlive: true,
    connectionTimeoutMillis: CONNECT_MS,
    query_timeout: queryTimeoutMs,
  });
  // A query that is under way fails by itself, and an idle connection is replaced.
  return pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}));
}
