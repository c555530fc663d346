import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readInvoice } from '../../cli/reports/invoice.ts';
import { previousPeriod, readPeriod } from '../../cli/reports/period.ts';
import { meteredPolicy, startMetered } from '../support/metered.ts';
import { sluice } from '../support/process.ts';
import { alias, gatewayKey, guardrail } from '../support/resources.ts';
import { scratchFolder } from '../support/scratch.ts';

const env = { SLUICE_AUDIT_KEY: 'audit-key' };

function fileOf(contents, name = 'file') {
  const path = join(scratchFolder(), name);
  writeFileSync(path, contents);
  return path;
}
const report = async (...args) => JSON.parse((await sluice([...args, '--json'], { env })).stdout);

/** The log of a proxy that has served these calls and stopped. */
async function logOf(calls, policy, auditLog = fileOf('')) {
  const gateway = await startMetered(policy, { auditLog, environment: env });
  for (const [body, headers] of calls) await gateway.outcome(body, headers);
  await gateway.close();
  return { ...gateway, auditLog, lines: readFileSync(auditLog, 'utf8').trimEnd().split('\n') };
}

test('audit verify names a record that was edited, removed, reordered, repeated or added', async () => {
  const { lines, auditLog } = await logOf([[], [], []]);
  const breaks = async (changed, ...flags) => {
    const { code, stdout } = await sluice(['audit', 'verify', fileOf(changed.join('\r\n')), '--json', ...flags], {
      env,
    });
    const found = JSON.parse(stdout).breaks.map(({ kind, place }) => `${kind} ${place.split(':').at(-1)}`);
    expect(code).toBe(found.length > 0 ? 1 : 0);
    return found;
  };
  expect(await breaks(lines)).toEqual([]);
  expect(await breaks(lines.with(2, lines[2].replace('"cost_usd":"0.01"', '"cost_usd":"0"')))).toEqual(['edited 3']);
  expect(await breaks(lines.toSpliced(2, 1))).toEqual(['removed 3']);
  expect(await breaks(lines.with(1, lines[2]).with(2, lines[1]))).toEqual(['reordered 3']);
  expect(await breaks(lines.toSpliced(2, 0, lines[1]))).toEqual(['repeated 3']);
  expect(await breaks([...lines, '{"version":1,"type":"call"}'])).toEqual(['unsigned 6']);
  expect([await breaks(lines.slice(1)), await breaks(lines.slice(1), '--partial')]).toEqual([['removed 1'], []]);
  expect((await report('audit', 'verify', fileOf(lines.slice(0, -1).join('\n')))).open).toHaveLength(1);
  expect((await sluice(['audit', 'verify', auditLog], { env: { SLUICE_AUDIT_KEY: 'other' } })).code).toBe(1);

  appendFileSync(auditLog, lines[1].slice(0, 50));
  await logOf([[]], {}, auditLog);
  expect(await report('audit', 'verify', auditLog)).toMatchObject({ writers: 2, breaks: [], open: [] });
});

test('policy revisions are records, and content is one only on request, scrubbed', async () => {
  const { ask, record, recordsOf, apply, simulator, behave } = await startMetered({}, { auditStrict: true });
  const body = { stream: true, messages: [{ role: 'user', content: 'Falcon: mail ana@acme.example' }] };
  await ask(body);
  expect((await record()).content).toBeUndefined();
  const more = [
    guardrail('g', { input: [{ pattern: 'Falcon', action: 'redact', restore: true }] }),
    alias('copied', ['p/dear'], { mirror: { provider: 'p', model: 'small' } }),
  ];
  apply(meteredPolicy(simulator, { tenantSpec: { logContent: true, guardrails: ['g'] }, more }));
  behave({ text: '[REDACTED_1] card 4111 1111 1111 1111' });
  await ask({ ...body, model: 'copied' });

  const content = {
    request: expect.stringContaining('"[REDACTED_1]: mail [EMAIL]"'),
    answer: '[REDACTED_1] card [CARD]',
  };
  expect((await record(1)).content).toMatchObject(content);
  await expect.poll(() => recordsOf('side_call')).toMatchObject([{ purpose: 'mirror', content }]);
  const [first, second] = recordsOf('policy');
  expect(second).toMatchObject({
    previous: first.revision,
    changed: ['ModelAlias/copied', 'TenantQuota/acme', 'GuardrailPolicy/g'],
  });
  expect(recordsOf('call_start')).toHaveLength(2);
});

