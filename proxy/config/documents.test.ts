import { expect, test } from 'vitest';
import { compileFiles } from './compile-files.ts';
import { decodeText } from './decode-text.ts';
import { parseFile } from './documents.ts';
import { formatFinding } from './finding.ts';

const CLEAN = 'apiVersion: sluice.dev/v1\nkind: TenantQuota\nmetadata:\n  name: acme\nspec:\n  suspend: true\n';
const OBJECT = {
  apiVersion: 'sluice.dev/v1',
  kind: 'TenantQuota',
  metadata: { name: 'acme' },
  spec: { suspend: true },
};

const load = (contents, environment = {}) =>
  compileFiles([parseFile('p.yaml', decodeText(Buffer.from(contents)))], { environment });
const problems = (...given) => load(...given).findings.map(formatFinding);

test.each([
  ['a byte-order mark', `\ufeff${CLEAN}`],
  ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
  ['a Latin-1 comment', Buffer.from(`# für\n${CLEAN}`, 'latin1')],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['empty documents', `---\n# nothing\n---\n${CLEAN}---\n`],
  [
    'other kinds',
    `apiVersion: apps/v1\nkind: Deployment\n---\napiVersion: other.io/v1\nkind: TenantQuota\n---\n${CLEAN}`,
  ],
  ['YAML 1.1 booleans', CLEAN.replace('true', 'yes')],
  ['a field with no value', `${CLEAN}  aliases:\n`],
  ['JSON indented with tabs', JSON.stringify(OBJECT, null, '\t')],
  ['a JSON array', JSON.stringify([OBJECT])],
  [
    "kubectl's List",
    JSON.stringify({
      kind: 'List',
      items: [{ ...OBJECT, metadata: { name: 'acme', uid: 'x', creationTimestamp: null }, status: {} }],
    }),
  ],
])('a file with %s reads like a clean one', (_, contents) => {
  const { compilation, findings } = load(contents);
  expect([findings, compilation.snapshot.tenants.get('acme')?.suspended]).toEqual([[], true]);
});

test('a time needs no quotes', () => {
  const key = `apiVersion: sluice.dev/v1\nkind: GatewayKey\nmetadata: {name: k}\nspec: {tenant: acme, sha256: [${'a'.repeat(64)}], expiresAt: 2027-03-01T00:00:00Z}`;
  expect([...load(`${CLEAN}---\n${key}`).compilation.snapshot.keys.values()]).toMatchObject([
    { expiresAt: Date.UTC(2027, 2) },
  ]);
});

test.each([
  [
    `${CLEAN}---\n${CLEAN.replace('acme', 'b')}  suspnd: true\n`,
    'p.yaml:14: error: TenantQuota/b spec.suspnd: is not a known field. Did you mean "suspend"?',
  ],
  [
    `${CLEAN}  dataClasses:\n    - pii\n    - PHI\n`,
    'p.yaml:9: error: TenantQuota/acme spec.dataClasses[1]: must be lower-case',
  ],
  [CLEAN.replace('sluice.dev', 'sluice.io'), 'p.yaml:1: error: TenantQuota/acme apiVersion: must be sluice.dev/v1'],
  [CLEAN.replace('  name: acme\n', ''), 'p.yaml:3: error: metadata: is required'],
  [`${CLEAN}  suspend: false\n`, 'p.yaml:7: error: is not valid YAML: a field is given twice'],
  [CLEAN.replace('  name', '\u00a0\u00a0name'), 'p.yaml:4: error: has a no-break'],
  [CLEAN.replace('kind: ', 'kind:\u00a0'), 'p.yaml:2: error: has a no-break'],
  [`${CLEAN}---\n${CLEAN.replaceAll(/:\s/g, ':\u00a0')}`, 'p.yaml:8: error: has a no-break'],
  [CLEAN.replace('acme', '\u201cacme\u201d'), 'p.yaml:4: error: has curly quotes'],
  [`\`\`\`yaml\n${CLEAN}\`\`\`\n`, 'p.yaml:1: error: has a Markdown fence'],
  [`${CLEAN}  aliases: *nowhere\n`, 'has an alias that is undefined'],
  [`${CLEAN}  aliases: &loop [*loop]\n`, 'has an alias that is undefined, circular'],
])('a problem has its file, line and field: %#', (contents, expected) => {
  expect(problems(contents)).toEqual([expect.stringContaining(expected)]);
});

const hinting = (hint) =>
  `apiVersion: sluice.dev/v1\nkind: FallbackChain\nmetadata: {name: c}\nspec:\n  refusal:\n    humanHint: ${hint}\n`;

test('free text in a legacy code page is refused, and not served with holes in it', () => {
  expect(problems(Buffer.from(hinting('"Réessayez"'), 'latin1'))).toEqual([
    'p.yaml:6: error: has a character that is not UTF-8. Save the file as UTF-8.',
  ]);
});

test.each([
  ['Réessayez\u00a0!', 'Réessayez\u00a0!'],
  ['"\u201cNote:\u00a0```\u201d"', '\u201cNote:\u00a0```\u201d'],
  ['"\\uFFFD"', '\ufffd'],
])('the text %s is kept as it was meant', (written, meant) => {
  expect(load(hinting(written)).compilation.snapshot.chains.get('c').refusal.humanHint).toBe(meant);
});

const secretWith = (entries) => `apiVersion: v1\nkind: Secret\nmetadata: {name: s}\nstringData:\n  ${entries}\n`;

test("the environment fills a Secret's stringData, and an unset variable is named", () => {
  const provider =
    'apiVersion: sluice.dev/v1\nkind: ModelProvider\nmetadata: {name: p}\nspec: {type: openai, credentials: [{secretRef: {name: s, key: k}}]}';
  const text = `${secretWith('k: ${TOKEN}')}---\n${provider}`;
  expect([...load(text, { TOKEN: 'a$&b' }).compilation.credentials.values()]).toEqual(['a$&b']);
  expect(problems(text)[0]).toContain(
    'p.yaml:5: warning: Secret/s stringData.k: the environment variable TOKEN is not set',
  );
});

test.each([
  'k: "hunter2',
  'k: hunter2: x',
  'k: [hunter2]',
  'k: *hunter2',
  'k: "a" hunter2',
  'k: |hunter2',
  'k: "\\Uhunter2x"',
])('the error for %s does not quote the key', (entry) => {
  expect(problems(secretWith(entry))).toEqual([expect.not.stringContaining('hunter2')]);
});

test.each([
  ['nesting past the stack', `${': '.repeat(100_000)}\na: 1`, 'nests too deep to be read'],
  [
    "a number in a Secret that has Sluice's apiVersion",
    '{ apiVersion: sluice.dev/v1, kind: Secret, metadata: { name: keys }, stringData: { main: 1 } }',
    'has the wrong type',
  ],
])('%s is a finding', (_, text, message) => {
  expect(parseFile('policy.yaml', text).findings).toMatchObject([{ severity: 'error', message }]);
});
