--- What lies behind a user's simulation: its journal, and an instance that has got to the end of
--- it. Only the journal has to last: an instance that has failed or gone too far is dropped, and
--- the next use replays the journal in a new one.
local File = require "moonwarp.output.file"
local Instance = require "moonwarp.simulation.instance"
local Recent = require "moonwarp.snapshot.recent"
local errors = require "moonwarp.util.errors"
local events = require "moonwarp.simulation.events"
local filter = require "moonwarp.protocol.filter"
local journal = require "moonwarp.simulation.journal"
local keys = require "moonwarp.protocol.keys"
local routing = require "moonwarp.simulation.routing"
local tables = require "moonwarp.util.tables"

---@class mw.Listener
---@field filter mw.Filter
---@field states? boolean whether it needs them
---@field take fun(event: mw.Event, key: string)
---@field file? mw.File

---@class mw.Session
---@field given mw.Options as the user gave them
---@field options mw.ResolvedOptions
---@field hooks mw.Hooks
---@field stages mw.Stage[]
---@field instance? mw.Instance
---@field recent mw.Recent
---@field saver? mw.Saver
---@field tracer? mw.Listener
---@field has_ranks? boolean
---@field busy? boolean one of the simulation's methods is under way
---@field closed? boolean
---@field written table<string, string> by stream, the files of the instances that were dropped
---@field stepping? boolean steps are being shown, so the tracer need not show them
---@field rows? table<string, table[]> every stream, if they have been gathered since the last move
local Session = {}
Session.__index = Session

local AFTER_A_FAILURE = [[
The simulation is just before that event. sim:pending() and sim:state(id) show it;
after an edit, sim:reload() and go on.]]
local SPECULATIVE = "If it is not pending, it was speculative, and a rollback would have undone it."

--- A session without an instance yet.
---@param model mw.Model
---@param given? mw.Options
---@param hooks mw.Hooks
---@return mw.Session
function Session.new(model, given, hooks)
  local options = require "moonwarp.simulation.options"
  local plan = options.has_snapshots(given)
      and require("moonwarp.simulation.snapshots").plan(model, given --[[@as mw.Options]])
    or { given = given, options = options.resolve(model, given) }
  given = tables.merge(plan.given)
  given.params = given.params and tables.merge(given.params)
  return setmetatable({
    given = given,
    options = plan.options,
    hooks = hooks,
    saver = plan.saver,
    stages = { journal.begin(model, plan.options.params, plan.origin) },
    recent = Recent.new(plan.options),
    written = {},
  }, Session)
end

---@private
function Session:new_instance()
  local instance = Instance.new(self.options, self.hooks)
  instance.saver, instance.recent = self.saver, not instance.has_ranks and self.recent or nil
  return instance
end

--- Calls `work(self, ...)`, and closes the session if that fails.
---@param work function
function Session:begin(work, ...)
  local ok, problem = pcall(work, self, ...)
  if ok then return end
  self:drop()
  self:close()
  error(problem, 0)
end

--- Makes the first instance, whose set-up begins the journal.
function Session:start()
  local instance = self:new_instance()
  instance:guard(journal.start, instance, self.stages)
  self.recent:expect_cost(instance.setup_seconds / 2)
  self.instance, self.has_ranks, self.stages[1].shape = instance, instance.has_ranks, instance.shape
end

