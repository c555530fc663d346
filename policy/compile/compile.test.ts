import { describe, expect, test } from 'vitest';
import {
  alias,
  caller,
  chain,
  credentials,
  gatewayKey,
  KEY,
  priceBook,
  provider,
  secret,
  tenant,
} from '../../test/support/resources.ts';
import { keyDigest } from '../gateway-key.ts';
import { formatPath } from '../problem.ts';
import { parseSnapshot, serialiseSnapshot } from '../snapshot-format.ts';
import { compile } from './compile.ts';

const reportOf = ({ reports }, name) => reports.find(({ resource }) => resource.metadata.name === name);
const verdict = (compilation, name) => {
  const { outcome, problems } = reportOf(compilation, name);
  return [outcome, ...problems.map(({ reason }) => reason)];
};
const modelsOf = ({ snapshot }, name) => snapshot.aliases.get(name)?.candidates.map(({ model }) => model);
const after = (before, edited) => compile(edited, compile(before).snapshot);

describe('a snapshot', () => {
  const resources = [
    secret('keys', { a: 'provider-secret' }),
    provider('p', { credentials: credentials('keys', 'a'), models: [{ name: 'a', contextWindow: 10 }] }),
    alias('chat', ['p/a'], { names: ['gpt'], fallbackChain: 'c' }),
    chain('c', { steps: [{ alias: 'chat' }] }),
    priceBook('book', { prices: [{ model: 'a', input: 1, output: 2 }] }),
    ...caller(),
  ];
  const { snapshot, credentials: keys } = compile(resources);

  test('has one revision whatever the order of its objects, and another for any change', () => {
    expect(compile(resources.toReversed()).snapshot.revision).toBe(snapshot.revision);
    expect(compile([...resources, tenant('other')]).snapshot.revision).not.toBe(snapshot.revision);
  });

  test('is the same after it is stored and read', () => {
    expect(parseSnapshot(serialiseSnapshot(snapshot))).toEqual(snapshot);
  });

  test('of a later format is refused by name', () => {
    expect(() => parseSnapshot('{"format":99}')).toThrow('format 99');
  });

  test('holds no key', () => {
    expect([...keys.values()]).toEqual(['provider-secret']);
    expect(serialiseSnapshot(snapshot)).not.toMatch(new RegExp(`provider-secret|${KEY}`));
  });
});

describe('an alias', () => {
  test('loses a dangling candidate and serves with the rest', () => {
    const compiled = compile([provider('p'), alias('chat', ['p/a', 'gone/b'])]);
    expect([modelsOf(compiled, 'chat'), verdict(compiled, 'chat')]).toEqual([['a'], ['accepted', 'ProviderNotFound']]);
  });

  test('that never had a candidate is not published', () => {
    const compiled = compile([alias('chat', ['gone/b'])]);
    expect([compiled.snapshot.spellings.size, verdict(compiled, 'chat')]).toEqual([0, ['refused', 'ProviderNotFound']]);
  });

  test.each([
    ['only dangling candidates', alias('chat', ['typo/b']), 'ProviderNotFound'],
    ['only a provider with no key', alias('chat', ['keyless/b']), 'ProviderUnusable'],
    ['a schema error', alias('chat', ['p/b'], { wieght: 1 }), 'InvalidSpec'],
  ])('edited to have %s keeps its previous candidates', (_, edit, reason) => {
    const keyless = provider('keyless', { credentials: credentials('none', 'k') });
    const compiled = after([provider('p'), alias('chat', ['p/a'])], [provider('p'), keyless, edit]);
    expect([modelsOf(compiled, 'chat'), verdict(compiled, 'chat')]).toEqual([['a'], ['kept', reason]]);
  });

  test('keeps previous candidates only while their providers exist', () => {
    expect(modelsOf(after([provider('p'), alias('chat', ['p/a'])], [alias('chat', ['typo/b'])]), 'chat')).toEqual([]);
  });

  test('that is older keeps a contested name', () => {
    const compiled = compile([
      provider('p'),
      alias('newer', ['p/a'], { names: ['gpt'] }, { creationTimestamp: '2026-02-01T00:00:00Z' }),
      alias('older', ['p/a'], { names: ['gpt'] }, { creationTimestamp: '2026-01-01T00:00:00Z' }),
    ]);
    expect([compiled.snapshot.spellings.get('gpt'), verdict(compiled, 'newer')]).toEqual([
      'older',
      ['accepted', 'NameConflict'],
    ]);
  });

  test('in files keeps a name that it already had', () => {
    const holder = alias('holder', ['p/a'], { names: ['gpt'] });
    expect(
      after([provider('p'), holder], [provider('p'), alias('gpt', ['p/a']), holder]).snapshot.spellings.get('gpt'),
    ).toBe('holder');
  });

  test('is warned of a missing chain and an unpriced model', () => {
    const compiled = compile([
      provider('p'),
      alias('chat', ['p/a'], { fallbackChain: 'gone' }),
      priceBook('b', { prices: [{ model: 'z', input: 1, output: 1 }] }),
    ]);
    expect(verdict(compiled, 'chat')).toEqual(['accepted', 'ChainNotFound', 'NoPrice']);
  });
});

