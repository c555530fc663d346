import { randomBytes } from 'node:crypto';
import { GatewayKey } from '../crds/schema/gateway-key.ts';
import { type KubeApi, type KubeObject, SECRETS } from '../kube/api.ts';
import { CREDENTIALS_NAME } from '../kube/published.ts';
import type { Report } from '../policy/compile/report.ts';
import { isOffLimits } from '../policy/compile/secrets.ts';
import { formatKey, KEY_ENTROPY_BYTES } from '../policy/gateway-key.ts';
import type { EventRecorder } from './events.ts';
import { MANAGED_LABELS } from './publish.ts';

export const awaitsKey = ({ problems }: Report): boolean => problems.some(({ reason }) => reason === 'KeyNotGenerated');

/** Puts a new key in a GatewayKey's Secret. The server, not a cache, is asked whether one is there already. */
export async function mintKey(api: KubeApi, gatewayKey: KubeObject, recordEvent: EventRecorder): Promise<void> {
  const { secretRef } = GatewayKey.spec.parse(gatewayKey.spec);
  if (!secretRef || secretRef.name === CREDENTIALS_NAME) return;
  const { name, key } = secretRef;
  const live = await api.get(SECRETS, name);
  if (live && (isOffLimits(live) || Object.hasOwn(live.data ?? {}, key))) return;

  const data = { [key]: Buffer.from(formatKey(randomBytes(KEY_ENTROPY_BYTES))).toString('base64') };
  // Both fail if anyone else has written the Secret since it was read.
  if (live) await api.replace(SECRETS, { ...live, data: { ...live.data, ...data } });
  else await api.create(SECRETS, { metadata: { name, labels: MANAGED_LABELS }, data });
  await recordEvent(gatewayKey, {
    type: 'Normal',
    reason: 'KeyGenerated',
    message: `A new key is in entry "${key}" of Secret "${name}".`,
  });
}
