import type { Logger } from 'pino';
import { MAX_STATUS_TEXT } from '../crds/schema/status.ts';
import { EVENTS, type KubeApi } from '../kube/api.ts';
import type { Resource } from '../policy/resource.ts';

export interface Notice {
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

/** Never rejects: an Event is a courtesy, and the status says the same. */
export type EventRecorder = (subject: Resource, notice: Notice) => Promise<void>;

export const eventRecorder =
  (api: KubeApi, log: Logger): EventRecorder =>
  async ({ apiVersion, kind, metadata: { name, uid } }, { type, reason, message }) => {
    const now = new Date().toISOString();
    const event = {
      metadata: { generateName: `${name}-` },
      involvedObject: { apiVersion, kind, name, uid, namespace: api.namespace },
      type,
      reason,
      message: message.slice(0, MAX_STATUS_TEXT),
      source: { component: 'sluice-operator' },
      count: 1,
      firstTimestamp: now,
      lastTimestamp: now,
    };
    await api
      .create(EVENTS, event)
      .catch((cause: Error) => log.warn({ cause: cause.message }, 'an Event was not recorded'));
  };
