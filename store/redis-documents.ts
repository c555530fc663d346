import { DOCUMENT_OVERHEAD, type Documents } from './documents.ts';
import { connect, keyPrefix, type RedisSettings } from './redis-client.ts';

/** KEYS are the document's hash, when each expires, what each is counted as, and the counts. */
const SCRIPT = `
local document, expiry, counted, used = unpack(KEYS)
local mode, id, tenant = unpack(ARGV, 1, 3)
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function count(owner, size, open, sign)
  for field, amount in pairs({ [owner .. ' bytes'] = size, [owner .. ' open'] = open, total = size }) do
    if amount > 0 and redis.call('HINCRBY', used, field, sign * amount) == 0 then redis.call('HDEL', used, field) end
  end
end

local function uncount(name)
  local owner, size, open = string.match(redis.call('HGET', counted, name) or '', '(%S+) (%d+) (%d)')
  redis.call('ZREM', expiry, name)
  if not owner then return end
  redis.call('HDEL', counted, name)
  count(owner, tonumber(size), tonumber(open), -1)
end

for _, name in ipairs(redis.call('ZRANGEBYSCORE', expiry, '-inf', now - 1, 'LIMIT', 0, 500)) do uncount(name) end
if mode == 'remove' then
  uncount(id)
  return redis.call('DEL', document)
end

local amounts = redis.call('HMGET', used, tenant .. ' open', tenant .. ' bytes', 'total')
for index = 1, 3 do amounts[index] = tonumber(amounts[index]) or 0 end
if mode == 'used' then return amounts end

local revision, ttl, open, bounds = tonumber(ARGV[4]), ARGV[5], tonumber(ARGV[6]), cjson.decode(ARGV[7])
if (tonumber(redis.call('HGET', document, 'revision')) or 0) ~= revision then return 'conflict' end
local sizes, size = {}, ${DOCUMENT_OVERHEAD}
for _, name in ipairs(redis.call('HKEYS', document)) do sizes[name] = redis.call('HSTRLEN', document, name) end
for index = 8, #ARGV, 2 do sizes[ARGV[index]] = #ARGV[index + 1] end
sizes.revision = nil
for _, length in pairs(sizes) do size = size + length end
if bounds.open and (amounts[1] >= bounds.open or amounts[2] + size > bounds.bytes or amounts[3] + size > bounds.totalBytes) then
  return 'full'
end

redis.call('HSET', document, 'revision', revision + 1, unpack(ARGV, 8))
redis.call('PEXPIRE', document, ttl)
uncount(id)
redis.call('HSET', counted, id, tenant .. ' ' .. size .. ' ' .. open)
redis.call('ZADD', expiry, string.format('%.0f', now + ttl), id)
count(tenant, size, open, 1)
return 'saved'
`;

/** A collection's documents share a hash tag, so that they can be counted as they are saved. */
export async function redisDocuments(settings: RedisSettings, collection: string): Promise<Documents> {
  const client = connect(settings, { documents: SCRIPT });
  const keyOf = (name: string) => `${keyPrefix(settings)}{${collection}}:${name}`;
  const run = (mode: string, id: string, ...rest: (string | number)[]) =>
    client.documents(4, keyOf(`document:${id}`), keyOf('expiry'), keyOf('counted'), keyOf('used'), mode, id, ...rest);
  await client.firstContact;
  return {
    async load(id, ...names) {
      const [revision, ...texts] = await client.hmget(keyOf(`document:${id}`), 'revision', ...names);
      return revision
        ? {
            revision: Number(revision),
            parts: Object.fromEntries(names.map((name, index) => [name, texts[index] ?? ''])),
          }
        : undefined;
    },
    save: ({ id, tenant, revision, ttlMs, open = false, parts }, bounds) =>
      run(
        'save',
        id,
        tenant,
        revision,
        Math.ceil(ttlMs),
        Number(open),
        JSON.stringify(bounds ?? {}),
        ...Object.entries(parts).flat(),
      ) as ReturnType<Documents['save']>,
    remove: async (id) => void (await run('remove', id)),
    async used(tenant) {
      const [open = 0, bytes = 0, totalBytes = 0] = (await run('used', '', tenant)) as number[];
      return { open, bytes, totalBytes };
    },
    async *ids() {
      let cursor = '0';
      do {
        const [next, found] = await client.zscan(keyOf('expiry'), cursor, 'COUNT', 500);
        yield found.filter((_, index) => index % 2 === 0);
        cursor = next;
      } while (cursor !== '0');
    },
    close: () => client.disconnect(),
  };
}
