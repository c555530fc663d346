export const DIMENSIONS = [
  'tenant',
  'key',
  'feature',
  'user',
  'alias',
  'provider',
  'model',
  'workload',
  'purpose',
  'month',
  'day',
  'hour',
] as const;

export type Dimension = (typeof DIMENSIONS)[number];

export function readDimensions(text: string): Dimension[] {
  const names = text.split(',').map((name) =>
    name
      .trim()
      .toLowerCase()
      .replace(/^caller$/, 'key'),
  );
  const unknown = names.find((name) => !(DIMENSIONS as readonly string[]).includes(name));
  if (unknown !== undefined) throw new Error(`--by has "${unknown}", and takes ${DIMENSIONS.join(', ')}`);
  return [...new Set(names)] as Dimension[];
}
