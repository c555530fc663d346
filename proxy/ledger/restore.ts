import type { Logger } from 'pino';
import type { Backend } from '../../store/backend.ts';
import { applyEach } from '../limits/ticket.ts';
import type { Database } from './database.ts';

const MARKER = 'budgets-restored';
const MARKER_MS = 365 * 86_400_000;
const RETRY_MS = 2000;

/**
 * Tells a store that may have lost data what every writer, live or gone, had spent. That adds nothing which it has
 * already. One that has lost everything is not trusted until this has been tried.
 */
export function budgetRestorer(database: Database, log: Logger) {
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;

  async function restore(backend: Backend, quiet = false): Promise<void> {
    clearTimeout(retry);
    try {
      for await (const totals of database.totals()) {
        const changes = totals.map(({ scope, expiresAt, ...total }) => ({
          scope,
          change: { kind: 'settle', hold: '', ttlMs: Math.max(1, expiresAt - Date.now()), ...total } as const,
        }));
        await applyEach(backend, changes);
      }
      await backend.put(MARKER, '1', MARKER_MS);
    } catch (cause) {
      if (stopped) return;
      if (!quiet) log.warn({ cause: (cause as Error).message }, 'budgets could not be checked against the ledger yet');
      clearTimeout(retry);
      retry = setTimeout(() => void restore(backend, true), RETRY_MS).unref();
    }
  }

  return {
    async restore(backend: Backend): Promise<void> {
      const [marker] = await backend.get([MARKER]);
      const done = restore(backend);
      if (!marker) await Promise.race([done, new Promise((resolve) => setTimeout(resolve, 10_000).unref())]);
    },
    stop() {
      stopped = true;
      clearTimeout(retry);
    },
  };
}
