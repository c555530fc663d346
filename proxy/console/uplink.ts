import type { Activity, Batch } from '../../store/activity.ts';
import { MemoryActivity } from '../../store/memory-activity.ts';
import type { RedisActivity } from '../../store/redis-activity.ts';

/** Redis runs one script at a time, and admission waits behind it. */
const COUNTS_A_WRITE = 500;

function inParts({ counts, calls }: Batch): Batch[] {
  const parts: Batch[] = calls.length > 0 ? [{ counts: [], calls }] : [];
  for (let from = 0; from < counts.length; from += COUNTS_A_WRITE)
    parts.push({ counts: counts.slice(from, from + COUNTS_A_WRITE), calls: [] });
  return parts;
}

/** Carries a replica's activity to Redis. What an outage holds up is sent afterwards, and counts once. */
export class Uplink {
  readonly #redis: RedisActivity;
  readonly #waiting = new MemoryActivity();
  /** Taken from `#waiting` and numbered. The first may have arrived without a reply. */
  readonly #underWay: Batch[] = [];
  #delivered = 0;
  #sending: Promise<Activity | undefined> | undefined;

  constructor(redis: RedisActivity) {
    this.#redis = redis;
  }

  /** Gives the fleet's activity, or nothing when Redis is not taking this replica's part of it. */
  send(batch: Batch, now: number): Promise<Activity | undefined> {
    this.#waiting.add(batch, now);
    this.#sending ??= this.#deliver().then(
      () => this.#redis,
      () => undefined,
    );
    return this.#sending;
  }

  close(): void {
    this.#redis.close();
  }

  async #deliver(): Promise<void> {
    try {
      await this.#redis.firstContact;
      for (let batch = this.#next(); batch; batch = this.#next()) {
        await this.#redis.add(batch, this.#delivered + 1, Date.now());
        this.#delivered++;
        this.#underWay.shift();
      }
    } finally {
      this.#sending = undefined;
    }
  }

  #next(): Batch | undefined {
    if (this.#underWay.length === 0) this.#underWay.push(...inParts(this.#waiting.drain()));
    return this.#underWay[0];
  }
}
