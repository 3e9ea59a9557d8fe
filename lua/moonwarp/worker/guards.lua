--- For `moonwarp check`: makes it an error for a model to reach outside the simulation, by the
--- clock or by a write that no rollback could take back.

local guards = {}

local CLOCK = "%s reads the real clock, so no two runs agree; use lp.now or a parameter"
local WRITE = "%s cannot be undone, and a rollback repeats it; use print or lp:emit"

local in_setup, caught = true, nil

local function guard(library, field, name, message, applies)
  local real = library[field]
  library[field] = function(...)
    if not applies(...) then return real(...) end
    caught = message:format(name)
    error(caught, 0)
  end
end

local function in_handler() return not in_setup end

--- Call before setup, so that the model cannot keep the real functions.
function guards.install()
  guard(os, "time", "os.time", CLOCK, function(date) return date == nil end)
  guard(os, "date", "os.date", CLOCK, function(_, time) return time == nil end)
  guard(os, "clock", "os.clock", CLOCK, in_handler)
  for _, name in ipairs { "execute", "exit", "remove", "rename", "tmpname" } do
    guard(os, name, "os." .. name, WRITE, in_handler)
  end
  guard(io, "popen", "io.popen", WRITE, in_handler)
  guard(io, "write", "writing to a file", WRITE, in_handler)
  guard(getmetatable(io.stdout).__index, "write", "writing to a file", WRITE, in_handler)
  guard(
    io,
    "open",
    "opening a file for writing",
    WRITE,
    function(_, mode) return not in_setup and type(mode) == "string" and mode:find "[wa+]" end
  )
  guard(
    io,
    "output",
    "opening a file for writing",
    WRITE,
    function(file) return not in_setup and type(file) == "string" end
  )
end

function guards.end_setup() in_setup = false end

--- Raises again what the model may have caught with pcall.
function guards.verify()
  if caught then error(caught, 0) end
end

return guards
