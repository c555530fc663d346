/** In order, and never edited once released. Each only adds, so that the release before it can go on writing. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE records (
    writer text NOT NULL,
    seq bigint NOT NULL,
    ts timestamptz NOT NULL,
    type text NOT NULL,
    request_id text,
    tenant text,
    caller text,
    feature text,
    alias text,
    provider text,
    model text,
    status integer,
    cost_usd numeric,
    record text NOT NULL,
    PRIMARY KEY (writer, seq, ts)
  ) PARTITION BY RANGE (ts);
  CREATE INDEX ON records (ts);
  CREATE INDEX ON records (request_id);

  CREATE TABLE budget_totals (
    scope text NOT NULL,
    key text NOT NULL,
    writer text NOT NULL,
    total bigint NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (scope, key, writer)
  );

  CREATE TABLE dropped_months (ends_at timestamptz PRIMARY KEY, dropped_at timestamptz NOT NULL DEFAULT now());
  `,
];

/** The columns of `records` that repeat a field of the record, for SQL to use. */
export const COLUMNS = {
  writer: 'text',
  seq: 'bigint',
  ts: 'timestamptz',
  type: 'text',
  request_id: 'text',
  tenant: 'text',
  caller: 'text',
  feature: 'text',
  alias: 'text',
  provider: 'text',
  model: 'text',
  status: 'integer',
  cost_usd: 'numeric',
} as const;
