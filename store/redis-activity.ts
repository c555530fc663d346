import { randomUUID } from 'node:crypto';
import {
  type Activity,
  amountOf,
  type Batch,
  type Bucket,
  bucketStarts,
  CALLS_KEPT,
  CALLS_KEPT_MS,
  fieldOf,
  MAX_NAMES,
  newestFirst,
  OTHER,
  OUTCOMES,
  SERIES,
  type Series,
} from './activity.ts';
import type { RecentCall } from './recent-call.ts';
import { connect, keyPrefix, type RedisClient, type RedisSettings } from './redis-client.ts';

const WRITER_KEPT_MS = 3_600_000;

/** KEYS[1] holds the number of the writer's last batch. Each row begins with the place of its own key. */
const SCRIPT = `
if (tonumber(redis.call('GET', KEYS[1])) or 0) >= tonumber(ARGV[1]) then return end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ${WRITER_KEPT_MS})

for _, row in ipairs(cjson.decode(ARGV[2])) do
  local key, field = KEYS[row[1]], row[2]
  local names = redis.call('HLEN', key)
  if names >= ${MAX_NAMES} and redis.call('HEXISTS', key, field) == 0 then
    field = row[3]
    if names >= ${2 * MAX_NAMES} and redis.call('HEXISTS', key, field) == 0 then field = '${fieldOf(OTHER, OTHER)}' end
  end
  redis.call('HINCRBYFLOAT', key, field, row[4])
  if names == 0 then redis.call('PEXPIRE', key, row[5]) end
end

for index = 4, #ARGV, 4 do
  local key = KEYS[tonumber(ARGV[index])]
  redis.call('ZADD', key, ARGV[index + 1], ARGV[index + 2])
  redis.call('ZREMRANGEBYRANK', key, 0, -1 - tonumber(ARGV[index + 3]))
  redis.call('ZREMRANGEBYSCORE', key, '-inf', ARGV[3])
  redis.call('PEXPIRE', key, ${CALLS_KEPT_MS})
end
`;

/** The fleet's activity: a hash for each bucket, and a sorted set for each outcome's calls. */
export class RedisActivity implements Activity {
  readonly #client: RedisClient<'addActivity'>;
  readonly #prefix: string;
  readonly #writer = randomUUID();

  constructor(settings: RedisSettings) {
    this.#prefix = `${keyPrefix(settings)}{console}:`;
    this.#client = connect(settings, { addActivity: SCRIPT });
  }

  get firstContact(): Promise<void> {
    return this.#client.firstContact;
  }

  /** Batches are numbered from 1 and sent in order. One that is sent again, having had no reply, counts once. */
  async add({ counts, calls }: Batch, number: number, now: number): Promise<void> {
    const keys = [`writer:${this.#writer}`];
    const place = (key: string) => keys.indexOf(key) + 1 || keys.push(key);
    const countRows = counts.map(({ series, start, group, detail, amount }) => {
      const { stepMs, steps } = SERIES[series];
      const keptMs = start + stepMs * (steps + 1) - now;
      return [place(`${series}:${start}`), fieldOf(group, detail), fieldOf(group, OTHER), `${amount}`, `${keptMs}`];
    });
    const callRows = calls.flatMap((call) => [
      place(`calls:${call.outcome}`),
      call.at,
      JSON.stringify(call),
      CALLS_KEPT[call.outcome],
    ]);
    await this.#client.addActivity(
      keys.length,
      ...keys.map((key) => this.#prefix + key),
      number,
      JSON.stringify(countRows),
      now - CALLS_KEPT_MS,
      ...callRows,
    );
  }

  buckets(series: Series, now: number): Promise<Bucket[]> {
    return Promise.all(
      bucketStarts(series, now).map(async (start) => {
        const fields = await this.#client.hgetall(`${this.#prefix}${series}:${start}`);
        return { start, amounts: Object.entries(fields).map(([field, sum]) => amountOf(field, Number(sum))) };
      }),
    );
  }

  async calls(now: number): Promise<RecentCall[]> {
    const lists = await Promise.all(
      OUTCOMES.map((kind) =>
        this.#client.zrangebyscore(`${this.#prefix}calls:${kind}`, `(${now - CALLS_KEPT_MS}`, '+inf'),
      ),
    );
    return lists
      .flat()
      .map((text) => JSON.parse(text) as RecentCall)
      .sort(newestFirst);
  }

  close(): void {
    this.#client.disconnect();
  }
}
