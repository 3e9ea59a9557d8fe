--- Where a run's time went, as a table.
local format = require "moonwarp.util.format"

local MOST_HANDLERS = 40
local COLUMNS = "%13s  %6s  %11s"
local PARTS = {
  { "payloads", "payloads" },
  { "state", "saving state" },
  { "collector", "collector" },
  { "kernel", "kernel" },
}

---@param timing mw.Timing
---@param is_parallel boolean
---@return string
return function(timing, is_parallel)
  local total, events = 0, 0
  for _, handler in ipairs(timing.handlers) do
    total, events = total + handler.seconds, events + handler.count
  end
  for _, seconds in pairs(timing.parts) do
    total = total + seconds
  end
  local rows = { { "", COLUMNS:format("events", "share", "ns an event") } }
  local function add(name, count, seconds, over)
    local share, each = total > 0 and seconds / total or 0, over > 0 and seconds / over or 0
    rows[#rows + 1] = {
      name,
      COLUMNS:format(
        count,
        ("%.1f%%"):format(share * 100),
        format.number(math.floor(each * 1e9 + 0.5))
      ),
    }
  end
  local rest = { count = 0, seconds = 0 }
  for i, handler in ipairs(timing.handlers) do
    if i <= MOST_HANDLERS then
      add(
        handler.kind .. " " .. handler.event,
        format.number(handler.count),
        handler.seconds,
        handler.count
      )
    else
      rest.count, rest.seconds = rest.count + handler.count, rest.seconds + handler.seconds
    end
  end
  if rest.count > 0 then
    add("other handlers", format.number(rest.count), rest.seconds, rest.count)
  end
  for _, part in ipairs(PARTS) do
    local waits = is_parallel and part[1] == "kernel"
    add(waits and "kernel, and waiting" or part[2], "", timing.parts[part[1]], events)
  end
  local lines = format.places(timing.uncompiled)
  return "timing\n"
    .. format.columns(rows, "  ")
    .. (lines ~= "" and "not compiled\n" .. lines .. "\n" or "")
end
