std = "luajit"
max_line_length = 100
codes = true
self = false
exclude_files = { "build/**", "build-*/**" }

-- A model or a script may use these names for anything; see moonwarp.util.standard.
files["lua/**"] = { not_globals = { "load", "module", "next" } }
files["tests/**/*_spec.lua"] = { std = "+busted" }
files["tests/support/**"] = { std = "+busted" }
