import type { Logger } from 'pino';
import type { RedisSettings } from '../../store/redis-client.ts';
import { Database } from './database.ts';
import { Ledger, type LedgerParts } from './ledger.ts';
import { budgetRestorer } from './restore.ts';

export interface LedgerSettings {
  readonly url: string;
  readonly install: string;
  readonly retentionDays: number;
  readonly backlogBytes: number;
}

/** It starts whether or not PostgreSQL answers. */
export async function openLedger(
  { url, install, retentionDays, backlogBytes }: LedgerSettings,
  redis: RedisSettings | undefined,
  parts: Pick<LedgerParts, 'changedTotals' | 'onDrop'> & { log: Logger },
) {
  const database = new Database(url, install);
  const stream = redis && (await (await import('../../store/record-stream.ts')).openRecordStream(redis, backlogBytes));
  return {
    sink: new Ledger({ ...parts, database, stream, retentionDays }),
    budgets: budgetRestorer(database, parts.log),
  };
}
