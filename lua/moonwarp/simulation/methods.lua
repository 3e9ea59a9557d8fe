--- A simulation as its user sees it: each method checks its arguments, and leaves the work to the
--- session. The comments on the methods are what `help` shows at the prompt.
local Workers = require "moonwarp.host.workers"
local Instance = require "moonwarp.simulation.instance"
local Session = require "moonwarp.simulation.session"
local errors = require "moonwarp.util.errors"
local filter = require "moonwarp.protocol.filter"
local journal = require "moonwarp.simulation.journal"
local interruption = require "moonwarp.simulation.interruption"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local reading = require "moonwarp.simulation.reading"
local transfer = require "moonwarp.protocol.transfer"
local stepping = require "moonwarp.simulation.stepping"
local tables = require "moonwarp.util.tables"

local show = errors.show

local methods = {}

---@type table<mw.Simulation, mw.Session>
local sessions = setmetatable({}, { __mode = "k" })

---@class mw.Simulation
local sim = {}

local meta =
  { __index = sim, __tostring = function(self) return reading.status(sessions[self]) end }

local WITH_RANKS =
  { run = true, state = true, result = true, now = true, save = true, report = true, close = true }
--- The methods that handle events, and that Ctrl-C can therefore end early.
local FORWARD = { run = true, step = true, watch = true }
local PENDING_SHOWN = 20

---@param session mw.Session
---@return mw.Simulation
function methods.wrap(session)
  local wrapped = setmetatable({}, meta)
  sessions[wrapped] = session
  return wrapped
end

---@param value any
---@return boolean
function methods.is(value) return sessions[value] ~= nil end

---@param simulation mw.Simulation
---@return mw.Shape
function methods.shape_of(simulation) return sessions[simulation]:stage().shape end

--- Closes every simulation that is still open, which writes the rows that `finish` emitted. If some
--- fail, the others are closed all the same, and the last failure is raised.
function methods.close_all()
  local failure
  for simulation in pairs(sessions) do
    local ok, problem = pcall(simulation.close, simulation)
    if not ok then failure = problem end
  end
  if failure then error(failure, 0) end
end

--- Calls `work(session)` as the method `name`, with Ctrl-C counted.
local function within(self, name, work)
  local session = sessions[self]
  if not session then errors.usage("use a colon, as in sim:%s(...)", name) end
  if session.closed and name ~= "close" then errors.usage "the simulation is closed" end
  if session.busy then errors.usage("sim:%s cannot be called while the simulation runs", name) end
  if session.has_ranks and not WITH_RANKS[name] then
    errors.usage("sim:%s does not work with ranks; use threads, which give the same answer", name)
  end
  if FORWARD[name] then interruption.check() end
  local was_deferred = interruption.deferred
  session.busy, interruption.deferred = true, true
  local ok, value = pcall(Workers.catching_interrupts, function()
    local outcome = work(session)
    if FORWARD[name] then
      local interrupted = native.interrupts() > 0 or session:stage().reason == "interrupted"
      interruption.note(interrupted, session.saver and session.saver.terminated)
    end
    return outcome
  end)
  session.busy, interruption.deferred = false, was_deferred
  if not ok then error(value, 0) end
  return value
end

local function check_id(session, id)
  local lps = session:stage().shape.lps
  if type(id) == "number" and id % 1 == 0 and id >= 1 and id <= lps then return id end
  errors.usage("there is no LP %s; ids run from 1 to %d", show(id), lps)
end

local function check_count(name, count)
  if type(count) == "number" and count % 1 == 0 and count >= 0 then return count end
  errors.usage("%s needs a whole number of events, not %s", name, show(count))
end

local function check_end(session, name, time)
  local now = session:stage().time
  time = time or math.max(session.options.end_time, now)
  if type(time) == "number" and time >= now then return time end
  local hint = type(time) == "number" and time >= 0 and "; sim:rewind goes back" or ""
  errors.usage("%s needs a time of at least %s, not %s%s", name, show(now), show(time), hint)
end

local function pack(name, value)
  local ok, packed = pcall(transfer.pack, value)
  if not ok then errors.usage("%s: %s", name, (packed:gsub(";.*", ""))) end
  return packed
end

