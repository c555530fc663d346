/** Rows in aligned columns. */
export function table(rows: readonly (readonly string[])[], indent = ''): string[] {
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