describe("a provider's key", () => {
  const keyed = (spec = {}) => provider('p', { credentials: credentials('keys', 'a'), ...spec });
  const before = [secret('keys', { a: 'old' }), keyed()];
  const ids = (resources) => [...compile(resources).credentials.keys()];

  test('has a new id for a new value or a new URL, and for nothing else', () => {
    expect(ids([secret('keys', { a: 'new' }), keyed()])).not.toEqual(ids(before));
    expect(ids([before[0], keyed({ baseURL: 'http://127.0.0.1:2' })])).not.toEqual(ids(before));
    expect(ids([before[0], keyed({ region: 'eu' })])).toEqual(ids(before));
  });

  test('outlasts a mistyped reference, which does not hold up the rest of the edit', () => {
    const compiled = after(before, [before[0], keyed({ credentials: credentials('kyes', 'a'), suspend: true })]);
    expect([...compiled.credentials.values()]).toEqual(['old']);
    expect([compiled.snapshot.providers.get('p').suspended, verdict(compiled, 'p')]).toEqual([
      true,
      ['kept', 'SecretNotFound'],
    ]);
  });

  test.each([
    ['its Secret is deleted', [keyed()]],
    [
      'a new one would go to the old URL',
      [secret('keys', { a: 'new' }), keyed({ baseURL: 'http://127.0.0.1:2', typo: 1 })],
    ],
    [
      'the old one would go to a new URL',
      [before[0], keyed({ baseURL: 'http://127.0.0.1:2', credentials: credentials('none', 'a') })],
    ],
    ['it could not go in a header', [secret('keys', { a: 'two\nlines' }), keyed()]],
    ['its Secret is defined twice', [before[0], secret('keys', { a: 'other' }), keyed()]],
  ])('is withheld when %s', (_, edited) => {
    const { credentials: keys, snapshot } = after(before, edited);
    expect([keys.size, snapshot.providers.get('p').credentials]).toEqual([0, []]);
  });
});

describe('what restricts fails closed', () => {
  test.each([
    ['broken', [tenant('acme', { residency: { region: ['eu'] } })]],
    ['defined twice', [tenant('acme'), tenant('acme', { suspend: true })]],
  ])('a tenant that is %s is gone, whatever it was before', (_, tenants) => {
    const compiled = after(caller(), [...tenants, gatewayKey('app')]);
    expect([compiled.snapshot.tenants.size, verdict(compiled, 'app')]).toEqual([0, ['refused', 'TenantNotFound']]);
  });

  test('a broken key is gone, whatever it was before', () => {
    expect(after(caller(), caller({}, { expiresAt: 'soon' })).snapshot.keys.size).toBe(0);
  });

  test('two keys that claim one identity both fail, however it is spelled', () => {
    const upper = gatewayKey('upper', { sha256: [keyDigest(KEY).toUpperCase(), keyDigest('other')] });
    const stored = gatewayKey('stored', { secretRef: { name: 's', key: 'k' } });
    const compiled = compile([tenant('acme'), upper, stored, secret('s', { k: `${KEY}\n` })]);
    expect(compiled.snapshot.keys.size).toBe(0);
    for (const name of ['upper', 'stored']) expect(verdict(compiled, name)).toEqual(['refused', 'KeyConflict']);
  });

  test('a typo elsewhere does not hold up a revocation', () => {
    const compiled = after(
      [provider('p'), alias('chat', ['p/a']), ...caller()],
      [provider('p', { typo: 1 }), alias('chat', []), tenant('acme')],
    );
    expect([compiled.snapshot.keys.size, modelsOf(compiled, 'chat')]).toEqual([0, ['a']]);
  });
});

