import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { readEntries } from '../../policy/compile/entries.ts';
import { parseFile } from '../../proxy/config/documents.ts';
import { CATALOGUE } from '../../proxy/errors/catalogue.ts';
import { createMetrics } from '../../proxy/telemetry/metrics.ts';
import { startPair } from '../support/gateway.ts';

const read = (path) => readFileSync(path, 'utf8');
const pages = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];

test.each(pages.flatMap((page) => [...read(page).matchAll(/```yaml\n(.+?)```/gs)].map(([, yaml]) => [page, yaml])))(
  'an example in %s fits the schemas',
  (page, yaml) => {
    const { resources, findings } = parseFile(page, yaml);
    const { reports } = readEntries(resources.map(({ resource }) => resource).filter(({ kind }) => kind !== 'Secret'));
    expect(reports.length).toBeGreaterThan(0);
    expect([...findings, ...reports.flatMap(({ problems }) => problems)]).toEqual([]);
  },
);

test('the errors page is the catalogue', () => {
  const listed = [...read('docs/errors.md').matchAll(/^\| (\d+) \| `(\w+)` \| (yes|no) /gm)].map(([, ...cells]) =>
    cells.join(' '),
  );
  expect(listed).toEqual(
    Object.entries(CATALOGUE).map(([code, { status, retriable }]) => `${status} ${code} ${retriable ? 'yes' : 'no'}`),
  );
});

test('every metric and every field of a record is documented', async () => {
  const { gateway } = await startPair();
  await gateway.ask();
  const record = await gateway.record();
  const metrics = createMetrics({})
    .registry.getMetricsAsArray()
    .map(({ name }) => name)
    .filter((name) => name.startsWith('sluice_'));
  const page = read('docs/observability.md');
  expect(
    [...metrics, ...Object.keys({ ...record, ...record.attempts[0] })].filter((name) => !page.includes(`\`${name}\``)),
  ).toEqual([]);
});

test("the chart's values, its schema and its page list the same values", () => {
  const { global: _, ...properties } = JSON.parse(read('helm/values.schema.json')).properties;
  const pathsIn = (schema, values, path = []) =>
    schema.properties
      ? Object.keys(schema.properties).flatMap((key) => pathsIn(schema.properties[key], values[key], [...path, key]))
      : [`${path.join('.')}${values === undefined ? ', which has no default' : ''}`];
  const names = (cell) => cell.match(/[\w.]+/g);
  const [table] = /(?<=^\| Under .+\n.+\n)(\|.+\n)+/m.exec(read('docs/chart.md'));
  const documented = table
    .trim()
    .split('\n')
    .flatMap((row) => {
      const [, under, own] = row.split('|');
      return names(under)?.flatMap((parent) => names(own).map((name) => `${parent}.${name}`)) ?? names(own);
    });
  expect(documented.sort()).toEqual(pathsIn({ properties }, parse(read('helm/values.yaml'))).sort());
});

test('every alert has a runbook', () => {
  const alerts = [...read('helm/files/alerts.yaml').matchAll(/alert: (\w+)/g)].map(([, name]) => name);
  expect(alerts.filter((name) => !read('docs/operations.md').includes(`\`${name}\``))).toEqual([]);
});

test('every link leads to a file and a heading, and the README lists every page', () => {
  const anchorsIn = (path) =>
    [...read(path).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...read(page).matchAll(/\]\((?!http)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(([link, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return existsSync(target) && (!anchor || anchorsIn(target).includes(anchor)) ? [] : `${page} ${link}`;
      }),
    );
  expect([...broken, ...pages.slice(1).filter((page) => !read('README.md').includes(`(${page})`))]).toEqual([]);
});
