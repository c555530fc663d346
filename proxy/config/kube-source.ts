import type { Logger } from 'pino';
import { CONFIG_MAPS, type KubeApi, SECRETS } from '../../kube/api.ts';
import { Loop } from '../../kube/loop.ts';
import { Mirror } from '../../kube/mirror.ts';
import { CREDENTIALS_NAME, INDEX_NAME, loadSnapshot, readCredentials, readIndex } from '../../kube/published.ts';
import type { Policy, Snapshot } from '../../policy/snapshot.ts';
import type { PolicySource } from './source.ts';

/** Follows what the operator publishes. It watches by name, which is all that its role allows. */
export function watchCluster(api: KubeApi, log: Logger): PolicySource {
  let current: Policy | undefined;
  let fetched: Snapshot | undefined;

  const loop = new Loop('loading the policy', log, async () => {
    const configMap = index.get(INDEX_NAME);
    if (!configMap) return;
    const published = readIndex(configMap);
    if (published.revision === current?.snapshot.revision) return;
    if (published.revision !== fetched?.revision) fetched = await loadSnapshot(api, published);

    // The two watches run apart. Until the keys of this revision arrive, the last revision serves with its own.
    const credentials = readCredentials(secret.get(CREDENTIALS_NAME), fetched);
    if (!credentials) return;
    current = { snapshot: fetched, credentials };
    log.info({ revision: fetched.revision }, 'policy loaded');
  });
  const onChange = () => loop.request();
  const index = new Mirror(api, CONFIG_MAPS, { fieldSelector: `metadata.name=${INDEX_NAME}`, onChange, log });
  const secret = new Mirror(api, SECRETS, { fieldSelector: `metadata.name=${CREDENTIALS_NAME}`, onChange, log });

  return {
    get current() {
      return current;
    },
    close() {
      for (const part of [index, secret, loop]) part.stop();
    },
  };
}
