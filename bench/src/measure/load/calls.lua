-- The calls that wrk makes. Arguments: a kind of call from the table below, the number of pools,
-- the slots in each, a seed, and a file whose lines are "day DATE", "key SECRET" or "ids IDS".
-- There is a line of keys and of ids for each pool. Its ids stay in one string, because Lua's
-- collector would take time from the server to visit them one by one.

local ID_LENGTH = 36
local random, format = math.random, string.format
local pools, slots, make_call
local given = { day = {}, key = {}, ids = {} }

local function any(list)
  return list[random(#list)]
end

-- Written out by hand: wrk shares the cores with the server, and wrk.format is slow.
local function get(path, headers)
  return format("GET %s HTTP/1.1\r\nHost: localhost\r\n%s\r\n", path, headers)
end

local function post(path, headers, body)
  return format(
    "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n%sContent-Length: %d\r\n\r\n%s",
    path, headers, #body, body
  )
end

local function any_request(pool)
  local ids = given.ids[pool + 1]
  local last = ID_LENGTH * random(#ids / ID_LENGTH)
  return format("/v1/pools/p%d/requests/%s", pool, ids:sub(last - ID_LENGTH + 1, last))
end

local function book(pool, headers, body)
  return post(format("/v1/pools/p%d/requests", pool), headers, body)
end

local function idempotency_key()
  return format(
    "Idempotency-Key: %08x-%04x-4%03x-8%03x-%06x%06x\r\n",
    random(0, 0x7fffffff), random(0, 0xffff), random(0, 0xfff), random(0, 0xfff),
    random(0, 0xffffff), random(0, 0xffffff)
  )
end

local function by_index(headers)
  local first = random(0, slots - 16)
  return book(random(0, pools - 1), headers, format('{"window":{"first":%d,"last":%d}}', first, first + 15))
end

local function two_hours(more)
  local day, hour = any(given.day), random(8, 14)
  return format('{"window":{"from":"%sT%02d:00","to":"%sT%02d:00"}%s}', day, hour, day, hour + 2, more)
end

local function by_time(more)
  return book(random(0, pools - 1), "", two_hours(more))
end

local function doctor(doctors)
  return format(',"resources":["Doctor %d"]', random(0, doctors - 1))
end

local function desk_key(pool)
  return format("Authorization: Bearer %s\r\n", given.key[pool + 1])
end

local function list_day(pool, key)
  local day = given.day[random(5)]
  return get(format("/v1/pools/p%d/requests?from=%s&to=%s&order=slot", pool, day, day), key)
end

-- Of five calls, one lists a day, one cancels and three book, each with its pool's own key.
local function mix()
  local pool, dice = random(0, pools - 1), random(5)
  local key = desk_key(pool)
  if dice == 1 then
    return list_day(pool, key)
  elseif dice == 2 then
    return post(any_request(pool) .. "/cancel", key, "")
  end
  local reference = format(',"reference":"visit-%d"', random(1000000))
  return book(pool, key .. idempotency_key(), two_hours(doctor(3) .. reference))
end

local function openings(pool, headers, from, to, doctors, more)
  local query = format("from=%s&to=%s&resource=Doctor+%d&%s", from, to, random(0, doctors - 1), more)
  return get(format("/v1/pools/p%d/openings?%s", pool, query), headers)
end

-- Of ten calls, three list a day's openings, five book, one cancels and one lists a day.
local function desk()
  local pool, dice, minutes = random(0, pools - 1), random(10), 15 * random(4)
  local key = desk_key(pool)
  if dice == 1 then
    return list_day(pool, key)
  elseif dice == 2 then
    return post(any_request(pool) .. "/cancel", key, "")
  elseif dice <= 5 then
    local day = any(given.day)
    return openings(pool, key, day, day, 3, format("minutes=%d&every=15", minutes))
  end
  local terms = format(',"minutes":%d,"reference":"visit-%d"', minutes, random(1000000))
  return book(pool, key .. idempotency_key(), two_hours(doctor(3) .. terms))
end

local kinds = {
  plain = function() return by_index("") end,
  keyed = function() return by_index(idempotency_key()) end,
  read = function() return get(any_request(0), "") end,
  timed = function() return by_time("") end,
  doctor = function() return by_time(doctor(10)) end,
  long = function() return by_time(',"minutes":60') end,
  mix = mix,
  desk = desk,
  openings = function()
    return openings(0, "", "2036-07-01", "2036-07-31", 10, "minutes=45")
  end,
}

function init(args)
  make_call, pools, slots = kinds[args[1]], tonumber(args[2]), tonumber(args[3])
  math.randomseed(tonumber(args[4]))
  for line in io.lines(args[5]) do
    local kind, value = line:match("(%a+) (.*)")
    table.insert(given[kind], value)
  end
end

function request()
  return make_call()
end

function done(summary, latency)
  local errors = summary.errors
  io.write(format(
    "RESULT %d %d %d %d\n", summary.requests, summary.duration, latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout
  ))
end
