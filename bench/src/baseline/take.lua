-- Redis: takes the lowest free slot in a window and records the request, atomically.
-- KEYS: the free slots (a sorted set), the requests (a hash). ARGV: first, last, id, record.

local slot = redis.call("ZRANGE", KEYS[1], ARGV[1], ARGV[2], "BYSCORE", "LIMIT", 0, 1)[1]
if slot then
  redis.call("ZREM", KEYS[1], slot)
end
redis.call("HSET", KEYS[2], ARGV[3], ARGV[4] .. (slot or ""))
return slot