--- Handles every event up to and including `time`. By default that is the run's end time. Ctrl-C
--- ends it early, at a point from which it can go on.
---@param time? number
---@return mw.Simulation
function sim:run(time)
  within(self, "run", function(session)
    local function advance()
      session:advance(keys.after_time(check_end(session, "run", time)), nil, nil, time ~= nil)
    end
    if not session.saver then return advance() end
    session.saver:catching_signals(function()
      advance()
      require("moonwarp.simulation.snapshots").save(session)
    end)
  end)
  return self
end

--- Handles the next `n` events, or one. It returns them, with what each changed and did, and at the
--- prompt shows them.
---@param n? integer
---@return mw.Event[]
function sim:step(n)
  return within(
    self,
    "step",
    function(session) return stepping.step(session, check_count("step", n or 1)) end
  )
end

--- Runs until just after an event for which `condition(event, state)` holds. It returns that event,
--- or nil if there was none up to `time`, by default the end time. The condition may also be a
--- filter as for `trace`, which is quicker:
---     sim:watch(function(event, state) return state.waiting > 10 end)
---     sim:watch { lp = 3, event = "depart" }
---@param condition mw.Selection|fun(event: mw.Event, state: table): any
---@param time? number
---@return mw.Event?
function sim:watch(condition, time)
  return within(self, "watch", function(session)
    local selection = type(condition) == "function" and { where = condition } or condition
    if type(selection) ~= "table" then
      errors.usage("watch needs a function or a filter, not %s", show(condition))
    end
    local compiled = filter.compile("watch", selection, session:stage().shape)
    return stepping.watch(session, compiled, selection.where, check_end(session, "watch", time))
  end)
end

--- Shows events from now on, as they are handled. `sim:trace(false)` ends that. The filter may have
--- `lp`, `kind`, `event` and `sender` (each a value or a list), the times `from` and `to`, a
--- function `where(event, state)`, and a `file` to write instead:
---     sim:trace { lp = { 1, 2 }, from = 50 }
---@param selection? mw.Selection|{ file?: string }|boolean
---@return mw.Simulation
function sim:trace(selection)
  within(self, "trace", function(session)
    if selection == false then return session:set_tracer(nil) end
    if selection ~= nil and selection ~= true and type(selection) ~= "table" then
      errors.usage("trace needs a filter or false, not %s", show(selection))
    end
    session:start_tracer(tables.merge(selection ~= true and selection or nil))
  end)
  return self
end

--- The simulation's time.
---@return number
function sim:now()
  return within(self, "now", function(session) return session:stage().time end)
end

--- A copy of an LP's state, as a table.
---@param id integer
---@return table
function sim:state(id)
  return within(self, "state", function(session)
    local request = { module = "inspect", action = "state", id = check_id(session, id) }
    return transfer.unpack(session:live():ask(id, request))
  end)
end

--- An LP's processes, each with the line at which it waits, what for, and copies of its locals.
---@param id integer
---@return mw.ProcessView[]
function sim:processes(id)
  return within(self, "processes", function(session)
    id = check_id(session, id)
    return require("moonwarp.simulation.processes").list(session:live(), id)
  end)
end

--- The events that wait for an LP, in order. Without `id`, the next 20 of any LP. `most` sets
--- another limit.
---@param id? integer
---@param most? integer
---@return mw.Event[]
function sim:pending(id, most)
  return within(self, "pending", function(session)
    most = most and check_count("pending", most) or id and math.huge or PENDING_SHOWN
    return reading.pending(session, id and check_id(session, id) or 0, most)
  end)
end

--- The result so far. It runs the `finish` handlers on copies, so it changes nothing.
---@return mw.Result
function sim:result()
  return within(self, "result", function(session)
    local read = session:attempt(function(instance) return instance:result() end)
    read.model, read.params = session:stage().model.name, tables.merge(session:stage().params)
    return read
  end)
end

--- The rows that `lp:emit` has added to a stream so far. Each has `time` and `lp` too:
---     mw.plot(sim:emitted "queue", { y = "length" })
---@param stream string
---@return table[]
function sim:emitted(stream)
  return within(self, "emitted", function(session) return reading.emitted(session, stream) end)
end

--- Writes one HTML page about the run so far: its course over time, its distributions, and a map
--- of each group that has `show`. It changes nothing.
---@param file string
---@return mw.Simulation
function sim:report(file)
  within(
    self,
    "report",
    function(session) require "moonwarp.simulation.reporting"(session, file) end
  )
  return self
