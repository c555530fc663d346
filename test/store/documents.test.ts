import { expect, onTestFinished, test } from 'vitest';
import { DOCUMENT_OVERHEAD, memoryDocuments } from '../../store/documents.ts';
import { redisDocuments } from '../../store/redis-documents.ts';
import { startRedis, startRedisCluster } from '../support/redis.ts';

test.each([
  ['memory', undefined],
  ['Redis', startRedis],
  ['Redis Cluster', startRedisCluster],
])('documents in %s are saved by revision, counted and bounded', async (_, start) => {
  const documents = start
    ? await redisDocuments({ url: (await start()).url, install: 'test' }, 'things')
    : memoryDocuments();
  onTestFinished(() => documents.close());
  const save = (id, more, bounds) =>
    documents.save({ id, tenant: 'acme', revision: 0, parts: { a: 'é', b: '12' }, ttlMs: 60_000, ...more }, bounds);
  const size = DOCUMENT_OVERHEAD + 4;

  expect([await save('x', { open: true }), await save('x'), await save('y', { tenant: 'other' })]).toEqual([
    'saved',
    'conflict',
    'saved',
  ]);
  expect(await documents.used('acme')).toEqual({ open: 1, bytes: size, totalBytes: 2 * size });
  const room = { open: 2, bytes: 2 * size, totalBytes: 3 * size };
  for (const [name, amount] of Object.entries(room))
    expect(await save('z', {}, { ...room, [name]: amount - 1 })).toBe('full');
  expect(await save('z', { ttlMs: 10 }, room)).toBe('saved');

  expect(await save('x', { revision: 1, parts: { b: '' } })).toBe('saved');
  expect(await documents.load('x', 'a', 'b')).toEqual({ revision: 2, parts: { a: 'é', b: '' } });
  await documents.remove('y');
  await expect.poll(() => documents.used('acme')).toEqual({ open: 0, bytes: size - 2, totalBytes: size - 2 });
  const ids = [];
  for await (const some of documents.ids()) ids.push(...some);
  expect([ids, await documents.load('z', 'a')]).toEqual([['x'], undefined]);
});
