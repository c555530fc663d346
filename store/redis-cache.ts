import { type CacheStore, ENTRY_OVERHEAD } from './cache.ts';
import { connect, keyPrefix, type RedisSettings } from './redis-client.ts';

const SHARDS = ['0', '1', '2', '3', '4', '5', '6', '7'];
const SWEEP_MS = 10_000;

/**
 * Redis must not evict, so the cache bounds itself. A shard is a hash of entries, with their size in the field `bytes`,
 * and a sorted set of when each expires. Past its share, those that expire soonest go first.
 */
const SCRIPT = `
local entries, expiry, mode, key = KEYS[1], KEYS[2], ARGV[1], ARGV[2]
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function remove(name)
  local size = redis.call('HSTRLEN', entries, name)
  redis.call('ZREM', expiry, name)
  if redis.call('HDEL', entries, name) == 0 then return 0 end
  redis.call('HINCRBY', entries, 'bytes', -size - ${ENTRY_OVERHEAD})
  return 1
end

if mode == 'get' then
  return (tonumber(redis.call('ZSCORE', expiry, key)) or 0) > now and redis.call('HGET', entries, key)
elseif mode == 'remove' then
  local count = 0
  for index = 2, #ARGV do count = count + remove(ARGV[index]) end
  return count
end

for _, name in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', now, 'LIMIT', 0, 1000)) do remove(name) end
if mode == 'sweep' then return 0 end

local size, ttl, limit = #ARGV[3] + ${ENTRY_OVERHEAD}, tonumber(ARGV[4]), tonumber(ARGV[5])
remove(key)
if size > limit then return 0 end
while (tonumber(redis.call('HGET', entries, 'bytes')) or 0) + size > limit do
  local soonest = redis.call('ZRANGE', expiry, 0, 0)[1]
  if not soonest then redis.call('DEL', entries) else remove(soonest) end
end
redis.call('HSET', entries, key, ARGV[3])
redis.call('HINCRBY', entries, 'bytes', size)
redis.call('ZADD', expiry, string.format('%.0f', now + ttl), key)
for _, name in ipairs(KEYS) do
  if redis.call('PTTL', name) < ttl then redis.call('PEXPIRE', name, ARGV[4]) end
end
return 1
`;

const LEASE = `
if (redis.call('GET', KEYS[1]) or ARGV[1]) ~= ARGV[1] then return 0 end
if ARGV[2] == '0' then redis.call('DEL', KEYS[1]) else redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2]) end
return 1
`;

/** It has a connection of its own, so that a large answer never holds up an admission. */
export async function redisCache(settings: RedisSettings, maxBytes: number): Promise<CacheStore> {
  const client = connect(settings, { cache: SCRIPT, lease: LEASE });
  const prefix = `${keyPrefix(settings)}cache:`;
  const keysOf = (shard: string) => [`${prefix}{c${shard}}:entries`, `${prefix}{c${shard}}:expiry`] as const;
  const run = (shard: string, ...args: (string | number)[]) => client.cache(2, ...keysOf(shard), ...args);
  const shardOf = (key: string) => String(Number.parseInt(key.slice(-1), 16) % SHARDS.length || 0);
  const sweeper = setInterval(() => {
    for (const shard of SHARDS) run(shard, 'sweep').catch(() => {});
  }, SWEEP_MS).unref();
  await client.firstContact;

  return {
    get: async (key) => ((await run(shardOf(key), 'get', key)) as string | null) ?? undefined,
    put: async (key, value, ttlMs) =>
      void (await run(shardOf(key), 'put', key, value, ttlMs, maxBytes / SHARDS.length)),
    lease: async (key, holder, leaseMs) => (await client.lease(1, `${prefix}lease:${key}`, holder, leaseMs)) === 1,
    async purge({ tenant = '*', alias = '*' }) {
      let count = 0;
      for (const shard of SHARDS) {
        let cursor = '0';
        do {
          const [next, found] = await client.zscan(
            keysOf(shard)[1],
            cursor,
            'MATCH',
            `${tenant} ${alias} *`,
            'COUNT',
            500,
          );
          count += Number(await run(shard, 'remove', ...found.filter((_, index) => index % 2 === 0)));
          cursor = next;
        } while (cursor !== '0');
      }
      return count;
    },
    close() {
      clearInterval(sweeper);
      client.disconnect();
    },
  };
}
