import { afterAll, beforeAll, expect, test } from 'vitest';
import { KINDS } from '../../crds/schema/kinds.ts';
import { readEntries } from '../../policy/compile/entries.ts';
import { startCluster } from '../support/cluster.ts';
import {
  alias,
  chain,
  credentials,
  gatewayKey,
  guardrail,
  priceBook,
  provider,
  settings,
  tenant,
} from '../support/resources.ts';
import { cleanups } from '../support/scratch.ts';

const onEnd = cleanups();
let cluster;
beforeAll(async () => {
  cluster = await startCluster(onEnd);
  await cluster.kubectl('apply', '-f', 'crds/');
  await cluster.crdsServed();
});
afterAll(onEnd.run);

const submit = (resource) =>
  cluster.tryKubectl(['create', '--dry-run=server', '-o', 'json', '-f', '-'], JSON.stringify(resource));
const inFiles = (resource) =>
  readEntries([JSON.parse(JSON.stringify(resource))]).reports[0].problems.map(({ message }) => message);

const BROKEN_RULES = {
  'a vertex provider needs vertex.project': provider('x', { type: 'vertex', region: 'eu' }),
  "a vertex or bedrock provider needs one of its cloud's regions": provider('x', {
    type: 'bedrock',
    region: 'evil.example/',
  }),
  'azure, vertex and bedrock settings go only with their own type': provider('x', { azure: {} }),
  "a model's dialect is messages or gemini on vertex, and chat or responses on OpenAI's API": provider('x', {
    models: [{ name: 'm', dialect: 'gemini' }],
  }),
  'a header needs a plain name, and may not carry a key or describe the connection or the body': provider('x', {
    headers: { Authorization: 'key' },
  }),
  'an openai-compatible or azure-openai provider needs a baseURL': provider('x', {
    baseURL: undefined,
    credentials: credentials('s', 'k'),
  }),
  "the vendor's own endpoint needs credentials": provider('x', { type: 'openai', baseURL: undefined }),
  'maxOutputTokens must not exceed contextWindow': provider('x', {
    models: [{ name: 'm', contextWindow: 10, maxOutputTokens: 11 }],
  }),
  'at least one candidate needs a weight above 0': alias('x', ['p/a=0', 'p/b=0']),
  'must be longer than zero': alias('x', ['p/a'], { timeouts: { idle: '0s' } }),
  'a step names either a provider and a model, or an alias, or the cache': chain('x', {
    steps: [{ provider: 'p', alias: 'a' }],
  }),
  'a cache step has no timeout or params': chain('x', { steps: [{ cache: {}, timeout: '1s' }] }),
  'a chain has at most one cache step': chain('x', { steps: [{ cache: {} }, { cache: {} }] }),
  'set exactly one of pii, pattern, urls, judge and webhook': guardrail('x', { output: [{ action: 'block' }] }),
  'a judge has either check or topics': guardrail('x', { input: [{ judge: { alias: 'a' } }] }),
  'a judge cannot redact': guardrail('x', { input: [{ judge: { alias: 'a', topics: ['t'] }, action: 'redact' }] }),
  'action: classify and dataClass go together': guardrail('x', { input: [{ pattern: 'a', action: 'classify' }] }),
  'restore needs action: redact': guardrail('x', { input: [{ pattern: 'a', restore: true }] }),
  'a rule for a tool needs require or rpm': guardrail('x', { tools: { rules: [{ tool: 't' }] } }),
  'compaction: summarise and summaryAlias go together': alias('x', ['p/m'], {
    conversations: { compaction: 'summarise' },
  }),
  'shares must add up to at most 1': tenant('x', { limits: [{ rpm: 1, reserved: { a: 1, b: 0.5 } }] }),
  'a limit needs rpm, tpm or concurrent': tenant('x', { limits: [{ per: 'user' }] }),
  'burst needs rpm': gatewayKey('x', { limits: [{ tpm: 1, burst: 1 }] }),
  'set exactly one of usd and tokens': tenant('x', { budgets: [{ period: 'day' }] }),
  'onBreach: degrade and degradeTo go together': tenant('x', {
    budgets: [{ period: 'day', usd: 1, onBreach: 'degrade' }],
  }),
  'from must be before until': tenant('x', {
    budgets: [{ period: 'day', usd: 1, from: '2027-01-02T00:00:00Z', until: '2027-01-01T00:00:00Z' }],
  }),
  'a route needs when or like': alias('x', ['p/m'], { routes: [{ name: 'r', alias: 'y' }] }),
  'a query needs min or max': alias('x', ['p/m'], {
    rollout: { candidate: { provider: 'p', model: 'n' }, analysis: { queries: [{ name: 'q', promql: '1' }] } },
  }),
  'the pool needs rpm or tpm': settings({ overflow: {} }),
  'must be named default': { ...settings({}), metadata: { name: 'x' } },
  'set exactly one of sha256, secretRef, serviceAccount and jwt': gatewayKey('x', { sha256: undefined }),
};