test('a broken chain or price book keeps its previous version', () => {
  const price = { model: 'a', input: 1, output: 1 };
  const before = [chain('c', { maxAttempts: 3 }), priceBook('b', { prices: [price] })];
  const compiled = after(before, [chain('c', { maxAttempts: 0 }), priceBook('b', { prices: [price, price] })]);
  expect(compiled.snapshot.revision).toBe(compile(before).snapshot.revision);
  expect(compiled.reports.map(({ outcome }) => outcome)).toEqual(['kept', 'kept']);
});

test.each([
  [
    alias('x', ['p/a'], { fallbackchain: 'c' }),
    'spec.fallbackchain is not a known field. Did you mean "fallbackChain"?',
  ],
  [gatewayKey('x', { generate: true }), 'spec.generate is not a known field. Did you mean spec.secretRef.generate?'],
  [provider('x', { type: 'antropic' }), 'spec.type must be one of openai'],
  [provider('x', { type: undefined }), 'spec.type is required. The API that the endpoint speaks.'],
  [provider('x', { baseURL: 'http://host:port' }), 'spec.baseURL is not a URL.'],
  [tenant('x', { aliases: 'chat' }), 'spec.aliases must be a list. Write it as [item, item].'],
  [
    priceBook('x', { prices: [{ model: 4.1, input: 1, output: 1 }] }),
    'spec.prices[0].model must be a string. Put it in quotes',
  ],
  [{ ...tenant('x'), residency: {} }, 'residency is not a known field. Indent it under spec.'],
  [{ ...tenant('x'), kind: 'TenantQuotas' }, 'kind is not a kind that this release knows. Did you mean "TenantQuota"?'],
  [{ ...tenant('x'), apiVersion: 'sluice.dev/v2' }, 'apiVersion must be sluice.dev/v1.'],
  [tenant('Acme'), 'metadata.name must be a Kubernetes name.'],
])('a mistake is put in plain words: %#', (resource, expected) => {
  const [{ path, message, suggestion }] = compile([resource]).reports[0].problems;
  expect(`${formatPath(path)} ${message}. ${suggestion}`).toContain(expected);
});

test('a suspension applies even when the rest of its edit is refused', () => {
  const { snapshot } = after([provider('p')], [provider('p', { suspend: true, baseURL: 'http://host:99999' })]);
  expect(snapshot.providers.get('p')).toMatchObject({ suspended: true, baseURL: 'http://127.0.0.1:1/v1' });
});

test.each([
  [{ type: 'vertex', region: 'global', vertex: { project: 'p' } }, 'https://aiplatform.googleapis.com'],
  [
    { type: 'vertex', region: 'europe-west4', vertex: { project: 'p' } },
    'https://europe-west4-aiplatform.googleapis.com',
  ],
  [{ type: 'vertex', region: 'eu', vertex: { project: 'p' } }, 'https://aiplatform.eu.rep.googleapis.com'],
  [{ type: 'bedrock', region: 'eu-west-1' }, 'https://bedrock-runtime.eu-west-1.amazonaws.com'],
  [{ type: 'ollama' }, 'http://localhost:11434/v1'],
])('%j needs no URL and no key', (spec, baseURL) => {
  expect(compile([provider('p', { ...spec, baseURL: undefined })]).snapshot.providers.get('p').baseURL).toBe(baseURL);
});

test.each([
  [
    { type: 'vertex', region: 'eu', vertex: { project: 'p' }, credentials: credentials('s', 'k') },
    '{"type":"external_account"}',
  ],
  [{ type: 'bedrock', region: 'eu', credentials: credentials('s', 'k') }, '{"accessKeyId":"only-half"}'],
  [{ caSecretRef: { name: 's', key: 'k' } }, 'not a certificate'],
])('a Secret of the wrong form is refused: %#', (spec, k) => {
  expect(verdict(compile([secret('s', { k }), provider('p', spec)]), 'p')).toEqual(['refused', 'SecretUnusable']);
});
