--- Reading a simulation without changing it.
local Instance = require "moonwarp.simulation.instance"
local errors = require "moonwarp.util.errors"
local events = require "moonwarp.simulation.events"
local journal = require "moonwarp.simulation.journal"
local keys = require "moonwarp.protocol.keys"
local next = require("moonwarp.util.standard").next
local pretty = require "moonwarp.util.pretty"
local transfer = require "moonwarp.protocol.transfer"
local tables = require "moonwarp.util.tables"

local reading = {}

local endings = {
  drained = ", no events left",
  stopped = ", stopped by the model",
  interrupted = ", interrupted",
}

--- Where the simulation is, in one line.
---@param session mw.Session
---@return string
function reading.status(session)
  local stage = session:stage()
  if session.closed then return stage.model.name .. ", closed" end
  local count = stage.events
    and (", %.0f event%s handled"):format(stage.events, stage.events == 1 and "" or "s")
  return ("%s at time %s%s%s"):format(
    stage.model.name,
    pretty.number(stage.time, 6),
    count or "",
    endings[stage.reason] or ""
  )
end

---@param session mw.Session
---@param id integer 0 for every LP
---@param most number
---@return mw.Event[]
function reading.pending(session, id, most)
  local all, total = {}, 0
  for _, reply in
    ipairs(session:live():call { module = "inspect", action = "pending", id = id, most = most })
  do
    total = total + reply.count
    for _, event in ipairs(transfer.unpack(reply.events)) do
      all[#all + 1] = event
    end
  end
  table.sort(all, function(a, b) return keys.less(a.key, b.key) end)
  local list = {}
  for i = 1, math.min(#all, most) do
    list[i] = events.adopt(all[i])
  end
  local rest = total > #list and ("... and %.0f more"):format(total - #list)
  return events.list(list, rest or total == 0 and "no events are pending" or nil)
end

local function gather_rows(session)
  local streams = {}
  local function on_row(stream, time, id, row)
    row.time, row.lp = time, id
    streams[stream] = streams[stream] or {}
    table.insert(streams[stream], row)
  end
  local silent = journal.replay(function()
    local instance = Instance.silent(session.options, session.hooks)
    instance.on_row = on_row
    return instance
  end, journal.first(session.stages, #session.stages))
  silent:guard(silent.result, silent, true)
  silent:release()
  return streams
end

--- Rows are not kept as the run goes, where they would cost every simulation time and memory.
---@param session mw.Session
---@param stream any
---@return table[]
function reading.emitted(session, stream)
  session.rows = session.rows or gather_rows(session)
  local rows = session.rows[stream]
  if rows then
    return tables.map(rows, function(row) return tables.merge(row) end)
  end
  if not next(session.rows) then errors.usage "the model has emitted no rows so far" end
  errors.usage(
    "no rows have been emitted to %s%s",
    errors.show(stream),
    errors.suggest(stream, session.rows)
  )
end

return reading