test.each(Object.entries(BROKEN_RULES))('the API server and files both say: %s', async (message, resource) => {
  expect((await submit(resource)).stderr).toContain(message);
  expect(inFiles(resource)).toEqual([message]);
});

test('every CEL rule has a case above', async () => {
  const installed = await cluster.kubectl('get', 'crds', '-o', 'json');
  const messages = [...installed.matchAll(/"message": "(.+)",\s+"rule"/g)].map(([, message]) => message);
  expect(new Set(messages)).toEqual(new Set(Object.keys(BROKEN_RULES)));
});

test.each([
  ['an unknown field', alias('x', ['p/a'], { wieght: 1 })],
  ['no candidates', alias('x', [])],
  ['a repeated candidate', alias('x', ['p/a', 'p/a=5'])],
  ['a duration with no unit', alias('x', ['p/a'], { timeouts: { total: '30' } })],
  ['a URL with a password', provider('x', { baseURL: 'https://user:password@example.com' })],
  ['a provider with no spec', { ...provider('x'), spec: undefined }],
  ['a step with half a model', chain('x', { steps: [{ provider: 'p' }] })],
  ['an unknown trigger', chain('x', { triggers: ['safety'] })],
  ['a data class in capitals', tenant('x', { dataClasses: ['PII'] })],
  ['a negative price', priceBook('x', { prices: [{ model: 'm', input: -1, output: 1 }] })],
  ['a date with no time', gatewayKey('x', { expiresAt: '2027-03-01' })],
  ['a key in place of its digest', gatewayKey('x', { sha256: ['sk-sluice-abc'] })],
])('the API server and files both refuse %s', async (_, resource) => {
  expect((await submit(resource)).code).toBe(1);
  expect(inFiles(resource)).not.toEqual([]);
});

test.each([
  provider('x', { credentials: credentials('s', 'k'), models: [{ name: 'm' }], headers: { 'X-Team': 'a' } }),
  alias('x', ['p/a'], { params: { defaults: { temperature: 0.2 } } }),
  chain('x', { steps: [{ alias: 'a' }] }),
  { ...tenant('x'), spec: undefined },
  tenant('x', {
    limits: [
      { rpm: 1, reserved: { a: 0.5 } },
      { rpm: 1, reserved: {} },
    ],
    budgets: [{ period: 'day', usd: 0.5 }],
    strict: {},
  }),
  settings({ overflow: { rpm: 1 } }),
  priceBook('x', { effectiveFrom: '2026-12-01T00:00:00+01:00', prices: [{ model: 'm', input: 0.075, output: 1 }] }),
  gatewayKey('x', { secretRef: { name: 's', key: 'k' } }),
])('the API server and files give a $kind the same defaults', async (resource) => {
  const stored = JSON.parse((await submit(resource)).stdout);
  expect(stored.spec).toEqual(KINDS[resource.kind].spec.parse(resource.spec ?? {}));
});

test('kubectl explain is the manual', async () => {
  const explain = async () => (await cluster.tryKubectl(['explain', 'modelalias.spec.candidates.weight'])).stdout;
  await expect.poll(explain).toContain('Its share of first attempts');
});
