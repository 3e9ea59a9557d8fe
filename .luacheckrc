std = "luajit"
max_line_length = 100
codes = true
self = false
exclude_files = { "build/**", "build-*/**" }

files["tests/**/*_spec.lua"] = { std = "+busted" }
files["tests/support/**"] = { std = "+busted" }
