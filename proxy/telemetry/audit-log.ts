import { createWriteStream, fstatSync, openSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import type { Logger } from 'pino';

/** Records are a stored format. Fields may be added to a version, but none is removed or changes meaning. */
export const RECORD_VERSION = 1;

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 5000;
const STDOUT = 1;

export interface AuditLog {
  /** Never blocks and never throws. */
  write(record: object): void;
  /** Resolves once what was written is out, or has been given up. */
  close(): Promise<void>;
}

/** `process.stdout` blocks the process when its reader stops. These streams do not. */
function streamTo(fd: number): Writable {
  const info = fstatSync(fd);
  return info.isFIFO() || info.isSocket()
    ? new Socket({ fd, readable: false })
    : createWriteStream('', { fd, autoClose: false });
}

/** Appends a JSON line for each record to a file, or to standard output. Every record that is lost is counted. */
export function openAuditLog(path: string | undefined, log: Logger, onDrop: () => void): AuditLog {
  const fd = path === undefined ? STDOUT : openSync(path, 'a', 0o600);
  let failing = false;
  let unwritten = 0;
  let drained = () => {};

  function drop(cause: string): void {
    if (!failing) log.error({ cause }, 'audit records are being lost');
    failing = true;
    onDrop();
  }

  const open = () => streamTo(fd).on('error', () => {});
  let stream = open();

  return {
    write(record) {
      // A file can be written again once its disk has room. A broken pipe stays broken.
      if (stream.errored && !(stream instanceof Socket)) stream = open();
      if (stream.writableLength > MAX_QUEUED_BYTES) return drop('the queue is full');
      unwritten++;
      stream.write(`${JSON.stringify(record)}\n`, (fault) => {
        if (fault) drop(fault.message);
        else failing = false;
        if (--unwritten === 0) drained();
      });
    },
    async close() {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>((resolve) => {
        drained = resolve;
        timer = setTimeout(resolve, unwritten > 0 ? CLOSE_TIMEOUT_MS : 0);
      });
      clearTimeout(timer);
      if (unwritten > 0) log.error({ records: unwritten }, 'audit records were still unwritten at shutdown');
      if (fd !== STDOUT || unwritten > 0) stream.destroy();
    },
  };
}