test('usage is grouped, compared, and safe to open in a spreadsheet', async () => {
  const { lines } = await logOf([
    [{ user: '=cmd|"x"\x1b[2J' }],
    [{}],
    [{ model: 'cheap' }, { 'x-sluice-feature': 'search' }],
    [{ model: 'unpriced' }],
  ]);
  const dated = (date, some) =>
    some.map((line) => JSON.stringify({ ...JSON.parse(line), ts: `${date}T12:00:00.000Z`, writer: date })).join('\n');
  const [november, december] = [
    fileOf(gzipSync(dated('2026-11-30', lines.slice(0, 2))), 'old.gz'),
    fileOf(Buffer.from(`\ufeff${dated('2026-12-05', lines)}`, 'utf16le')),
  ];
  appendFileSync(november, gzipSync(`\n${dated('2026-12-05', lines.slice(1, 2)).replace('"version":1,', '')}`));
  const usage = [
    'usage',
    '--since',
    '2026-12',
    '--until',
    '2027-01',
    ...[november, december, december].flatMap((path) => ['--audit-log', path]),
  ];

  expect(await report(...usage, '--by', 'tenant,feature,model', '--compare')).toMatchObject({
    previous: { since: '2026-11-01T00:00:00.000Z' },
    rows: [
      {
        tenant: 'acme',
        feature: null,
        model: 'dear',
        calls: 2,
        cost_usd: '0.02',
        previous_cost_usd: '0.01',
        from_calls_usd: '0.01',
        from_cost_per_call_usd: '0',
      },
      { feature: 'search', model: 'small', output_tokens: 10, change_usd: '0.00001' },
      { model: 'unknown', unpriced: 1 },
    ],
    total: { calls: 4, cost_usd: '0.02001' },
  });
  expect((await sluice([...usage, '--by', 'user', '--csv'])).stdout).toContain('\n"\'=cmd|""x""\x1b[2J",1,0,');
  expect((await sluice([...usage, '--by', 'user'])).stdout).toContain('=cmd|"x"\ufffd[2J');
  expect((await sluice([...usage, '--by', 'team'])).stderr).toContain('--by has "team"');
  expect((await sluice(['usage', '--audit-log', fileOf('a,b')])).stderr).toContain('is not an audit record');
});

test.each([
  ['2026-03', '2026-04', '2026-02-01', '2026-03-01'],
  ['2026-12', '2026-12-21', '2026-11-01', '2026-11-21'],
  ['2026-10', '2027-01', '2026-07-01', '2026-10-01'],
  ['2026-12-08', '2026-12-15', '2026-12-01', '2026-12-08'],
])('before %s to %s comes %s to %s', (since, until, ...before) => {
  expect(Object.values(previousPeriod(readPeriod({ since, until })))).toEqual(before.map(Date.parse));
});

test('reconcile flags a model that differs by more than 1%', async () => {
  const { auditLog } = await logOf([[], []], { price: { output: 1_000_000 / 20 } });
  const reconcile = (rows) =>
    sluice(['reconcile', fileOf(`line_item,amount_value\n${rows}`), '--audit-log', auditLog, '--json']);
  const close = await reconcile('"dear-2026-01-31, input",0.25\n"dear-2026-01-31, output",0.76');
  expect([close.code, JSON.parse(close.stdout).models]).toMatchObject([
    0,
    [{ model: 'dear', invoiced_usd: '1.01', recorded_usd: '1', flagged: false }],
  ]);
  const far = await reconcile('dear,0.98\nstranger,5');
  expect([far.code, JSON.parse(far.stdout).models]).toMatchObject([
    1,
    [
      { difference_usd: '-0.02', difference_percent: -2, flagged: true },
      { model: 'stranger', flagged: true },
    ],
  ]);
});

