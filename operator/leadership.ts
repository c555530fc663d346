import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { hasStatus, type KubeApi, type KubeObject, type ResourceType } from '../kube/api.ts';

const LEASES: ResourceType = { apiVersion: 'coordination.k8s.io/v1', kind: 'Lease', plural: 'leases' };
const NAME = 'sluice-operator';
const LEASE_MS = 15_000;
/** A leader that cannot renew stands down well before another may take over. */
const STAND_DOWN_MS = 10_000;
const RETRY_MS = 2000;

interface LeaseSpec {
  readonly holderIdentity?: string;
  readonly acquireTime?: string;
  readonly leaseTransitions?: number;
}

const microTime = () => new Date().toISOString().replace('Z', '000Z');

/** Runs `lead` for as long as this process holds the Lease. Expiry is timed on its own clock, so skew does not matter. */
export class Leadership {
  /** False until the Lease has been read once. */
  informed = false;
  readonly #identity = `${hostname()}_${randomUUID()}`;
  readonly #api: KubeApi;
  readonly #log: Logger;
  readonly #lead: () => { stop(): void };
  readonly #stopped = new AbortController();
  readonly #campaign: Promise<void>;
  #term: { stop(): void } | undefined;
  #standDown: NodeJS.Timeout | undefined;
  #seen: { readonly version: string | undefined; readonly at: number } | undefined;
  #held: KubeObject | undefined;

  constructor(api: KubeApi, log: Logger, lead: () => { stop(): void }) {
    this.#api = api;
    this.#log = log;
    this.#lead = lead;
    this.#campaign = this.#run();
  }

  get leading(): boolean {
    return this.#term !== undefined;
  }

  /** Gives the Lease up, so that a standby need not wait for it to expire. */
  async stop(): Promise<void> {
    this.#stopped.abort();
    await this.#campaign;
    const held = this.leading && this.#held;
    this.#end();
    if (held) await this.#write(held, { ...(held.spec as LeaseSpec), holderIdentity: '' }).catch(() => {});
  }

  async #run(): Promise<void> {
    const { signal } = this.#stopped;
    while (!signal.aborted) {
      await this.#contend().catch((cause: Error) => {
        if (!hasStatus(cause, 409)) this.#log.warn({ cause: cause.message }, 'the Lease could not be reached');
      });
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
  }

  async #contend(): Promise<void> {
    const lease = await this.#api.get(LEASES, NAME, RETRY_MS * 2);
    const now = performance.now();
    const version = lease?.metadata.resourceVersion;
    if (!this.#seen || this.#seen.version !== version) this.#seen = { version, at: now };

    const { holderIdentity, acquireTime, leaseTransitions = 0 } = (lease?.spec ?? {}) as LeaseSpec;
    const ours = holderIdentity === this.#identity;
    if (holderIdentity && !ours && now - this.#seen.at < LEASE_MS) {
      this.informed = true;
      return this.#end();
    }
    this.#held = await this.#write(lease, {
      holderIdentity: this.#identity,
      acquireTime: ours ? acquireTime : microTime(),
      leaseTransitions: leaseTransitions + Number(!ours && lease !== undefined),
    });
    clearTimeout(this.#standDown);
    this.#standDown = setTimeout(() => this.#end(), STAND_DOWN_MS - (performance.now() - now));
    if (!this.#term) this.#log.info('leading');
    this.#term ??= this.#lead();
    this.informed = true;
  }

  #write(lease: KubeObject | undefined, held: LeaseSpec): Promise<KubeObject> {
    const spec = { ...held, renewTime: microTime(), leaseDurationSeconds: LEASE_MS / 1000 };
    const body = { ...LEASES, plural: undefined, metadata: lease?.metadata ?? { name: NAME }, spec };
    return this.#api.request(LEASES, {
      method: lease ? 'PUT' : 'POST',
      path: lease ? `/${NAME}` : '',
      body,
      timeoutMs: RETRY_MS * 2,
    });
  }

  #end(): void {
    clearTimeout(this.#standDown);
    if (this.#term) this.#log.info('no longer leading');
    this.#term?.stop();
    this.#term = undefined;
  }
}