end

--- Sends an event from outside the model. It arrives at LP `to` after `delay`.
---@param to integer
---@param delay number
---@param name string
---@return mw.Simulation
function sim:send(to, delay, name, ...)
  local values = { name, n = select("#", ...) + 1, ... }
  within(self, "send", function(session)
    local now = session:stage().time
    if session:stage().reason == "stopped" then
      errors.usage "send: the model has stopped the run; rewind to before that"
    end
    if type(delay) ~= "number" then
      errors.usage("send: the delay must be a number of at least 0, not %s", show(delay))
    end
    local stage = session:change("send", {
      module = "intervene",
      action = "send",
      to = check_id(session, to),
      delay = delay,
      instant = now + delay == now,
      values = pack("send", values),
    })
    stage.reason = "end_time"
    session.instance:set_clock(stage)
  end)
  return self
end

--- Changes an LP's state. `changes` is a table of fields to assign, or a function that edits the
--- state:
---     sim:set(3, { busy = false })
---     sim:set(3, function(state) state.line[1].priority = 9 end)
---@param id integer
---@param changes table|fun(state: any)
---@return mw.Simulation
function sim:set(id, changes)
  within(self, "set", function(session)
    check_id(session, id)
    if type(changes) ~= "table" and type(changes) ~= "function" then
      errors.usage("set needs a table of fields or a function, not %s", show(changes))
    end
    session:change(
      "set",
      { module = "intervene", action = "set", id = id, changes = pack("set", changes) }
    )
  end)
  return self
end

--- Takes up edited handlers, and keeps the states and pending events. It reads the model's file and
--- modules again, or takes `model` instead.
---@param model? mw.Model|string
---@return mw.Simulation
function sim:reload(model)
  within(
    self,
    "reload",
    function(session) require("moonwarp.simulation.reloading").reload(session, model) end
  )
  return self
end

--- Goes back to an earlier `time`. Sends, sets and reloads made up to then stay, and later ones are
--- undone. Without a time it goes back to before all of them.
---@param time? number
---@return mw.Simulation
function sim:rewind(time)
  within(self, "rewind", function(session)
    if time == nil then return session:move(journal.until_change(session.stages, 1)) end
    local now = session:stage().time
    local start = journal.start_of(session.stages).time
    if type(time) ~= "number" or not (time >= start and time <= now) then
      errors.usage("rewind needs a time from %s to %s, not %s", show(start), show(now), show(time))
    end
    session:move(journal.until_time(session.stages, time))
  end)
  return self
end

--- Goes back `n` events, or one. Sends, sets and reloads made up to then stay.
---@param n? integer
---@return mw.Simulation
function sim:back(n)
  within(self, "back", function(session)
    n = check_count("back", n or 1)
    local handled = session:stage().events or session:live():progress().events
    local most = handled - journal.start_of(session.stages).events
    if n > most then
      local since = most < handled and " since the snapshot" or ""
      errors.usage("back: only %.0f events have been handled%s", most, since)
    end
    local function make() return Instance.silent(session.options, session.hooks) end
    session:move(journal.until_event(session.stages, handled - n, make, session.recent))
  end)
  return self
end

--- A second simulation with the same history, to try something else. It writes none of this one's
--- files. `options` may give it its own, or another engine. With `params`, `setup` runs again
--- with those, and the states and pending events stay, as in a reload:
---     local busier = sim:fork { params = { rate = 2 } }
---@param options? mw.Options
---@return mw.Simulation
function sim:fork(options)
  return within(self, "fork", function(session)
    local fork = require("moonwarp.simulation.forking").fork(session, options)
    return methods.wrap(fork)
  end)
end

--- Writes a snapshot, from which the option `resume` goes on. The folder must be new, empty or a
--- snapshot's. By default it is that of the option `save`.
---@param folder? string
---@return mw.Simulation
function sim:save(folder)
  within(
    self,
    "save",
    function(session) require("moonwarp.simulation.snapshots").save(session, folder) end
  )
  return self
end

--- Finishes the output files and frees everything. Closing twice is harmless.
function sim:close() within(self, "close", Session.close) end

return methods
