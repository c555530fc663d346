import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { encodingOf } from '../../proxy/config/decode-text.ts';
import { asText, type JsonObject, parseObject } from '../../proxy/json/values.ts';
import type { CallRecord } from '../../proxy/telemetry/call-record.ts';
import type { Period } from './period.ts';
import { isSoundRecord } from './sound-record.ts';

export type Source =
  { readonly files: readonly string[] } | { readonly postgres: string; readonly install?: string | undefined };

export interface Line {
  readonly text: string;
  /** Where to find it, in words. */
  readonly place: () => string;
  /** Set when a row's columns do not say what its record does. */
  readonly altered?: boolean;
}

const MAX_LINE = 16 * 1024 * 1024;

/** A folder's files are taken oldest first, which is the order of rotated logs. */
async function filesAt(path: string): Promise<string[]> {
  if (path === '-' || !(await stat(path)).isDirectory()) return [path];
  const names = (await readdir(path)).filter((name) => !name.startsWith('.'));
  const found = await Promise.all(
    names.map(async (name) => ({ path: join(path, name), info: await stat(join(path, name)) })),
  );
  return found
    .filter(({ info }) => info.isFile())
    .sort((a, b) => a.info.mtimeMs - b.info.mtimeMs)
    .map((file) => file.path);
}

async function* linesOfFile(path: string): AsyncGenerator<Line[]> {
  const bytes: Readable = path === '-' ? process.stdin : createReadStream(path);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  let count = 0;
  const toLine = (text: string): Line => {
    const number = ++count;
    return { text: text.trim(), place: () => `${path}:${number}` };
  };
  for await (const chunk of path.endsWith('.gz') ? pipeline(bytes, createGunzip(), () => {}) : bytes) {
    decoder ??= new TextDecoder(encodingOf(chunk));
    const texts = (rest + decoder.decode(chunk, { stream: true })).split('\n');
    rest = texts.pop() ?? '';
    if (rest.length > MAX_LINE) throw new Error(`${path}:${count + 1} is too long to be a record`);
    yield texts.map(toLine);
  }
  yield [toLine(rest)];
}

/** Lines in batches, so that memory stays flat. With no period, the ledger gives every record, by writer. */
export async function* linesOf(source: Source, period?: Period): AsyncGenerator<Line[]> {
  if ('postgres' in source) return yield* (await import('./ledger-source.ts')).linesOfLedger(source, period);
  for (const path of source.files) for (const file of await filesAt(path)) yield* linesOfFile(file);
}

/** A log collector may have put its own words ahead of a record. */
export const recordText = (line: string): string => line.slice(Math.max(0, line.indexOf('{"version":')));

/** What reports count and what `verify` checks must be the same lines. */
export const isRecord = (value: JsonObject | undefined): value is JsonObject => value?.version !== undefined;

/** The runs of sequence numbers that have been seen from each writer, so that files which overlap count a record once. */
function firstSight(): (record: JsonObject) => boolean {
  const writers = new Map<unknown, { from: number; to: number }[]>();
  return ({ writer, seq }) => {
    if (typeof seq !== 'number') return true;
    const runs = writers.get(writer) ?? [];
    writers.set(writer, runs);
    if (runs.some(({ from, to }) => from <= seq && seq <= to)) return false;
    const run = runs.findLast(({ to }) => to === seq - 1);
    if (run) run.to = seq;
    else if (runs.push({ from: seq, to: seq }) > 1000) runs.shift();
    return true;
  };
}

/** Visits the record of each call to a model in a period, the gateway's own included. */
export async function eachCall(
  source: Source,
  period: Period,
  visit: (record: CallRecord, at: number) => void,
): Promise<void> {
  const isNew = 'files' in source ? firstSight() : () => true;
  let [records, unreadable] = [0, 0];
  let first: string | undefined;
  for await (const lines of linesOf(source, period)) {
    for (const { text, place } of lines) {
      const record = parseObject(recordText(text));
      const isCall = isRecord(record) && (record.type === 'call' || record.type === 'side_call');
      if (text !== '' && (!record || (isCall && !isSoundRecord(record)))) {
        unreadable++;
        first ??= place();
        continue;
      }
      if (!isRecord(record)) continue;
      records++;
      const at = Date.parse(asText(record.ts));
      // To submit a job is not yet to call a model.
      const asksModel = isCall && (record.alias ?? null) !== null && record.status !== 202;
      if (isNew(record) && asksModel && at >= period.since && at < period.until) visit(record as CallRecord, at);
    }
  }
  if (unreadable > 0 && records === 0) throw new Error(`${first} is not an audit record, and nor is any other line`);
  if (unreadable > 0)
    console.error(`warning: lines that are not records were passed over: ${unreadable}, the first at ${first}`);
}
