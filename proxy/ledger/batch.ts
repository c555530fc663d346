import type { Total } from '../limits/journal.ts';

/** Records on their way to the ledger, with the budget totals that changed meanwhile. */
export interface Batch {
  readonly lines: readonly string[];
  readonly totals: readonly Total[];
}

/** A stored format: a header, and then a line for each record. */
export const packBatch = ({ lines, totals }: Batch): string =>
  [JSON.stringify({ version: 1, totals }), ...lines].join('\n');

export function unpackBatch(text: string): Batch {
  const [header = '', ...lines] = text.split('\n');
  const { version, totals } = JSON.parse(header);
  if (version !== 1) throw new Error(`a batch has format ${version}, which only a later release can store`);
  return { lines, totals };
}
