--- A simulation's journal: the list of stages by which it got to where it is. Runs repeat exactly,
--- so that is all that it takes to get there again, or to any point on the way.
local build = require "moonwarp.simulation.build"
local errors = require "moonwarp.util.errors"
local kernel = require "moonwarp_bindings.kernel"
local keys = require "moonwarp.protocol.keys"
local tables = require "moonwarp.util.tables"

---@class mw.Stage a change, and then the events that were handled before the next one
---@field change table the workers' request; in the first stage, the packed model and its sources
---@field model mw.Model as last loaded
---@field params table<string, any>
---@field shape mw.Shape
---@field bound? string the key before which every pending event was handled; nil if none was
---@field time number this and the next two as they were at the stage's end
---@field reason string
---@field events? integer in all; nil until a replay has counted them

local journal = {}

local function describe_reload(instance, replies)
  local shape = build.common_shape(replies)
  instance.workers:set_handlers(shape, #instance.shape.events)
  shape.quality, instance.shape = instance.shape.quality, shape
  instance:print(shape.printed)
end

local function loaded_sources(instance)
  return instance:call({ module = "sources", action = "loaded" })[1]
end

--- Sets the model up. The first time, that fills in the stage's change.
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
  if reloads then change.graphs = kernel.address(instance.workers.graphs) end
  local replies = change.id and { instance:ask(change.id, tables.merge(change)) }
    or instance:call(change)
  for _, reply in ipairs(replies) do
    if reply and reply.problem then return reply.problem end
  end
  instance:discard_result()
  if reloads then
    describe_reload(instance, replies)
    if instance.watches_hidden_state then
      instance:call { module = "hidden_state", action = "start_watch" }
    end
    change.sources = change.sources or loaded_sources(instance)
  end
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

--- Takes a new instance through the stages. It is released if that fails.
---@param instance mw.Instance
---@param stages mw.Stage[]
---@return mw.Instance
function journal.replay(instance, stages)
  instance.replaying = true
  instance:guard(function()
    journal.build(instance, stages[1])
    instance:init()
    for i, stage in ipairs(stages) do
      local problem = i > 1 and journal.apply(instance, stage.change)
      if problem then errors.fail("%s", problem) end
      replay_stage(instance, stage)
    end
  end)
  instance.replaying = false
  return instance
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

--- The journal to just before the first event of its stage `count`.
---@param stages mw.Stage[]
---@param count integer
---@return mw.Stage[]
function journal.until_change(stages, count)
  local kept, before = journal.first(stages, count), stages[count - 1] or { time = 0, events = 0 }
  local last = kept[count]
  last.bound, last.time, last.reason, last.events = nil, before.time, "end_time", before.events
  return kept
end

--- The journal of a number of events. Only the sequential engine can count them as it goes.
---@param stages mw.Stage[]
---@param events integer
---@param silent mw.Instance is released
---@return mw.Stage[]
function journal.until_event(stages, events, silent)
  local kept = journal.until_change(stages, select(2, begun_by(stages, "events", events)))
  local last = kept[#kept]
  if last.events < events then
    journal.replay(silent, kept)
    silent:guard(function()
      silent:run(math.huge, { limit = events - last.events })
      check_uninterrupted(silent)
      journal.note_end(silent, last, keys.after_time(math.huge))
    end)
  end
  silent:release()
  return kept
end

--- Makes where the instance is now the end of a stage.
---@param instance mw.Instance
---@param stage mw.Stage
---@param bound string of its latest run phase
function journal.note_end(instance, stage, bound)
  local now, least = instance:progress(), instance:next_key()
  stage.bound = least and keys.less(least, bound) and least or bound
  stage.time, stage.reason, stage.events = now.time, now.reason, now.events
end

return journal
