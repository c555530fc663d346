import { BREAKER_SCRIPT } from './breaker-script.ts';

/**
 * The one script behind `Backend`; memory.ts is the same logic in TypeScript. ARGV is a batch of operations in
 * JSON, which script-batch.ts writes. A counter has two keys: a hash of amounts, and a sorted set of leases.
 *
 * A counter's hash holds `spent`, `held`, `mark` (the spend that has been reported), `w:WRITER` totals, `h:ID` holds,
 * and `x:ID` holds that were charged on expiry. Lua prints only 14 digits, so every number leaves through a format.
 */
export const SCRIPT = `
local lease
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function whole(n) return n == 0 and '0' or string.format('%.0f', n) end
local function exact(n) return string.format('%.17g', n) end
local function field(key, name) return tonumber(redis.call('HGET', key, name)) or 0 end

local function levelOf(bucket)
  local stored = redis.call('HMGET', KEYS[bucket.key], 'level', 'at')
  if not stored[1] then return bucket.capacity end
  return math.min(bucket.capacity, tonumber(stored[1]) + math.max(0, now - tonumber(stored[2])) * bucket.perMinute / 60000)
end

local function setLevel(bucket, level)
  local key = KEYS[bucket.key]
  level = math.min(level, bucket.capacity)
  redis.call('HSET', key, 'level', exact(level), 'at', whole(now))
  redis.call('PEXPIRE', key, whole(math.min(math.ceil((bucket.capacity - level) * 60000 / bucket.perMinute), 2^40) + 1000))
end

local function covers(bucket, level, cost, floor)
  return level - cost >= floor or (level >= bucket.capacity and floor < bucket.capacity)
end

local function slotsInUse(index)
  redis.call('ZREMRANGEBYSCORE', KEYS[index], '-inf', whole(now))
  return redis.call('ZCARD', KEYS[index])
end

local function leaseSlot(index, hold)
  redis.call('ZADD', KEYS[index], whole(now + lease), hold)
  redis.call('PEXPIRE', KEYS[index], whole(lease + 60000))
end

${BREAKER_SCRIPT}
local function release(index, hold)
  local key = KEYS[index]
  redis.call('ZREM', KEYS[index + 1], hold)
  for prefix, total in pairs({ ['h:'] = 'held', ['x:'] = 'spent' }) do
    local amount = field(key, prefix .. hold)
    if amount > 0 then
      redis.call('HINCRBY', key, total, whole(-amount))
      redis.call('HDEL', key, prefix .. hold)
    end
  end
end

local function chargeExpired(index)
  local key = KEYS[index]
  for _, hold in ipairs(redis.call('ZRANGEBYSCORE', KEYS[index + 1], '-inf', whole(now), 'LIMIT', 0, 1000)) do
    local amount = whole(field(key, 'h:' .. hold))
    release(index, hold)
    redis.call('HINCRBY', key, 'spent', amount)
    redis.call('HSET', key, 'x:' .. hold, amount)
  end
end

local function placeHold(item)
  if item.amount == 0 then return end
  local key = KEYS[item.key]
  release(item.key, item.hold)
  redis.call('HSET', key, 'h:' .. item.hold, whole(item.amount))
  redis.call('HINCRBY', key, 'held', whole(item.amount))
  redis.call('ZADD', KEYS[item.key + 1], whole(now + lease), item.hold)
  redis.call('PEXPIRE', key, whole(item.ttlMs))
  redis.call('PEXPIRE', KEYS[item.key + 1], whole(item.ttlMs))
end

local function inspect(claim)
  if claim.kind == 'breaker' then
    local fits, view = inspectBreaker(claim)
    return fits, 0, 0, false, view
  elseif claim.kind == 'bucket' then
    local level, share = levelOf(claim), claim.share
    local fromShare = share ~= nil and covers(share, levelOf(share), claim.cost, 0)
    return fromShare or covers(claim, level, claim.cost, claim.floor or 0), level, 0, fromShare
  elseif claim.kind == 'slots' then
    local used, share = slotsInUse(claim.key), claim.share
    return (share ~= nil and slotsInUse(share.key) < share.limit) or used < claim.limit, used, 0, false
  end
  chargeExpired(claim.key)
  local spent, held = field(KEYS[claim.key], 'spent'), field(KEYS[claim.key], 'held')
  return spent + held + claim.amount <= claim.limit, spent, held, false
end

local function take(claim, level, fromShare, view)
  if view then
    if view[1] ~= 0 then leaseSlot(claim.key + 1, claim.hold) end
  elseif claim.kind == 'bucket' then
    setLevel(claim, level - claim.cost)
    if fromShare then setLevel(claim.share, claim.shareLevel - claim.cost) end
  elseif claim.kind == 'slots' then
    leaseSlot(claim.key, claim.hold)
    if claim.share then leaseSlot(claim.share.key, claim.hold) end
  else
    placeHold(claim)
  end
end

local function settle(change)
  local key, writer = KEYS[change.key], 'w:' .. change.writer
  release(change.key, change.hold)
  local unwritten = change.total - field(key, writer)
  if unwritten > 0 then
    redis.call('HSET', key, writer, whole(change.total))
    redis.call('HINCRBY', key, 'spent', whole(unwritten))
  end
  local mark, spent = field(key, 'mark'), field(key, 'spent')
  if spent > mark then redis.call('HSET', key, 'mark', whole(spent)) end
  redis.call('PEXPIRE', key, whole(change.ttlMs))
  return mark, spent
end

local function apply(changes)
  local rows = {}
  for index, change in ipairs(changes) do
    local from, to = 0, 0
    if change.kind == 'refill' then setLevel(change, levelOf(change) + change.amount)
    elseif change.kind == 'lower' then setLevel(change, math.min(levelOf(change), change.level))
    elseif change.kind == 'lease' then leaseSlot(change.key, change.hold)
    elseif change.kind == 'free' then redis.call('ZREM', KEYS[change.key], change.hold)
    elseif change.kind == 'hold' then placeHold(change)
    elseif change.kind == 'breaker' then from, to = changeBreaker(change)
    else from, to = settle(change) end
    rows[index] = '[' .. whole(from) .. ',' .. whole(to) .. ']'
  end
  return rows
end

local function judge(claims, takes)
  local rows, found = {}, {}
  for index, claim in ipairs(claims) do
    local fits, level, held, fromShare, view = inspect(claim)
    fits = fits or claim.forced == true
    takes = takes and fits
    if fromShare then claim.shareLevel = levelOf(claim.share) end
    found[index] = { level, fromShare, view }
    rows[index] = '[' .. table.concat({ fits and 1 or 0, exact(level), whole(held), fromShare and 1 or 0, unpack(view or {}) }, ',') .. ']'
  end
  for index, claim in ipairs(takes and claims or {}) do take(claim, unpack(found[index])) end
  return rows
end

local results = {}
for number, operation in ipairs(cjson.decode(ARGV[1])) do
  local mode, items, places = operation[1], operation[3], operation[4]
  lease = operation[2]
  for index, item in ipairs(items) do
    item.key = places[2 * index - 1]
    if item.share then item.share.key = places[2 * index] end
  end
  results[number] = '[' .. table.concat(mode == 'apply' and apply(items) or judge(items, mode == 'take'), ',') .. ']'
end
return '[' .. whole(now) .. ',[' .. table.concat(results, ',') .. ']]'
`;
