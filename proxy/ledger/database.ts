import pg from 'pg';
import { periodAt } from '../../policy/limits/period.ts';
import type { Batch } from './batch.ts';
import { COLUMNS, MIGRATIONS } from './migrations.ts';
import { openPool, schemaOf } from './postgres.ts';

const QUERY_MS = 30_000;
const PAGE = 5000;
const DAY_MS = 86_400_000;
const NAMES = Object.keys(COLUMNS);
const PARTITION = /^records_(\d{4})_(\d\d)$/;

export type StoredTotal = Batch['totals'][number];

/** The ledger's tables. Every write can be repeated with no further effect. */
export class Database {
  readonly #pool: pg.Pool;
  readonly #name: string;
  readonly #schema: string;
  readonly #months = new Set<string>();
  #migrated: Promise<void> | undefined;

  constructor(url: string, install: string) {
    this.#pool = openPool(url, QUERY_MS);
    this.#name = schemaOf(install);
    this.#schema = pg.escapeIdentifier(this.#name);
  }

  /** Stores batches, each whole or not at all. */
  async store(batches: readonly Batch[]): Promise<void> {
    const lines = batches.flatMap((batch) => batch.lines);
    const records: Record<string, unknown>[] = lines.map((line) => JSON.parse(line));
    for (const month of new Set(records.map(({ ts }) => String(ts).slice(0, 7)))) await this.#addMonth(month);
    const totals = batches.flatMap((batch) => batch.totals);
    const types = [...Object.values(COLUMNS), 'text'];
    // Totals are sorted so that two writers lock their rows in one order.
    await this.#query(
      `WITH totals AS (
         INSERT INTO ${this.#schema}.budget_totals AS old
         SELECT scope, key, writer, max(total), to_timestamp(max("expiresAt") / 1000.0)
         FROM json_to_recordset($1) AS given(scope text, key text, writer text, total bigint, "expiresAt" bigint)
         GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
         ON CONFLICT (scope, key, writer) DO UPDATE SET total = greatest(old.total, excluded.total))
       INSERT INTO ${this.#schema}.records (${NAMES}, record)
       SELECT * FROM unnest(${types.map((type, index) => `$${index + 2}::${type}[]`)}) ON CONFLICT DO NOTHING`,
      [JSON.stringify(totals), ...NAMES.map((name) => records.map((record) => columnValue(record[name]))), lines],
    );
  }

  /** Which of a writer's records are here. */
  async holds(writer: string, seqs: readonly number[]): Promise<Set<number>> {
    const rows = await this.#query(`SELECT seq FROM ${this.#schema}.records WHERE writer = $1 AND seq = ANY($2)`, [
      writer,
      seqs,
    ]);
    return new Set(rows.map(({ seq }) => Number(seq)));
  }

  /** What each writer has spent of each budget whose period is still kept. */
  async *totals(): AsyncGenerator<StoredTotal[]> {
    for (let after = ['', '', '']; ; ) {
      const rows = await this.#query(
        `SELECT * FROM ${this.#schema}.budget_totals WHERE (scope, key, writer) > ($1, $2, $3) AND expires_at > now()
         ORDER BY scope, key, writer LIMIT ${PAGE}`,
        after,
      );
      const last = rows.at(-1);
      if (!last) return;
      yield rows.map(({ scope, key, writer, total, expires_at }) => ({
        scope,
        key,
        writer,
        total: Number(total),
        expiresAt: expires_at.getTime(),
      }));
      after = [last.scope, last.key, last.writer];
    }
  }

  /** Drops the months that are wholly older than this. */
  async expire(retentionDays: number, now: number): Promise<void> {
    await this.#query(`DELETE FROM ${this.#schema}.budget_totals WHERE expires_at < now()`);
    for (const { tablename } of await this.#query('SELECT tablename FROM pg_tables WHERE schemaname = $1', [
      this.#name,
    ])) {
      const [, year, month] = PARTITION.exec(tablename) ?? [];
      const end = Date.UTC(Number(year), Number(month));
      if (!(end < now - retentionDays * DAY_MS)) continue;
      await this.#alone(async (client) => {
        await client.query(`DROP TABLE IF EXISTS ${tablename}`);
        await client.query('INSERT INTO dropped_months (ends_at) VALUES ($1) ON CONFLICT DO NOTHING', [new Date(end)]);
      });
    }
  }

  close(): Promise<void> {
    return this.#pool.end();
  }

  async #query(text: string, values?: unknown[]): Promise<pg.QueryResultRow[]> {
    try {
      await this.#ready();
      return (await this.#pool.query(text, values)).rows;
    } catch (cause) {
      this.#doubt();
      throw cause;
    }
  }

  /** The database that answers next may be a new one. */
  #doubt(): void {
    this.#migrated = undefined;
    this.#months.clear();
  }

  #ready(): Promise<void> {
    this.#migrated ??= this.#alone(async (client) => {
      const { rowCount } = await client.query('SELECT FROM pg_namespace WHERE nspname = $1', [this.#name]);
      if (!rowCount) await client.query(`CREATE SCHEMA ${this.#schema}`);
      await client.query(
        'CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())',
      );
      const { rows } = await client.query('SELECT coalesce(max(version), 0) AS version FROM migrations');
      for (let version = rows[0].version; version < MIGRATIONS.length; version++) {
        await client.query(MIGRATIONS[version] as string);
        await client.query('INSERT INTO migrations (version) VALUES ($1)', [version + 1]);
      }
    }).catch((cause) => {
      this.#doubt();
      throw cause;
    });
    return this.#migrated;
  }

  async #addMonth(month: string): Promise<void> {
    if (this.#months.has(month)) return;
    await this.#ready();
    const { start, end } = periodAt('month', Date.parse(month));
    const [from, to] = [new Date(start).toISOString(), new Date(end).toISOString()];
    const name = `records_${from.slice(0, 7).replace('-', '_')}`;
    await this.#alone((client) =>
      client.query(`CREATE TABLE IF NOT EXISTS ${name} PARTITION OF records FOR VALUES FROM ('${from}') TO ('${to}')`),
    );
    this.#months.add(month);
  }

  /** Changes the schema, one replica at a time. It soon gives way to a long report, since writers queue behind it. */
  async #alone(work: (client: pg.PoolClient) => Promise<unknown>): Promise<void> {
    const client = await this.#pool.connect();
    try {
      await client.query(`BEGIN; SET LOCAL search_path TO ${this.#schema}; SET LOCAL lock_timeout TO '5s'`);
      await client.query('SELECT pg_advisory_xact_lock(hashtext($1))', [this.#name]);
      await work(client);
      await client.query('COMMIT');
      client.release();
    } catch (cause) {
      client.release(true);
      throw cause;
    }
  }
}

/** PostgreSQL's text cannot hold a NUL. The record itself has it escaped. */
export const columnValue = (value: unknown): string | null =>
  value === undefined || value === null ? null : String(value).replaceAll('\0', '');
