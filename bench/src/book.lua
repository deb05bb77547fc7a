-- wrk: one booking a call, for a random window of 16 slots.
-- Arguments: the number of pools, the slots in each, "keyed" or "plain", and a seed.

local pools, slots, keyed

function init(args)
  pools, slots, keyed = tonumber(args[1]), tonumber(args[2]), args[3] == "keyed"
  math.randomseed(tonumber(args[4]))
end

local function key_header()
  local random = math.random
  return string.format(
    "Idempotency-Key: %08x-%04x-4%03x-8%03x-%06x%06x\r\n",
    random(0, 0x7fffffff), random(0, 0xffff), random(0, 0xfff), random(0, 0xfff),
    random(0, 0xffffff), random(0, 0xffffff)
  )
end

-- Written out by hand: wrk shares the cores with the server, and wrk.format is slow.
function request()
  local first = math.random(0, slots - 16)
  local body = string.format('{"window":{"first":%d,"last":%d}}', first, first + 15)
  return string.format(
    "POST /v1/pools/p%d/requests HTTP/1.1\r\nHost: localhost\r\n"
      .. "Content-Type: application/json\r\n%sContent-Length: %d\r\n\r\n%s",
    math.random(0, pools - 1), keyed and key_header() or "", #body, body
  )
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    "RESULT %d %d %d %d\n", summary.requests, summary.duration, latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout
  ))
end
