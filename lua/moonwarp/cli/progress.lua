--- The progress line of a run, on a terminal's standard error.
local format = require "moonwarp.util.format"
local native = require "moonwarp_bindings.native"

local progress = {}

local STANDARD_ERROR, QUIET_SECONDS, REDRAW_SECONDS = 2, 0.25, 0.2

--- The time left is judged by the pace since the `first` tick, and not since time 0, because a run
--- may have started from a snapshot.
local function describe(now, first, until_time)
  local stats = now.stats
  local parts = {
    "time " .. format.number(now.time) .. (until_time < math.huge and " of " .. format.number(
      until_time
    ) or ""),
    format.scaled(stats.events_per_second) .. "events/s",
    ("%.0f%% efficient"):format(stats.efficiency * 100),
  }
  if now.time > first.time and until_time < math.huge then
    local pace = (stats.seconds - first.seconds) / (now.time - first.time)
    parts[4] = format.duration(math.ceil(pace * (until_time - now.time))) .. " left"
  end
  return table.concat(parts, ", ")
end

--- Adds the line to a run's hooks, and returns a function that erases it once the run is over.
---@param hooks mw.Hooks
---@return fun()
function progress.attach(hooks)
  local shown, due, line_open = false, nil, false
  local first, latest -- ticks of the run
  local function erase()
    if shown then io.stderr:write "\r\27[K" end
    shown = false
  end
  function hooks.warn(text)
    erase()
    io.stderr:write("moonwarp: ", text, "\n")
  end
  local function finish()
    erase()
    due, line_open, latest = nil, false, nil
  end
  if not native.is_terminal(STANDARD_ERROR) or os.getenv "TERM" == "dumb" then return finish end
  function hooks.before_print(text)
    erase()
    line_open = text:sub(-1) ~= "\n"
  end
  function hooks.progress(now, until_time)
    local tick = { time = now.time, seconds = now.stats.seconds }
    -- If either has gone back, this is another run, or one that has been rewound.
    if not latest or tick.time < latest.time or tick.seconds < latest.seconds then first = tick end
    latest = tick
    due = due or native.seconds() + QUIET_SECONDS
    if native.seconds() < due or line_open then return end
    local stopping = native.interrupts() > 0 and "stopping; Ctrl-C again ends a stuck handler"
    io.stderr:write("\r", stopping or describe(now, first, until_time), "\27[K")
    shown, due = true, native.seconds() + REDRAW_SECONDS
  end
  return finish
end

return progress
