/** Rows in aligned columns. A cell may hold a caller's text, which must not steer the terminal. */
export function table(given: readonly (readonly string[])[], indent = ''): string[] {
  const rows = given.map((row) => row.map((cell) => cell.replace(/[\p{Cc}\p{Bidi_Control}]/gu, '\ufffd')));
  const widths: number[] = [];
  for (const row of rows)
    for (const [column, { length }] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, length);
  return rows.map(
    (row) =>
      indent +
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
  );
}

/** A heading and its rows, or nothing when there are none. */
export const section = (heading: string, rows: readonly (readonly string[])[]): string[] =>
  rows.length === 0 ? [] : [heading, ...table(rows, '  '), ''];
