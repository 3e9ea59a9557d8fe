--- A simulation's journal: the list of stages by which it got to where it is. Runs repeat exactly,
--- so that is all that it takes to get there again, or to any point on the way.
local build = require "moonwarp.simulation.build"
local errors = require "moonwarp.util.errors"
local kernel = require "moonwarp_bindings.kernel"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local parts = require "moonwarp.snapshot.parts"
local routing = require "moonwarp.simulation.routing"
local tables = require "moonwarp.util.tables"

---@class mw.Stage a change, and then the events that were handled before the next one
---@field change table the workers' request; in the first stage, the packed model and its sources
---@field model mw.Model as last loaded
---@field params table<string, any>
---@field shape mw.Shape
---@field subject? mw.Subject what a snapshot says of the model
---@field origin? mw.Snapshot the one on disk with which the journal begins, if any
---@field bound? string the key before which every pending event was handled; nil if none was
---@field time number this and the next two as they were at the stage's end
---@field reason string
---@field events? integer in all; nil until a replay has counted them

local journal = {}

local START = { time = 0, reason = "end_time", events = 0 }

local function describe_reload(instance, replies)
  local shape = build.common_shape(replies)
  instance.workers:set_handlers(shape, #instance.shape.events)
  shape.quality, instance.shape = instance.shape.quality, shape
  routing.print(instance, shape.printed)
end

local function loaded_sources(instance)
  return instance:call({ module = "sources", action = "loaded" })[1]
end

--- The first stage of a journal.
---@param model mw.Model
---@param params table<string, any>
---@param origin? mw.Snapshot
---@return mw.Stage
function journal.begin(model, params, origin)
  local subject =
    { identity = require("moonwarp.snapshot.identity").of(model, params), params = params }
  local change = { sequence = origin and origin.note.changes or 0 }
  local first =
    { change = change, model = model, params = params, subject = subject, origin = origin }
  return tables.merge(first, origin and origin.clock or START)
end

--- Sets the model up. The first time, it notes the packed model and its sources in the stage, so
--- that a replay builds the same model whatever has been edited since.
---@param instance mw.Instance
---@param first mw.Stage
function journal.build(instance, first)
  local change = first.change
  instance:call { module = "sources", action = "pin", sources = change.sources }
  instance:build(first.model, change.model)
  change.model, change.sources = instance.shape.packed, change.sources or loaded_sources(instance)
  if instance.on_row then instance:call { module = "inspect", action = "keep_rows" } end
end

--- Makes a change, or returns why it cannot be made.
---@param instance mw.Instance
---@param change table
---@return string?
function journal.apply(instance, change)
  local reloads = change.module == "reload"
  if reloads then
    change.graphs = kernel.address(instance.workers.graphs)
    parts.prepare(instance)
  end
  local replies = change.id and { instance:ask(change.id, tables.merge(change)) }
    or instance:call(change)
  for _, reply in ipairs(replies) do
    if reply and reply.problem then return reply.problem end
  end
  instance:discard_result()
  if reloads then
    describe_reload(instance, replies)
    if instance.watches_hidden_state then instance:watch_hidden_state() end
    local inputs = parts.remember(instance)
    change.sources, change.inputs =
      change.sources or loaded_sources(instance), change.inputs or inputs
  end
end

local function apply_again(instance, stage)
  local problem = journal.apply(instance, stage.change)
  if problem then errors.fail("%s", problem) end
end

--- Takes a new instance to the journal's beginning, or to a snapshot within its stage `number`.
---
--- A snapshot replaces what init made. Init still runs, since it may fill setup's tables.
---@param instance mw.Instance
---@param stages mw.Stage[]
---@param snapshot? mw.Snapshot
---@param number? integer
function journal.start(instance, stages, snapshot, number)
  local first, origin = stages[1], stages[1].origin
  snapshot = snapshot or origin
  instance.muted = snapshot ~= nil
  parts.prepare(instance)
  journal.build(instance, first)
  if origin then parts.adopt(instance, origin) end
  instance:init()
  local inputs = parts.remember(instance)
  if origin and not first.subject.inputs then parts.verify(instance, origin, inputs) end
  first.subject.inputs = first.subject.inputs or inputs
  for i = 2, number or 1 do
    if stages[i].change.module == "reload" then apply_again(instance, stages[i]) end
  end
  if not snapshot then return end
  local started = native.seconds()
  parts.read(instance, snapshot, require("moonwarp.simulation.events").TRACE_HEADING)
  instance.setup_seconds = instance.setup_seconds + native.seconds() - started
end

local function check_uninterrupted(instance)
  if instance:progress().reason == "interrupted" then
    errors.interrupt "interrupted while going back"
  end
end

local function replay_stage(instance, stage)
  if stage.bound then
    instance:run(keys.open(stage.bound).time, { bound = stage.bound })
    check_uninterrupted(instance)
  end
  local events = instance:progress().events
  if events ~= (stage.events or events) then
    local message = "%d events led to time %s, but %d in a replay; `moonwarp check` can tell why"
    instance:warn(message:format(stage.events, errors.show(stage.time), events))
  end
  stage.events = events
  instance:set_clock(stage)
end

local function replay_from(make, stages, snapshot, number)
  local instance = make(snapshot or stages[1].origin)
  instance.replaying = true
  instance:guard(function()
    journal.start(instance, stages, snapshot, number)
    for i = number or 1, #stages do
      if i > (number or 1) then apply_again(instance, stages[i]) end
      instance.change = stages[i].change
      replay_stage(instance, stages[i])
    end
  end)
  instance.replaying = false
  return instance
end

--- Returns a new instance that has been taken to the journal's end. A recent snapshot only saves
--- time, so if one cannot be used, as when an output file has been removed, all is run again.
---@param make fun(snapshot?: mw.Snapshot): mw.Instance is told what it will start from
---@param stages mw.Stage[]
---@param recent? mw.Recent
---@return mw.Instance
function journal.replay(make, stages, recent)
  local snapshot, number
  if recent then
    snapshot, number = recent:latest(stages)
  end
  if snapshot then
    local ok, instance = pcall(replay_from, make, stages, snapshot, number)
    if ok then return instance end
    if errors.status(instance) == errors.INTERRUPTED then error(instance, 0) end
    ---@cast recent -?
    recent:clear()
  end
  return replay_from(make, stages)
end

--- A copy of the first `count` stages.
---@param stages mw.Stage[]
---@param count integer
---@return mw.Stage[]
function journal.first(stages, count)
  local copies = {}
  for i = 1, count do
    copies[i] = tables.merge(stages[i])
  end
  return copies
end

--- Moves a stage's end to just before a key.
---@param stage mw.Stage
---@param bound string
function journal.end_before(stage, bound)
  stage.bound, stage.time, stage.reason, stage.events =
    bound, keys.open(bound).time, "end_time", nil
end

--- The stages that began no later than `value` of a field, `time` or `events`.
local function begun_by(stages, field, value)
  local count = #stages
  while count > 1 and stages[count - 1][field] > value do
    count = count - 1
  end
  return journal.first(stages, count), count
end

--- The journal up to and including a time.
---@param stages mw.Stage[]
---@param time number
---@return mw.Stage[]
function journal.until_time(stages, time)
  local kept, count = begun_by(stages, "time", time)
  if kept[count].time > time then journal.end_before(kept[count], keys.after_time(time)) end
  return kept
end

--- Where the journal begins.
---@param stages mw.Stage[]
---@return mw.Clock
function journal.start_of(stages) return stages[1].origin and stages[1].origin.clock or START end

--- The journal to just before the first event of its stage `count`.
---@param stages mw.Stage[]
---@param count integer
---@return mw.Stage[]
function journal.until_change(stages, count)
  local kept, start = journal.first(stages, count), journal.start_of(stages)
  local last, before = kept[count], stages[count - 1] or start
  last.bound, last.time, last.events = nil, before.time, before.events
  last.reason = count == 1 and start.reason or "end_time"
  return kept
end

--- The journal of a number of events. Only the sequential engine can count them as it goes.
---@param stages mw.Stage[]
---@param events integer
---@param make fun(): mw.Instance a silent one
---@param recent mw.Recent
---@return mw.Stage[]
function journal.until_event(stages, events, make, recent)
  local kept = journal.until_change(stages, select(2, begun_by(stages, "events", events)))
  local last = kept[#kept]
  if last.events < events then
    local snapshot, number = recent:latest(stages, events)
    if number == #kept then
      ---@cast snapshot -?
      last.bound, last.time, last.events =
        snapshot.bound, snapshot.clock.time, snapshot.clock.events
    end
    local silent = journal.replay(make, kept, recent)
    silent:guard(function()
      silent:run(math.huge, { limit = events - last.events })
      check_uninterrupted(silent)
      journal.note_end(silent, last, keys.after_time(math.huge))
    end)
    silent:release()
  end
  return kept
end

--- Makes where the instance is now the end of a stage.
---@param instance mw.Instance
---@param stage mw.Stage
---@param bound string of its latest run phase
function journal.note_end(instance, stage, bound)
  local now = instance:progress()
  stage.bound = instance:reached(bound)
  stage.time, stage.reason, stage.events = now.time, now.reason, now.events
end

return journal
