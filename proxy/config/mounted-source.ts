import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import type { KubeObject } from '../../kube/api.ts';
import { Loop } from '../../kube/loop.ts';
import { INDEX_NAME, loadSnapshot, mountedConfigMap, readCredentials, readIndex } from '../../kube/published.ts';
import type { Policy } from '../../policy/snapshot.ts';
import type { PolicySource } from './source.ts';

const POLL_MS = 1000;

async function readSecret(folder: string): Promise<KubeObject> {
  // The kubelet keeps its own links beside the entries, under names that begin with dots.
  const ids = (await readdir(folder)).filter((name) => !name.startsWith('.'));
  const entries = await Promise.all(ids.map(async (id) => [id, await readFile(join(folder, id), 'base64')]));
  return { kind: 'Secret', metadata: { name: '' }, data: Object.fromEntries(entries) };
}

/** Follows what the operator publishes as the kubelet mounts it: a file for each ConfigMap in `policy`, and the keys in `credentials`. */
export function watchMounted(folder: string, log: Logger): PolicySource {
  let current: Policy | undefined;
  const get = async (name: string) => mountedConfigMap(name, await readFile(join(folder, 'policy', name)));

  const loop = new Loop('loading the mounted policy', log, async () => {
    const index = readIndex(await get(INDEX_NAME));
    if (index.revision === current?.snapshot.revision) return;
    const snapshot = await loadSnapshot({ get: (_type, name) => get(name) }, index);
    // The two volumes are updated apart. Until the keys of this revision arrive, the last revision serves with its own.
    const credentials = readCredentials(await readSecret(join(folder, 'credentials')), snapshot);
    if (!credentials) return;
    current = { snapshot, credentials };
    log.info({ revision: snapshot.revision }, 'policy loaded');
  });
  const timer = setInterval(() => loop.request(), POLL_MS);
  loop.request();

  return {
    get current() {
      return current;
    },
    close() {
      clearInterval(timer);
      loop.stop();
    },
  };
}
