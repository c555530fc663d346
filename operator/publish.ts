import { isDeepStrictEqual } from 'node:util';
import { CONFIG_MAPS, type KubeApi, type KubeObject, type ResourceType, SECRETS } from '../kube/api.ts';
import {
  CREDENTIALS_NAME,
  INDEX_NAME,
  type Index,
  loadSnapshot,
  packCredentials,
  packSnapshot,
  readIndex,
  UnreadableSnapshot,
} from '../kube/published.ts';
import { INTERNAL_LABEL } from '../policy/compile/secrets.ts';
import type { Policy, Snapshot } from '../policy/snapshot.ts';

export const MANAGED_LABELS = { 'app.kubernetes.io/managed-by': 'sluice-operator' };
export const OWN_LABELS = { ...MANAGED_LABELS, [INTERNAL_LABEL]: 'true' };

/** What proxies can load now. Either part is absent when it is missing or damaged. */
export interface Published {
  readonly index?: Index;
  readonly snapshot?: Snapshot;
}

/** Asks the server, since a watch may not have caught up with the operator's own last write. */
export async function readPublished(api: KubeApi, known?: Snapshot): Promise<Published> {
  const configMap = await api.get(CONFIG_MAPS, INDEX_NAME);
  let index: Index | undefined;
  try {
    index = configMap && readIndex(configMap);
    return { index, snapshot: index && (await loadSnapshot(api, index, known)) };
  } catch (cause) {
    if (cause instanceof UnreadableSnapshot) return { index };
    throw cause;
  }
}

/**
 * Makes a policy the published one, and says whether that took a new snapshot. It writes nothing that is right
 * already, and if it stops part way, the revision that the index names is still whole, with its keys.
 */
export async function publish(api: KubeApi, { snapshot, credentials }: Policy, published: Published): Promise<boolean> {
  const keys = packCredentials(credentials);
  const stale = published.index?.revision !== snapshot.revision || published.snapshot?.revision !== snapshot.revision;
  if (stale) {
    const configMaps = packSnapshot(snapshot, published.index?.bank === 'a' ? 'b' : 'a');
    await write(api, SECRETS, CREDENTIALS_NAME, (live) => ({ data: { ...live?.data, ...keys } }));
    for (const [name, contents] of configMaps) await write(api, CONFIG_MAPS, name, () => contents);
  }
  await write(api, SECRETS, CREDENTIALS_NAME, () => ({ data: keys }));
  return stale;
}

type Contents = Pick<KubeObject, 'data' | 'binaryData'>;

const isOurs = ({ metadata, data = {} }: KubeObject) =>
  metadata.labels?.[INTERNAL_LABEL] !== undefined || Object.keys(data).every((id) => /^[0-9a-f]{16}$/.test(id));

async function write(api: KubeApi, type: ResourceType, name: string, contentsFrom: (live?: KubeObject) => Contents) {
  const live = await api.get(type, name);
  const { data = {}, binaryData } = contentsFrom(live);
  if (!live) {
    await api.create(type, { metadata: { name, labels: OWN_LABELS }, data, binaryData });
    return;
  }
  if (type === SECRETS && !isOurs(live)) {
    throw new Error(
      `Secret ${name} holds entries that are not the operator's, and it needs that name. Move them to another Secret.`,
    );
  }
  const labels = { ...live.metadata.labels, ...OWN_LABELS };
  if (isDeepStrictEqual([live.data ?? {}, live.binaryData, live.metadata.labels], [data, binaryData, labels])) return;
  await api.replace(type, { ...live, metadata: { ...live.metadata, labels }, data, binaryData });
}
