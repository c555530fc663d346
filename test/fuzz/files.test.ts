import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, vi } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { DIMENSIONS } from '../../cli/reports/dimensions.ts';
import { readInvoice } from '../../cli/reports/invoice.ts';
import { reviewKeys } from '../../cli/reports/key-review.ts';
import { ALL_TIME } from '../../cli/reports/period.ts';
import { replay } from '../../cli/reports/replay.ts';
import { figuresOf, tallyUsage, totalOf } from '../../cli/reports/usage.ts';
import { verify } from '../../cli/reports/verify.ts';
import { parseSnapshot, serialiseSnapshot } from '../../policy/snapshot-format.ts';
import { compileFiles } from '../../proxy/config/compile-files.ts';
import { decodeText } from '../../proxy/config/decode-text.ts';
import { parseFile } from '../../proxy/config/documents.ts';
import { Chain } from '../../proxy/telemetry/chain.ts';
import { parseRedisUrl } from '../../store/redis-url.ts';
import { cleanups, scratchFolder } from '../support/scratch.ts';
import { explained, fuzz } from './fuzz.ts';
import { asBytes, mutateBytes, mutateText, mutatorFor, wordsIn } from './mutate.ts';

const read = (path) => readFileSync(path, 'utf8');
const onEnd = cleanups();
afterAll(onEnd.run);
const file = join(scratchFolder(onEnd), 'input');

// Policies and URLs here are only read. Nothing connects to what they name.
const BASE = read('test/formats/v1/resources.yaml');
const POLICIES = [
  BASE,
  read('examples/policy.yaml'),
  ...readdirSync('docs').flatMap((page) =>
    [...read(`docs/${page}`).matchAll(/```yaml\n(.+?)```/gs)].map(([, yaml]) => yaml),
  ),
];
const objectsIn = (text) => parseAllDocuments(text).map((document) => document.toJS());
const OBJECTS = POLICIES.flatMap(objectsIn);
const mutateObject = mutatorFor(OBJECTS, wordsIn('crds/schema', /\.ts$/));
const YAML_SCRAPS = [
  '&a ',
  '*a',
  '<<: ',
  '!!binary ',
  '!!set ',
  '!!omap ',
  '? ',
  '- ',
  '---\n',
  ': ',
  '|\n',
  '.inf',
  '%YAML 1.2\n',
];

const compiled = (texts, previous) =>
  compileFiles(
    texts.map((text, index) => parseFile(`${index}.yaml`, text)),
    { environment: {}, previous },
  );
const { snapshot } = compiled([BASE]).compilation;

function compilesOrExplains(texts) {
  const { compilation, findings } = compiled(texts, snapshot);
  for (const { line, message } of findings) expect([Number.isInteger(line), typeof message]).toEqual([true, 'string']);
  expect(parseSnapshot(serialiseSnapshot(compilation.snapshot)).revision).toBe(compilation.snapshot.revision);
  return findings.every(({ severity }) => severity !== 'error');
}

fuzz(
  'a damaged policy file compiles, or has findings',
  150,
  (dice) => {
    const sample = dice.pick(POLICIES);
    return dice.chance(0.2) ? decodeText(mutateBytes(dice, sample)) : mutateText(dice, sample, YAML_SCRAPS);
  },
  (text) => compilesOrExplains([text]),
);

const BASE_OBJECTS = objectsIn(BASE);
fuzz(
  'a changed object compiles beside good ones, or has findings',
  150,
  (dice) => {
    const object = dice.pick(dice.chance(0.3) ? BASE_OBJECTS : OBJECTS);
    return { replaces: `${object.kind}/${object.metadata.name}`, text: mutateObject(dice, object) };
  },
  ({ replaces, text }) =>
    compilesOrExplains([
      JSON.stringify(BASE_OBJECTS.filter(({ kind, metadata }) => `${kind}/${metadata.name}` !== replaces)),
      text,
    ]),
);

const REDIS_URLS = [
  'redis://user:hunter2@127.0.0.1:6379/1',
  'rediss+sentinel://:hunter2@127.0.0.1,[::1]:26380/main/2?sentinelPassword=hunter2',
  'redis+cluster://:hunter2%40@127.0.0.1:1,127.0.0.1:2',
];
fuzz(
  'a Redis URL gives usable ports, or is refused without being quoted',
  700,
  (dice) => mutateText(dice, dice.pick(REDIS_URLS), [':', '9', '@', '@a/']),
  (url) => {
    let address;
    try {
      address = parseRedisUrl(url);
    } catch (cause) {
      explained(cause);
      expect(cause.message).not.toContain('hunter2');
      return false;
    }
    expect(address.nodes.filter(({ port }) => port < 1 || port > 65_535)).toEqual([]);
    expect(Number.isSafeInteger(address.db)).toBe(true);
    return true;
  },
);

const stored = JSON.parse(read('test/formats/v1/record.jsonl'));
const answered = {
  ...stored.attempts[0],
  class: 'ok',
  cost_usd: '0.25',
  usage: { ...stored.usage, input: 10, output: 5 },
};
const record = JSON.parse(new Chain('key').lineFor({ ...stored, workload: 'interactive', attempts: [answered] }));
const mutateRecord = mutatorFor([record], ['routed_from', 'degraded_from', 'purpose', 'side_call']);
fuzz(
  'reports pass over a damaged audit line, and count the good one beside it',
  150,
  (dice) => asBytes(dice, mutateRecord(dice, record)).toString('latin1'),
  async (line) => {
    vi.spyOn(console, 'error').mockImplementation(() => {});
    writeFileSync(file, `${JSON.stringify({ ...record, writer: 'other' })}\n${line}\n`, 'latin1');
    const source = { files: [file] };
    const { calls, input_tokens, cost_usd } = figuresOf(totalOf(await tallyUsage(source, DIMENSIONS, ALL_TIME)), false);
    expect([calls > 0, Number.isFinite(input_tokens), Number(cost_usd) >= 0.25]).toEqual([true, true, true]);
    await reviewKeys(source, ALL_TIME, undefined);
    await replay(source, ALL_TIME, snapshot, snapshot);
    await verify(source, ['key'], 0);
    return calls === 2;
  },
);

const INVOICES = [
  'date,model,cost,currency\n2026-01-05,"gpt-4.1, input","1,234.50",USD\n2026-01-06,base,(0.25),USD\nTotal,,1234.25,\n',
  'Invoice 7\r\n\r\nModel;Amount (EUR);Date\r\nbase;1.234,50 €;2026/01\r\nsmall;1,5e-3;2026.01.02\r\n',
];
fuzz(
  'an invoice is read, or its fault is explained',
  150,
  (dice) => {
    const sample = dice.pick(INVOICES);
    return (
      dice.chance(0.2) ? mutateBytes(dice, sample) : Buffer.from(mutateText(dice, sample, ['9', 'e9', ';', '€']))
    ).toString('latin1');
  },
  (text) => {
    writeFileSync(file, text, 'latin1');
    return readInvoice(file, { usdRate: 1.1, readsDates: true }).catch(explained);
  },
);
