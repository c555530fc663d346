import { modelId } from '../../policy/snapshot.ts';
import type { Activity } from '../../store/activity.ts';
import { MemoryActivity } from '../../store/memory-activity.ts';
import type { Outcome } from '../../store/recent-call.ts';
import type { RedisSettings } from '../../store/redis-client.ts';
import type { Call } from '../call/call.ts';
import type { CallRecord } from '../telemetry/call-record.ts';
import type { Reach } from './page/wire.ts';
import { type Ended, outcomeOf, recentCall } from './recent-call.ts';
import { Tally } from './tally.ts';
import { Uplink } from './uplink.ts';

const FLUSH_MS = 1000;
/** Of each outcome. All calls are counted, and these are also kept whole. */
export const CALLS_A_FLUSH = 20;

/** Gathers what the console shows. A call costs a few additions in memory, and the rest is done once a second. */
export class Feed {
  readonly #outcomes = new Tally('outcomes');
  readonly #served = new Tally('served');
  readonly #attempts = new Tally('attempts');
  readonly #waits = new Tally('waits');
  readonly #spend = new Tally('spendByMinute', 'spendByHour', 'spendByDay');
  readonly #ended: Record<Outcome, Ended[]> = { answered: [], recovered: [], failed: [], refused: [], cancelled: [] };
  readonly #own = new MemoryActivity();
  readonly #uplink: Uplink | undefined;
  readonly #timer = setInterval(() => void this.#flush(), FLUSH_MS).unref();

  static async open(redis: RedisSettings | undefined): Promise<Feed> {
    return new Feed(redis && new Uplink(new (await import('../../store/redis-activity.ts')).RedisActivity(redis)));
  }

  private constructor(uplink: Uplink | undefined) {
    this.#uplink = uplink;
  }

  observe(call: Call, record: CallRecord): void {
    const { tenant, feature, alias, provider, model } = record;
    for (const attempt of record.attempts) {
      const id = modelId(attempt);
      this.#attempts.add(id, attempt.class, 1);
      if (attempt.class === 'ok') this.#waits.add(id, '', Math.round(attempt.ttft_ms ?? attempt.latency_ms ?? 0));
    }
    for (const { cost } of call.attempts) if (cost && tenant) this.#spend.add(tenant, feature ?? '', Number(cost));
    if (call.side) return;

    const outcome = outcomeOf(call, record);
    const isAnswer = outcome === 'answered' || outcome === 'recovered';
    const answerer = call.cache.served || call.replayed ? 'cache' : provider && model && modelId({ provider, model });
    const served = isAnswer ? answerer : outcome;
    // It asked nothing of a model: it listed them, say, or queued a job.
    if (!served) return;
    this.#outcomes.add(outcome, '', 1);
    if (alias) this.#served.add(alias, served, 1);
    const ended = this.#ended[outcome];
    if (ended.length < CALLS_A_FLUSH)
      ended.push({ record, outcome, startsMs: call.attempts.map(({ startedAtMs }) => startedAtMs) });
  }

  /** Reads the fleet's activity, or else this replica's own, and says which. */
  async read<Found>(look: (activity: Activity) => Promise<Found>): Promise<{ reach: Reach; found: Found }> {
    const fleet = await this.#flush();
    const found = fleet && (await look(fleet).catch(() => undefined));
    if (found !== undefined) return { reach: 'fleet', found };
    return { reach: this.#uplink ? 'redisDown' : 'noRedis', found: await look(this.#own) };
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#flush();
    this.#uplink?.close();
  }

  #flush(): Promise<Activity | undefined> | undefined {
    const now = Date.now();
    const tallies = [this.#outcomes, this.#served, this.#attempts, this.#waits, this.#spend];
    const batch = {
      counts: tallies.flatMap((tally) => tally.drain(now)),
      calls: Object.values(this.#ended).flatMap((ended) => ended.splice(0).map(recentCall)),
    };
    this.#own.add(batch, now);
    return this.#uplink?.send(batch, now);
  }
}
