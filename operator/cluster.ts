import type { Logger } from 'pino';
import { KIND_NAMES, type Kind } from '../crds/schema/kinds.ts';
import type { Status } from '../crds/schema/status.ts';
import { CONFIG_MAPS, type KubeApi, type KubeObject, SECRETS, sluiceType } from '../kube/api.ts';
import { Mirror } from '../kube/mirror.ts';
import { hasRollout } from '../policy/compile/rollout.ts';
import { INTERNAL_LABEL } from '../policy/compile/secrets.ts';

/** Policy also depends on labels and on a rollout's progress, and neither makes a new generation. */
function inputOf({ metadata, status }: KubeObject): string {
  const { candidate, percent } = (status as Status | undefined)?.rollout ?? {};
  return JSON.stringify([metadata.generation, metadata.labels, candidate, percent]);
}

export interface ClusterListeners {
  /** Something that the policy is compiled from or published to has changed. */
  readonly onInput: () => void;
  /** Only an object's status or metadata has. */
  readonly onStatus: () => void;
}

/** All that the operator watches in its namespace. */
export class Cluster {
  readonly #kinds: ReadonlyMap<Kind, Mirror>;
  readonly #secrets: Mirror;
  readonly #mirrors: readonly Mirror[];

  constructor(api: KubeApi, log: Logger, { onInput, onStatus }: ClusterListeners) {
    const onChange = (before?: KubeObject, after?: KubeObject) =>
      before && after && inputOf(before) === inputOf(after) ? onStatus() : onInput();
    this.#kinds = new Map(KIND_NAMES.map((kind) => [kind, new Mirror(api, sluiceType(kind), { onChange, log })]));
    // Helm keeps whole releases in Secrets, which are large and never hold a key of ours.
    this.#secrets = new Mirror(api, SECRETS, { fieldSelector: 'type!=helm.sh/release.v1', onChange: onInput, log });
    const published = new Mirror(api, CONFIG_MAPS, { labelSelector: INTERNAL_LABEL, onChange: onInput, log });
    this.#mirrors = [...this.#kinds.values(), this.#secrets, published];
  }

  /** Until then, an object that has not been listed would look deleted. */
  get synced(): boolean {
    return this.#mirrors.every(({ synced }) => synced);
  }

  get(kind: Kind, name: string): KubeObject | undefined {
    return this.#kinds.get(kind)?.get(name);
  }

  rollouts(): KubeObject[] {
    return this.#kinds.get('ModelAlias')?.list().filter(hasRollout) ?? [];
  }

  /** In an order that does not depend on when the operator started. */
  resources(): KubeObject[] {
    const byName = (a: KubeObject, b: KubeObject) => (a.metadata.name < b.metadata.name ? -1 : 1);
    return [...this.#kinds.values(), this.#secrets].flatMap((mirror) => mirror.list().sort(byName));
  }

  stop(): void {
    for (const mirror of this.#mirrors) mirror.stop();
  }
}
