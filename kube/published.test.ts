import { expect, test } from 'vitest';
import { compile } from '../policy/compile/compile.ts';
import { credentials, provider, secret } from '../test/support/resources.ts';
import { INDEX_NAME, loadSnapshot, packCredentials, packSnapshot, readCredentials, readIndex } from './published.ts';

const policyWith = (key) => compile([secret('s', { k: key }), provider('p', { credentials: credentials('s', 'k') })]);
const [first, second] = [policyWith('one'), policyWith('two')];
const load = (configMaps) =>
  loadSnapshot({ get: async (_type, name) => configMaps.get(name) }, readIndex(configMaps.get(INDEX_NAME)));

test('the index is written last, and what it names loads whole', async () => {
  const configMaps = packSnapshot(first.snapshot, 'b');
  expect([...configMaps.keys()]).toEqual(['sluice-snapshot-b-0', INDEX_NAME]);
  expect(await load(configMaps)).toEqual(first.snapshot);
});

test('a shard of another revision is refused', async () => {
  const mixed = packSnapshot(second.snapshot, 'a').set(INDEX_NAME, packSnapshot(first.snapshot, 'a').get(INDEX_NAME));
  await expect(load(mixed)).rejects.toThrow('do not match its checksum');
});

test("a snapshot never takes another revision's keys", () => {
  const stored = { data: packCredentials(first.credentials) };
  expect(readCredentials(stored, first.snapshot)).toEqual(first.credentials);
  expect(readCredentials(stored, second.snapshot)).toBeUndefined();
});
