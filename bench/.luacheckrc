std = "luajit"
files["src/book.lua"] = { globals = { "init", "request", "done" } }
files["src/baseline/take.lua"] = { read_globals = { "redis", "KEYS", "ARGV" } }
