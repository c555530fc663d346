/** The part of script.ts that is breaker.ts in Lua. A breaker has two keys: a JSON string, and its probes' leases. */
export const BREAKER_SCRIPT = `
local function turn(breaker, trips, cooledAt)
  breaker.epoch, breaker.trips, breaker.cooledAt, breaker.streak = breaker.epoch + 1, trips, cooledAt, 0
  breaker.window, breaker.calls, breaker.failures, breaker.lastCalls, breaker.lastFailures = 0, 0, 0, 0, 0
end

local function breakerAt(index)
  local stored = redis.call('GET', KEYS[index])
  if stored then return cjson.decode(stored) end
  local breaker = { epoch = -1, held = false, restUntil = 0 }
  turn(breaker, 0, 0)
  return breaker
end

local function phaseOf(breaker)
  if breaker.held then return 3 elseif breaker.trips == 0 then return 0 end
  return breaker.cooledAt > now and 1 or 2
end

local function inspectBreaker(claim)
  local breaker, fits = breakerAt(claim.key), false
  if breaker.held or (breaker.restUntil > now and not claim.rested) then fits = false
  elseif breaker.trips == 0 or (claim.lastResort and breaker.trips == 1) then fits = true
  else fits = (claim.lastResort or breaker.cooledAt <= now) and slotsInUse(claim.key + 1) < claim.probes end
  return fits, { phaseOf(breaker), breaker.epoch, math.max(0, breaker.cooledAt - now), math.max(0, breaker.restUntil - now) }
end

local function count(breaker, failed, rules)
  local window = math.floor(now / rules.windowMs)
  if window ~= breaker.window then
    local follows = window == breaker.window + 1
    breaker.lastCalls, breaker.lastFailures = follows and breaker.calls or 0, follows and breaker.failures or 0
    breaker.window, breaker.calls, breaker.failures = window, 0, 0
  end
  breaker.calls, breaker.failures = breaker.calls + 1, breaker.failures + (failed and 1 or 0)
  local reach = 1 - (now % rules.windowMs) / rules.windowMs
  local calls = breaker.calls + breaker.lastCalls * reach
  return math.floor(calls + 0.5) >= rules.minimumRequests
    and breaker.failures + breaker.lastFailures * reach >= calls * rules.failureRatio
end

local function observe(breaker, failed, rules)
  local trips
  if breaker.trips == 0 then
    breaker.streak = failed and breaker.streak + 1 or 0
    trips = count(breaker, failed, rules) or breaker.streak >= rules.consecutiveFailures
  else
    breaker.streak = failed and 0 or breaker.streak + 1
    if breaker.streak >= rules.successesToClose then return turn(breaker, 0, 0) end
    trips = breaker.cooledAt <= now
  end
  if failed and trips then
    turn(breaker, breaker.trips + 1, now + math.min(rules.cooldownMs * 2 ^ breaker.trips, rules.maxCooldownMs))
  end
end

local function changeBreaker(change)
  local breaker, event = breakerAt(change.key), change.event
  local from = phaseOf(breaker)
  if event == 'rest' then breaker.restUntil = math.max(breaker.restUntil, now + change.restMs)
  elseif event == 'success' or event == 'failure' then
    if change.epoch == breaker.epoch then observe(breaker, event == 'failure', change.rules) end
  elseif event == 'open' then
    turn(breaker, math.max(1, breaker.trips), 0)
    breaker.held = true
  else
    if breaker.trips > 0 or event == 'reset' then turn(breaker, event == 'reset' and 0 or breaker.trips, 0) end
    breaker.held, breaker.restUntil = false, 0
  end
  redis.call('SET', KEYS[change.key], cjson.encode(breaker))
  if not breaker.held then redis.call('PEXPIRE', KEYS[change.key], whole(change.ttlMs)) end
  return from, phaseOf(breaker)
end
`;
