std = "luajit"
files["src/measure/load/calls.lua"] = { globals = { "init", "request", "done" } }
files["src/baseline/take.lua"] = { read_globals = { "redis", "KEYS", "ARGV" } }
