import { readFile, stat } from 'node:fs/promises';
import { parse } from 'csv-parse/sync';
import { decodeText } from '../proxy/config/decode-text.ts';

export interface Sheet<Column extends string> {
  /** The heading that each column was found under. */
  readonly headings: Partial<Record<Column, string>>;
  readonly rows: readonly (Partial<Record<Column, string>> & { readonly line: number; readonly first: string })[];
}

/** For each column, the headings that it may have, best first. */
export type Columns<Column extends string> = Record<Column, readonly RegExp[]>;

const MAX_BYTES = 64 * 1024 * 1024;
const MAX_TITLE_ROWS = 30;
const DELIMITERS = [',', ';', '\t', '|'];

/** Excel saves UTF-8, UTF-16 or the machine's own code page. */
function decode(bytes: Buffer): string {
  const text = decodeText(bytes);
  return text.includes('\ufffd') ? new TextDecoder('windows-1252').decode(bytes) : text;
}

/** An East Asian keyboard types full-width letters and digits. */
const tidy = (cell: string) => cell.normalize('NFKC').trim();

function split(text: string, delimiter: string, to?: number): { record: string[]; info: { lines: number } }[] {
  const options = {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    info: true,
    to,
  };
  return parse(text, options) as unknown as ReturnType<typeof split>;
}

function tryTitles(text: string, delimiter: string) {
  try {
    return split(text, delimiter, MAX_TITLE_ROWS);
  } catch {
    return [];
  }
}

function placesIn<Column extends string>(record: readonly string[], columns: Columns<Column>): [Column, number[]][] {
  const cells = record.map((cell) => tidy(cell).toLowerCase());
  return (Object.keys(columns) as Column[]).map((column) => [
    column,
    columns[column]
      .map((pattern) => cells.flatMap((cell, place) => (pattern.test(cell) ? place : [])))
      .find(({ length }) => length > 0) ?? [],
  ]);
}

/** Reads a table as a spreadsheet saves it: any common encoding and delimiter, under any rows of title. */
export async function readSheet<Column extends string>(
  path: string,
  columns: Columns<Column>,
  { required, advice }: { required: readonly Column[]; advice: string },
): Promise<Sheet<Column>> {
  if ((await stat(path)).size > MAX_BYTES) throw new Error(`${path} is larger than ${MAX_BYTES} bytes`);
  const bytes = await readFile(path);
  if (bytes.subarray(0, 4).toString('latin1') === 'PK\x03\x04')
    throw new Error(`${path} is a workbook: save it as CSV`);
  const text = decode(bytes);

  for (const delimiter of DELIMITERS) {
    const titles = tryTitles(text, delimiter).map(({ record }) => ({ record, places: placesIn(record, columns) }));
    const start = titles.findIndex(
      ({ record, places }) =>
        record.length > 1 && places.every(([column, found]) => found.length > 0 || !required.includes(column)),
    );
    const header = titles[start];
    if (!header) continue;
    const [unclear, rivals = []] = header.places.find(([, found]) => found.length > 1) ?? [];
    if (unclear)
      throw new Error(
        `${path}: the ${unclear} could be ${rivals.map((place) => `"${header.record[place]}"`).join(' or ')}. ${advice}`,
      );

    const pick = (record: readonly string[]) =>
      Object.fromEntries(
        header.places.flatMap(([column, [place]]) =>
          place === undefined ? [] : [[column, tidy(record[place] ?? '')]],
        ),
      ) as Partial<Record<Column, string>>;
    const body = split(text, delimiter)
      .slice(start + 1)
      .filter(({ record }) => record.some((cell) => cell.trim() !== '') && record.join() !== header.record.join());
    const ragged = body.find(({ record }) => record.slice(header.record.length).some((cell) => cell.trim() !== ''));
    if (ragged)
      throw new Error(
        `${path}:${ragged.info.lines}: it has more cells than headings. Put quotes round a value that holds "${delimiter}".`,
      );
    return {
      headings: pick(header.record),
      rows: body.map(({ record, info }) => ({
        ...pick(record),
        line: info.lines,
        first: record.find((cell) => cell.trim())?.trim() ?? '',
      })),
    };
  }
  throw new Error(`${path} has no row of headings with ${required.join(', ')}. ${advice}`);
}
