import { Cluster } from 'ioredis';
import { type Applied, type Backend, type Change, type Claim, leasesKey, type Reading } from './backend.ts';
import { PHASES } from './breaker.ts';
import { connect, keyPrefix, type RedisClient, type RedisSettings } from './redis-client.ts';
import { SCRIPT } from './script.ts';

type Reply = [now: string, ...rows: string[][]];

export class RedisBackend implements Backend {
  readonly #client: RedisClient<'sluice'>;
  readonly #prefix: string;

  /** `onFault` hears of each lost connection, after which acknowledged writes may be gone. */
  constructor(settings: RedisSettings, onFault: (cause: Error) => void) {
    this.#prefix = keyPrefix(settings);
    this.#client = connect(settings, { sluice: SCRIPT });
    this.#client.on('error', onFault).on('close', () => onFault(new Error('the connection closed')));
  }

  take(scope: string, claims: readonly Claim[], leaseMs: number): Promise<Reading> {
    return this.#run('take', scope, claims, leaseMs).then(toReading);
  }

  read(scope: string, claims: readonly Claim[]): Promise<Reading> {
    return this.#run('read', scope, claims, 0).then(toReading);
  }

  async apply(scope: string, changes: readonly Change[], leaseMs: number): Promise<Applied> {
    const [now, ...rows] = await this.#run('apply', scope, changes, leaseMs);
    return { now: Number(now), shifts: rows.map(([from, to]) => ({ from: Number(from), to: Number(to) })) };
  }

  get(keys: readonly string[]): Promise<(string | undefined)[]> {
    return Promise.all(keys.map(async (key) => (await this.#client.get(this.#prefix + key)) ?? undefined));
  }

  async put(key: string, value: string, ttlMs: number): Promise<void> {
    await this.#client.set(this.#prefix + key, value, 'PX', ttlMs);
  }

  async putIfAbsent(key: string, value: string, ttlMs: number): Promise<string | undefined> {
    return (await this.#client.set(this.#prefix + key, value, 'PX', ttlMs, 'NX', 'GET')) ?? undefined;
  }

  async remove(key: string): Promise<void> {
    await this.#client.del(this.#prefix + key);
  }

  /** The eviction policies, other than noeviction, under which a budget could vanish. */
  async evictionPolicies(): Promise<string[]> {
    const nodes = this.#client instanceof Cluster ? this.#client.nodes('master') : [this.#client];
    const reports = await Promise.all(nodes.map((node) => node.info('memory')));
    return reports.flatMap((report) => /maxmemory_policy:(?!noeviction)(\S+)/.exec(report)?.[1] ?? []);
  }

  close(): void {
    this.#client.disconnect();
  }

  #run(mode: string, scope: string, items: readonly (Claim | Change)[], leaseMs: number): Promise<Reply> {
    const keys: string[] = [];
    const declare = (key: string) => keys.push(`${this.#prefix}{${scope}}:${key}`);
    const indexed = items.map((item) => {
      const key = declare(item.key);
      if ('ttlMs' in item) declare(leasesKey(item.key));
      return {
        ...item,
        key,
        share: 'share' in item && item.share ? { ...item.share, key: declare(item.share.key) } : undefined,
      };
    });
    return this.#client.sluice(keys.length, ...keys, mode, leaseMs, JSON.stringify(indexed)) as Promise<Reply>;
  }
}

function toReading([now, ...rows]: Reply): Reading {
  const states = rows.map(([fits, level, held, fromShare, phase, epoch, cooldownLeft, restLeft]) => ({
    fits: fits === '1',
    level: Number(level),
    held: Number(held),
    fromShare: fromShare === '1',
    breaker:
      phase === undefined
        ? undefined
        : {
            phase: PHASES[Number(phase)] ?? 'closed',
            epoch: Number(epoch),
            cooldownLeftMs: Number(cooldownLeft),
            restLeftMs: Number(restLeft),
          },
  }));
  return { granted: states.every(({ fits }) => fits), now: Number(now), states };
}
