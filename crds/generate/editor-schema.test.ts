import { readdirSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import addFormats from 'ajv-formats';
import { expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { editorSchema } from './editor-schema.ts';

const validate = addFormats(new Ajv({ allErrors: true, allowUnionTypes: true })).compile(editorSchema());
const mistakesIn = (document) =>
  validate(document)
    ? []
    : validate.errors
        .filter(({ keyword }) => keyword !== 'if')
        .map(({ instancePath, keyword }) => `${instancePath} ${keyword}`.trim());

const read = (path) => readFileSync(path, 'utf8');
const filesIn = (folder, ending) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith(ending) ? `${folder}/${name}` : []));

test.each([
  ...[...filesIn('examples', '.yaml'), 'test/formats/v1/resources.yaml'].map((path) => [path, read(path)]),
  ...filesIn('docs', '.md').flatMap((page) =>
    [...read(page).matchAll(/```yaml\n(.+?)```/gs)].map(([, yaml]) => [page, yaml]),
  ),
])('an editor accepts every document of %s', (_, text) => {
  const documents = parseAllDocuments(text).map((document) => document.toJS());
  expect(documents.length).toBeGreaterThan(0);
  expect(documents.flatMap(mistakesIn)).toEqual([]);
});

const ours = (kind, rest) => `{ apiVersion: sluice.dev/v1, kind: ${kind}, metadata: { name: a }, ${rest} }`;

test.each([
  ['an empty document', ''],
  ["another project's object", '{ apiVersion: apps/v1, kind: Deployment, spec: { replicas: 1 } }'],
  ['a kind whose spec may be left out', ours('TenantQuota', '')],
])('an editor accepts %s', (_, text) => expect(mistakesIn(parse(text))).toEqual([]));

test.each([
  [ours('ModelAlias', ''), 'required'],
  [ours('ModelAlais', 'spec: {}'), '/kind enum'],
  [
    ours('ModelAlias', 'spec: { candidates: [{ provider: p, model: m, wieght: 1 }] }'),
    '/spec/candidates/0 additionalProperties',
  ],
  [
    ours('ModelAlias', 'spec: { candidates: [{ provider: p, model: m, weight: -1 }] }'),
    '/spec/candidates/0/weight minimum',
  ],
  [ours('ModelProvider', 'spec: { type: opneai }'), '/spec/type enum'],
  [ours('FallbackChain', 'spec: { retry: { backoff: 5 seconds } }'), '/spec/retry/backoff pattern'],
  [ours('GatewayKey', 'spec: { tenant: t, expiresAt: tomorrow }'), '/spec/expiresAt format'],
  [ours('GatewaySettings', ''), '/metadata/name const'],
  [ours('TenantQuota', 'aliases: []'), 'additionalProperties'],
  ['{ apiVersion: sluice.dev/v2, kind: TenantQuota, metadata: { name: a } }', '/apiVersion const'],
  ['{ apiVersion: v1, kind: Secret, metadata: { name: a }, stringData: { key: 5 } }', '/stringData/key type'],
  [
    `{ apiVersion: v1, kind: List, items: [${ours('TenantQuota', 'spec: { suspend: 1 }')}] }`,
    '/items/0/spec/suspend type',
  ],
])('an editor marks the one mistake in %s', (text, mistake) => expect(mistakesIn(parse(text))).toEqual([mistake]));
