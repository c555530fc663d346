import pg from 'pg';
import { parseObject } from '../../proxy/json/values.ts';
import { columnValue } from '../../proxy/ledger/database.ts';
import { COLUMNS } from '../../proxy/ledger/migrations.ts';
import { openPool, SCHEMA_PREFIX, schemaOf } from '../../proxy/ledger/postgres.ts';
import type { Period } from './period.ts';

interface Ledger {
  readonly postgres: string;
  readonly install?: string | undefined;
}

const PAGE = 500;
const LAST_TIME = Date.UTC(9999, 0);

async function open({ postgres, install }: Ledger) {
  const pool = openPool(postgres);
  const client = await pool.connect().catch(({ message, code }) => {
    throw new Error(`PostgreSQL did not let the report in: ${message || code}`);
  });
  const close = () => {
    client.release(true);
    return pool.end();
  };
  const { rows } = await client.query(
    `SELECT schemaname FROM pg_tables WHERE tablename = 'records' AND starts_with(schemaname, $1)`,
    [SCHEMA_PREFIX],
  );
  const found: string[] = rows.map(({ schemaname }) => schemaname);
  const [schema, ...others] = found.filter((name) => install === undefined || name === schemaOf(install));
  if (schema && others.length === 0) return { client, close, schema: pg.escapeIdentifier(schema) };
  await close();
  const installs = found.map((name) => name.slice(SCHEMA_PREFIX.length)).join(', ');
  throw new Error(installs ? `give --install as one of: ${installs}` : 'that database has no ledger');
}

function isAltered(row: pg.QueryResultRow): boolean {
  const record = parseObject(row.record) ?? {};
  return Object.keys(COLUMNS).some(
    (name) => columnValue(name === 'ts' ? row.ts.toISOString() : row[name]) !== columnValue(record[name]),
  );
}

export async function* linesOfLedger(ledger: Ledger, period: Period | undefined) {
  const { client, close, schema } = await open(ledger);
  const time = (at: number) => pg.escapeLiteral(new Date(Math.min(Math.max(0, at), LAST_TIME)).toISOString());
  const query = period
    ? `SELECT writer, seq, record FROM ${schema}.records WHERE type IN ('call', 'side_call') AND ts >= ${time(period.since)} AND ts < ${time(period.until)}`
    : `SELECT * FROM ${schema}.records ORDER BY writer, seq`;
  try {
    await client.query(`BEGIN READ ONLY; DECLARE report NO SCROLL CURSOR FOR ${query}`);
    for (;;) {
      const { rows } = await client.query(`FETCH ${PAGE} FROM report`);
      if (rows.length === 0) return;
      yield rows.map((row) => ({
        text: row.record as string,
        place: () => `the row of writer ${row.writer}, seq ${row.seq}`,
        altered: !period && isAltered(row),
      }));
    }
  } finally {
    await close();
  }
}

/** The time before which retention has dropped records. */
export async function droppedBefore(ledger: Ledger): Promise<number> {
  const { client, close, schema } = await open(ledger);
  const { rows } = await client.query(`SELECT max(ends_at) AS time FROM ${schema}.dropped_months`).finally(close);
  return rows[0].time?.getTime() ?? 0;
}