---@return mw.Stage
function Session:stage() return self.stages[#self.stages] end

---@param text string
function Session:hint(text)
  if self.hooks.hint then self.hooks.hint(text) end
end

--- Releases the instance, if there is one.
function Session:drop()
  local instance = self.instance
  if not instance then return end
  for name, stream in pairs(instance.output.streams) do
    self.written[name] = stream.path
  end
  instance:release()
  self.instance = nil
end

--- The instance, made by a replay if need be.
---@return mw.Instance
function Session:live()
  if self.instance then return self.instance end
  if self.has_ranks then
    errors.fail "the simulation has failed, and one on ranks cannot go back"
  end
  self.recent:keep_to(self.stages)
  self.instance = journal.replay(function(snapshot)
    -- The replay writes the files again, but perhaps not every one.
    local kept = snapshot and snapshot.marks.streams or {}
    for name, path in pairs(self.written) do
      if not kept[name] then os.remove(path) end
    end
    return self:new_instance()
  end, self.stages, self.recent)
  return self.instance
end

--- Calls `work(instance, ...)`. If that raises, the simulation is left just before the event at
--- fault, or else where it was.
---@param work function
---@return any
function Session:attempt(work, ...)
  local instance = self:live()
  local ok, value = pcall(work, instance, ...)
  if ok then return value end
  self:drop()
  if instance.failed_at and not self.has_ranks then
    journal.end_before(self:stage(), instance.failed_at)
    if not instance.muted then self:hint(AFTER_A_FAILURE) end
    if errors.status(value) == errors.INTERRUPTED and self.options.engine ~= "sequential" then
      self:hint(SPECULATIVE)
    end
  end
  error(value, 0)
end

--- Runs to a bound, or less far if a limit, Ctrl-C or the model says so.
---@param bound string
---@param listener? mw.Listener
---@param limit? integer see `mw.RunRequest`
---@param reach_end? boolean likewise
function Session:advance(bound, listener, limit, reach_end)
  local time, listeners = keys.open(bound).time, { self.tracer }
  listeners[#listeners + 1] = listener
  local request = { limit = limit, bound = bound ~= keys.after_time(time) and bound or nil }
  request.reach_end = reach_end
  -- The workers can apply one filter. With two listeners they record every event.
  for i, each in ipairs(listeners) do
    request.record, request.states = i == 1 and each.filter or {}, request.states or each.states
  end
  self:live().on_event = function(bytes)
    local event, key = events.adopt(routing.decode(bytes))
    for _, each in ipairs(listeners) do
      if
        filter.accepts(each.filter, event.time, event.lp, event.kind, event.name, event.sender)
      then
        each.take(event, key)
      end
    end
  end
  self.rows = nil
  self.instance.change, self.instance.subject = self:stage().change, self:stage().subject
  local ok, problem = pcall(self.attempt, self, Instance.run, time, request)
  if ok then
    self.instance.on_event = nil
    -- A step or a watch that finds no event leaves the clock where `run` took it.
    if listener and self.instance:progress().time < self:stage().time then
      self.instance:set_clock(self:stage())
    end
    journal.note_end(self.instance, self:stage(), bound)
  end
  if self.tracer and self.tracer.file then self.tracer.file:flush() end
  if not ok then error(problem, 0) end
end

--- Makes a change and adds it to the journal, or raises with nothing changed.
---@param what string the method
---@param change table
---@return mw.Stage
function Session:change(what, change)
  change.sequence = self:stage().change.sequence + 1
  local problem = self:attempt(journal.apply, change)
  if problem then
    if change.module == "reload" then self:drop() end
    errors.usage("%s: %s", what, problem)
  end
  local stage = tables.merge(self:stage())
  stage.change, stage.bound, stage.shape = change, nil, self.instance.shape
  self.stages[#self.stages + 1], self.rows = stage, nil
  return stage
end

--- Goes to the end of another journal, or if that fails stays with this one.
---@param stages mw.Stage[]
function Session:move(stages)
  local before = self.stages
  self:drop()
  self.stages, self.rows = stages, nil
  local ok, problem = pcall(self.live, self)
  if not ok then
    self.stages = before
    error(problem, 0)
  end
  local undone = {}
  for i = #stages + 1, #before do
    undone[#undone + 1] = ("the %s at time %.6g"):format(
      before[i].change.action,
      before[i - 1].time
    )
  end
  if #undone > 3 then undone = { #undone .. " sends, sets or reloads" } end
  if undone[1] then self:hint("That undid " .. table.concat(undone, ", ") .. ".") end
end

---@param selection mw.Selection|{ file?: string } is changed
function Session:start_tracer(selection)
  local path, where = selection.file, selection.where
  selection.file = nil
  if path ~= nil and type(path) ~= "string" then
    errors.usage("trace: file must be a path, not %s", errors.show(path))
  end
  if path then
    local stage = self:stage()
    local options = tables.merge(self.options, { params = stage.params })
    require("moonwarp.output.destinations").check_run(stage.model, options, path)
  end
  local tracer =
    { filter = filter.compile("trace", selection, self:stage().shape), states = where ~= nil }
  tracer.file = path and File.new(path)
  function tracer.take(event)
    if where and not where(event, event.state) then return end
    if path then
      tracer.file:write(events.trace_line(event))
    elseif not self.stepping then
      self.instance:show(tostring(event) .. "\n")
    end
  end
  self:set_tracer(tracer)
  if path then tracer.file:start(events.TRACE_HEADING) end
end

---@param tracer? mw.Listener
function Session:set_tracer(tracer)
  if self.tracer and self.tracer.file then self.tracer.file:close() end
  self.tracer = tracer
end

--- Writes the page if there is to be one, and frees everything even if that fails.
function Session:close()
  local page = not self.closed and self.instance and self.options.report
  local written, problem = true, nil
  if page then
    written, problem = pcall(require "moonwarp.simulation.reporting", self, page)
  end
  local instance = self.instance
  self.closed, self.instance, self.rows = true, nil, nil
  self:set_tracer(nil)
  self.recent:clear()
  if self.saver then self.saver:close() end
  if instance then instance:close() end
  if not written then error(problem, 0) end
end

return Session
