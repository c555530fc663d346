import { openSync } from 'node:fs';
import { destination, type Logger } from 'pino';

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 5000;
const STDOUT = 1;

export interface AuditLog {
  /** Never blocks and never throws. */
  write(record: object): void;
  /** Resolves once what was written is out, or cannot be. */
  close(): Promise<void>;
}

/** Appends a JSON line for each record to a file, or to standard output. A full queue drops, and says so. */
export function openAuditLog(path: string | undefined, log: Logger, onDrop: () => void): AuditLog {
  const dest = path === undefined ? STDOUT : openSync(path, 'a', 0o600);
  const stream = destination({ dest, sync: false, maxLength: MAX_QUEUED_BYTES });
  let failing = false;
  stream.on('drop', onDrop);
  stream.on('write', () => {
    failing = false;
  });
  stream.on('error', (cause: Error) => {
    if (!failing) log.error({ cause: cause.message }, 'the audit log cannot be written');
    failing = true;
  });
  return {
    write: (record) => void stream.write(`${JSON.stringify(record)}\n`),
    close: () =>
      new Promise((resolve) => {
        setTimeout(resolve, CLOSE_TIMEOUT_MS).unref();
        stream.once('close', resolve).once('error', () => resolve());
        stream.end();
      }),
  };
}