const costIn = async (contents, options) =>
  Number((await readInvoice(fileOf(contents), { readsDates: true, ...options })).costs.get('m')) / 1e9;

test.each([
  ['a mark and a title', '\ufeffAcme, Inc. "usage"\r\n\r\nModel,Cost (USD)\r\nm,"$1,234.50"\r\nTotal,"$1,234.50"\r\n'],
  ['UTF-16 and tabs', Buffer.from('\ufeffmodel\tcost\nm\t1234.5\n', 'utf16le')],
  ['semicolons and decimal commas', 'sep=;\nModel;Amount\nm;1.234,50 $\n;\n'],
  ['spaces in thousands', Buffer.from('Modèle;Coût\nm;1\u00a0234,5 USD', 'latin1')],
  ['a credit in brackets, and a dash', 'model,cost\nm,1300\nm,($65.50)\nm, $ - '],
  ['an exponent, and a mark shown by another row', 'model,cost\nm,1.2335E+03\nm,1.000'],
])('an invoice with %s is read', async (_, contents) => expect(await costIn(contents)).toBe(1234.5));

test.each([
  ['model;cost\nm;1,234', 'could be in thousands', { decimal: ',' }, 1.234],
  ['model;cost\nm;2,50 €', 'is in €', { usdRate: 1.2 }, 3],
  ['model,list cost,net cost\nm,2,1', 'could be "list cost" or "net cost"', { costColumn: 'Net Cost' }, 1],
  ['date,model,cost\n01/02/2026,m,1', 'is not YYYY-MM-DD', { readsDates: false }, 1],
  ['model;cost\nm;1,5\nm;2.5', 'use different decimal marks'],
  ['model,cost\nm,1e99', 'too large to be an amount'],
  ['model,cost\nm,1,5', 'more cells than headings'],
  ['model,cost\nm,about 5', ':2: "about 5" is not an amount'],
])('%j is refused with its ambiguity', async (contents, message, options, cost) => {
  await expect(costIn(contents)).rejects.toThrow(message);
  if (options) expect(await costIn(contents, options)).toBe(cost);
});

test('keys review and diff --replay work from real use', async () => {
  const more = [gatewayKey('idle', {}, 'sk-idle')];
  const feature = { 'x-sluice-feature': 'search' };
  const { auditLog, simulator } = await logOf(
    [
      [{}, feature],
      [{}, feature],
      [{ model: 'cheap' }, feature],
    ],
    { more },
  );
  const before = meteredPolicy(simulator, { more });
  const config = fileOf(JSON.stringify(before), 'old.json');
  expect((await report('keys', 'review', '--audit-log', auditLog, '--config', config)).keys).toMatchObject([
    {
      key: 'app',
      calls: 3,
      proposed: { aliases: ['chat', 'cheap'], workloadClasses: ['interactive'], feature: 'search' },
      loses: ['unpriced'],
    },
    { key: 'idle', proposed: null },
  ]);

  const after = meteredPolicy(simulator, { more, keySpec: { aliases: ['chat'] } }).with(
    1,
    alias('chat', ['p/dear', 'p/small']),
  );
  const diff = ['diff', config, fileOf(JSON.stringify(after), 'new.json'), '--replay', auditLog];
  expect((await report(...diff)).replay).toMatchObject([
    {
      alias: 'chat',
      calls: 2,
      before: { cost_usd: '0.02' },
      after: { cost_usd: '0.01001', routes: { 'p/dear': 1, 'p/small': 1 } },
    },
    { alias: 'cheap', after: { refused: { 'the key may not use the alias': 1 } } },
  ]);
  expect((await sluice(diff)).stdout).toMatch(/chat +2 calls +\$0\.02 -> \$0\.01001/);
});
