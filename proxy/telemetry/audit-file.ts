import { closeSync, createWriteStream, fdatasync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import { Socket } from 'node:net';
import type { Writable } from 'node:stream';
import { promisify } from 'node:util';
import type { Logger } from 'pino';
import type { Sink } from './audit-log.ts';

const MAX_QUEUED_BYTES = 32 * 1024 * 1024;
const CLOSE_TIMEOUT_MS = 5000;
const COMMIT_TIMEOUT_MS = 2000;
/** Lines go out together, since a write costs more than all the rest of a record. */
const GATHER_MS = 10;
const MAX_GATHERED = 64;
const STDOUT = 1;

/** `process.stdout` blocks the process when its reader stops. These streams do not. */
function streamTo(fd: number): Writable {
  const info = fstatSync(fd);
  return info.isFIFO() || info.isSocket()
    ? new Socket({ fd, readable: false })
    : createWriteStream('', { fd, autoClose: false });
}

/** A process that was killed may have left half a line, which must not swallow the next. */
function openForAppending(path: string): number {
  const fd = openSync(path, 'a', 0o600);
  const { size } = fstatSync(fd);
  if (size === 0 || !fstatSync(fd).isFile()) return fd;
  const [reader, last] = [openSync(path, 'r'), Buffer.alloc(1)];
  readSync(reader, last, 0, 1, size - 1);
  closeSync(reader);
  if (last.toString() !== '\n') writeSync(fd, '\n');
  return fd;
}

/** Appends lines to a file, or to standard output. Every record that is lost is counted. */
export function openAuditFile(path: string | undefined, log: Logger, onDrop: () => void): Sink {
  const fd = path === undefined ? STDOUT : openForAppending(path);
  let failing = false;
  let waiting: string[] = [];
  let unwritten = 0;
  let drained = () => {};

  function drop(cause: string): void {
    if (!failing) log.error({ cause }, 'audit records are being lost');
    failing = true;
    onDrop();
  }

  const open = () => streamTo(fd).on('error', () => {});
  let stream = open();

  function flush(): void {
    const lines = waiting;
    if (lines.length === 0) return;
    waiting = [];
    const lose = (cause: string) => {
      for (const _ of lines) drop(cause);
    };
    // A file can be written again once its disk has room. A broken pipe stays broken.
    if (stream.errored && !(stream instanceof Socket)) {
      stream = open();
      // The write that failed may have left half a line.
      stream.write('\n');
    }
    if (stream.writableLength > MAX_QUEUED_BYTES) {
      lose('the queue is full');
      return;
    }
    unwritten += lines.length;
    stream.write(`${lines.join('\n')}\n`, (fault) => {
      if (fault) lose(fault.message);
      else failing = false;
      unwritten -= lines.length;
      if (unwritten === 0) drained();
    });
  }

  return {
    write(line) {
      const count = waiting.push(line);
      if (count === 1) setTimeout(flush, GATHER_MS);
      else if (count === MAX_GATHERED) flush();
    },
    async commit() {
      flush();
      if (stream.writableLength > MAX_QUEUED_BYTES) throw new Error('the queue is full');
      await new Promise((resolve, reject) => {
        setTimeout(reject, COMMIT_TIMEOUT_MS, new Error('it was not written in time')).unref();
        stream.write('', (fault) => (fault ? reject(fault) : resolve(undefined)));
      });
      if (fstatSync(fd).isFile()) await promisify(fdatasync)(fd);
    },
    async close() {
      flush();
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
