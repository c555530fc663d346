import { Cluster } from 'ioredis';
import type { Applied, Backend, Change, Claim, ClaimState, Reading } from './backend.ts';
import { PHASES } from './breaker.ts';
import { BusyMap } from './busy-map.ts';
import { connect, keyPrefix, type RedisClient, type RedisSettings } from './redis-client.ts';
import { SCRIPT } from './script.ts';
import { type Mode, type Reply, ScriptBatch } from './script-batch.ts';

type Rows = [now: number, rows: number[][]];

interface Gathering {
  readonly batch: ScriptBatch;
  readonly reply: Promise<Reply>;
}

/** A script blocks Redis while it runs. */
const MAX_BATCH_ITEMS = 256;

export class RedisBackend implements Backend {
  readonly #client: RedisClient<'sluice'>;
  readonly #prefix: string;
  readonly #gathering = new BusyMap<string, Gathering>();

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

  apply(scope: string, changes: readonly Change[], leaseMs: number): Promise<Applied> {
    return this.#run('apply', scope, changes, leaseMs).then(toApplied);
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

  /** What is asked in one turn of the event loop goes out together: all of it, or on a cluster each scope's. */
  #run(mode: Mode, scope: string, items: readonly (Claim | Change)[], leaseMs: number): Promise<Rows> {
    const group = this.#client instanceof Cluster ? scope : '';
    const open = this.#gathering.get(group);
    const { batch, reply } = open && open.batch.size < MAX_BATCH_ITEMS ? open : this.#gather(group);
    const place = batch.add(mode, scope, items, leaseMs);
    return reply.then(([now, results]) => [now, results[place] ?? []]);
  }

  #gather(group: string): Gathering {
    const batch = new ScriptBatch(this.#prefix);
    const reply = new Promise((resolve) => {
      setImmediate(() => {
        if (this.#gathering.get(group)?.batch === batch) this.#gathering.delete(group);
        resolve(this.#client.sluice(batch.keys.length, ...batch.keys, batch.text));
      });
    }).then((text): Reply => JSON.parse(text as string));
    const gathering = { batch, reply };
    this.#gathering.set(group, gathering);
    return gathering;
  }
}

function toState([
  fits,
  level = 0,
  held = 0,
  fromShare,
  phase,
  epoch = 0,
  cooldownLeftMs = 0,
  restLeftMs = 0,
]: number[]): ClaimState {
  const breaker =
    phase === undefined ? undefined : { phase: PHASES[phase] ?? 'closed', epoch, cooldownLeftMs, restLeftMs };
  return { fits: fits === 1, level, held, fromShare: fromShare === 1, breaker };
}

function toReading([now, rows]: Rows): Reading {
  const states = rows.map(toState);
  return { granted: states.every(({ fits }) => fits), now, states };
}

const toApplied = ([now, rows]: Rows): Applied => ({ now, shifts: rows.map(([from = 0, to = 0]) => ({ from, to })) });
