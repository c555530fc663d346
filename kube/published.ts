// The stored form of a published policy, which the operator writes and proxies read.
// The snapshot is compressed and cut into shards. Shards have fixed names in two banks: the operator fills the idle
// bank and then points the index at it, so the bank that the index names is always whole.

import { createHash } from 'node:crypto';
import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import type { Credentials, Snapshot } from '../policy/snapshot.ts';
import { parseSnapshot, SNAPSHOT_FORMAT, serialiseSnapshot } from '../policy/snapshot-format.ts';
import { CONFIG_MAPS, type KubeApi, type KubeObject } from './api.ts';

export const INDEX_NAME = 'sluice-snapshot';
export const CREDENTIALS_NAME = 'sluice-credentials';

/** The chart's Role names this many shards in each bank. */
export const MAX_SHARDS = 8;
const SHARD_BYTES = 900 * 1024;
const MAX_SNAPSHOT_BYTES = 256 * 1024 * 1024;
const INDEX_ENTRY = 'index.json';
const SHARD_ENTRY = 'snapshot.json.gz';

const indexSchema = z.object({
  format: z.literal(SNAPSHOT_FORMAT),
  revision: z.string(),
  bank: z.enum(['a', 'b']),
  shards: z.int().min(1).max(MAX_SHARDS),
  sha256: z.string(),
});

export type Index = z.output<typeof indexSchema>;

export const shardName = (bank: Index['bank'], shard: number): string => `${INDEX_NAME}-${bank}-${shard}`;

/** Every ConfigMap that a published policy may have, with the name of its one entry. */
export const publishedEntries = (): (readonly [name: string, entry: string])[] => [
  [INDEX_NAME, INDEX_ENTRY],
  ...(['a', 'b'] as const).flatMap((bank) =>
    Array.from({ length: MAX_SHARDS }, (_, shard) => [shardName(bank, shard), SHARD_ENTRY] as const),
  ),
];

/** One of those ConfigMaps, from the file that its entry is mounted as. */
export const mountedConfigMap = (name: string, bytes: Buffer): KubeObject => ({
  kind: 'ConfigMap',
  metadata: { name },
  ...(name === INDEX_NAME
    ? { data: { [INDEX_ENTRY]: bytes.toString() } }
    : { binaryData: { [SHARD_ENTRY]: bytes.toString('base64') } }),
});

const checksum = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');

/** The contents of each ConfigMap by name, in the order in which they must be written. */
export function packSnapshot(
  snapshot: Snapshot,
  bank: Index['bank'],
): Map<string, Pick<KubeObject, 'data' | 'binaryData'>> {
  const packed = gzipSync(serialiseSnapshot(snapshot));
  const shards = Math.ceil(packed.length / SHARD_BYTES);
  if (shards > MAX_SHARDS) {
    throw new Error(`the policy compresses to ${packed.length} bytes, and the limit is ${MAX_SHARDS * SHARD_BYTES}`);
  }
  const configMaps: ReturnType<typeof packSnapshot> = new Map();
  for (let shard = 0; shard < shards; shard++) {
    const bytes = packed.subarray(shard * SHARD_BYTES, (shard + 1) * SHARD_BYTES);
    configMaps.set(shardName(bank, shard), { binaryData: { [SHARD_ENTRY]: bytes.toString('base64') } });
  }
  const index: Index = { format: SNAPSHOT_FORMAT, revision: snapshot.revision, bank, shards, sha256: checksum(packed) };
  return configMaps.set(INDEX_NAME, { data: { [INDEX_ENTRY]: JSON.stringify(index) } });
}

/** What is stored is not a snapshot that this release can read. */
export class UnreadableSnapshot extends Error {}

export function readIndex(configMap: KubeObject): Index {
  try {
    return indexSchema.parse(JSON.parse(configMap.data?.[INDEX_ENTRY] ?? ''));
  } catch {
    throw new UnreadableSnapshot(`ConfigMap ${INDEX_NAME} is not an index of format ${SNAPSHOT_FORMAT}`);
  }
}

/** `known` saves parsing what is known already. The shards are checked either way. */
export async function loadSnapshot(api: Pick<KubeApi, 'get'>, index: Index, known?: Snapshot): Promise<Snapshot> {
  const shards = await Promise.all(
    Array.from({ length: index.shards }, (_, shard) => api.get(CONFIG_MAPS, shardName(index.bank, shard))),
  );
  const packed = Buffer.concat(shards.map((shard) => Buffer.from(shard?.binaryData?.[SHARD_ENTRY] ?? '', 'base64')));
  if (checksum(packed) !== index.sha256) {
    throw new UnreadableSnapshot(`the shards of revision ${index.revision} do not match its checksum`);
  }
  if (known?.revision === index.revision) return known;
  return parseSnapshot(gunzipSync(packed, { maxOutputLength: MAX_SNAPSHOT_BYTES }).toString());
}

/** A Secret's data, with an entry for each credential id. */
export const packCredentials = (credentials: Credentials): Record<string, string> =>
  Object.fromEntries([...credentials].map(([id, key]) => [id, Buffer.from(key).toString('base64')]));

/** The keys that a snapshot refers to, or nothing while any of them is missing. */
export function readCredentials(secret: KubeObject | undefined, snapshot: Snapshot): Credentials | undefined {
  const credentials = new Map<string, string>();
  for (const { id } of [...snapshot.providers.values()].flatMap(({ credentials = [], trust = [] }) => [
    ...credentials,
    ...trust,
  ])) {
    const encoded = secret?.data?.[id];
    if (encoded === undefined) return undefined;
    credentials.set(id, Buffer.from(encoded, 'base64').toString());
  }
  return credentials;
}
