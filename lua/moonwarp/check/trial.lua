--- One of the runs that a check compares. The first writes down every step, and the others are held
--- against that as they go.
local Instance = require "moonwarp.simulation.instance"
local difference = require "moonwarp.check.difference"
local errors = require "moonwarp.util.errors"
local journal = require "moonwarp.simulation.journal"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local routing = require "moonwarp.simulation.routing"
local tables = require "moonwarp.util.tables"

---@class mw.Reference: mw.Stage the first run: where it ended, and what it did
---@field options mw.Options
---@field end_time number the run's, which it may not have reached
---@field records string[] of every step, as the workers encoded them
---@field printed table<integer, string> by step
---@field surprises table<string, string> advice, by "file:line"
---@field result mw.Result
---@field hidden_state { numbers: integer[], names: string[] } what handlers changed of it

---@class mw.Verdict
---@field difference? mw.Difference
---@field place? string
---@field problem? string an error that the first run did not have

local trial = {}

local WORKER = "check"

--- An instance that shows `on_step` each record with its printed text, and a function to start it.
local function open(reference, options, mode, on_step)
  local text = {}
  options =
    tables.merge(reference.options, options, { log = function(more) text[#text + 1] = more end })
  local instance =
    Instance.new(require("moonwarp.simulation.options").resolve(reference.model, options), {})
  function instance.on_event(record)
    local printed = text[1] and table.concat(text)
    if printed then text = {} end
    on_step(record, printed)
  end
  function instance.on_row() end
  return instance,
    function()
      instance:call { module = WORKER, action = "prepare", mode = mode }
      journal.build(instance, reference)
      text = {}
      instance:init(WORKER)
    end
end

--- Returns whether it got to its end.
local function run(instance, time, request)
  request.module = WORKER
  instance:run(time, request)
  if native.interrupts() > 0 then errors.interrupt "interrupted" end
  return instance:progress().reason ~= "interrupted"
end

--- Runs the model sequentially and interpreted. Raises if the model does.
---@param model mw.Model
---@param options mw.Options
---@param events integer at most
---@param effort? integer Lua instructions at most, roughly
---@return mw.Reference
function trial.reference(model, options, events, effort)
  local records, printed = {}, {}
  local reference =
    { model = model, options = options, change = {}, records = records, printed = printed }
  local instance, begin = open(
    reference,
    {},
    { interpreted = true, scan = true, effort = effort },
    function(record, text)
      records[#records + 1], printed[#records + 1] = record, text
    end
  )
  instance:guard(function()
    begin()
    reference.end_time = instance.options.end_time
    run(instance, reference.end_time, { limit = events })
    journal.note_end(instance, reference, keys.after_time(reference.end_time))
    reference.result = instance:result(false, WORKER)
    reference.hidden_state = instance:call({ module = WORKER, action = "changes" })[1]
    reference.surprises = instance:call({ module = WORKER, action = "surprises" })[1]
  end)
  instance:release()
  return reference
end

local function step_of(record, printed)
  return record and tables.merge(routing.decode(record), { printed = printed or "" })
end

local function compare_results(outcome, expected, found)
  for _, field in ipairs { "events", "digest", "metrics" } do
    outcome.difference = outcome.difference
      or difference.of_values(field, expected[field], found[field])
  end
  outcome.place = outcome.place or "the result"
end

--- Runs `work` and releases the instance. An error is the verdict, unless there is one already.
local function conclude(instance, outcome, work)
  local ok, problem = pcall(instance.guard, instance, work)
  instance:release()
  if not ok and errors.status(problem) == errors.INTERRUPTED then error(problem, 0) end
  outcome.problem = not ok and not outcome.difference and problem or nil
  return outcome
end

--- Runs the model to the reference's end, or to the first difference.
---@param reference mw.Reference
---@param options mw.Options
---@param mode mw.CheckMode
---@param afterwards? fun(instance: mw.Instance) is called if there was no difference
---@return mw.Verdict
function trial.compare(reference, options, mode, afterwards)
  local outcome, position, copies = {}, 1, 1
  local instance, begin
  local function on_step(record, printed)
    local at = math.floor(position)
    position = position + 1 / copies
    if record == reference.records[at] and printed == reference.printed[at] then return end
    local expected, found =
      step_of(reference.records[at], reference.printed[at]), step_of(record, printed)
    outcome.difference, outcome.place =
      difference.of_steps(expected, found), difference.place(expected or found)
    instance.muted = true
    instance:interrupt()
  end
  instance, begin = open(reference, options, mode, on_step)
  return conclude(instance, outcome, function()
    begin()
    copies = mode.forget and 2 or 1 -- a replayed event is recorded twice
    local bound = reference.bound
    local whole = not instance.muted and run(instance, keys.open(bound).time, { bound = bound })
    copies = 1
    if not whole or instance.muted then return end
    instance:set_clock(reference)
    local result = instance:result(false, WORKER)
    if not (mode.plain or instance.muted) and reference.records[position] then on_step() end
    compare_results(outcome, reference.result, result)
    if afterwards and not outcome.difference then afterwards(instance) end
  end)
end

---@class mw.WholeRun: mw.Stage
---@field result mw.Result
---@field changed string[] what handlers changed outside the LPs' states
---@field uncompiled table<string, string> the lines that the JIT could not take

--- Goes on from the reference's end to the model's, or without an end time for so many events.
---@param instance mw.Instance of a plain comparison
---@param reference mw.Reference
---@param most integer
---@return mw.WholeRun
function trial.run_on(instance, reference, most)
  local time, whole = math.max(reference.end_time, reference.time), {}
  run(instance, time, { limit = time == math.huge and most or nil })
  journal.note_end(instance, whole, keys.after_time(time))
  whole.changed = require("moonwarp.simulation.hidden_state").find(instance)
  whole.uncompiled = instance:call({ module = WORKER, action = "uncompiled" })[1]
  whole.result = instance:result(false, WORKER)
  return whole
end

--- Runs as far as that did, with other options, and compares only the results.
---@param reference mw.Reference
---@param whole mw.WholeRun
---@param options mw.Options
---@return mw.Verdict
function trial.compare_whole(reference, whole, options)
  local outcome = {}
  local instance, begin = open(reference, options, { plain = true }, function() end)
  return conclude(instance, outcome, function()
    begin()
    run(instance, keys.open(whole.bound).time, { bound = whole.bound })
    instance:set_clock(whole)
    compare_results(outcome, whole.result, instance:result(false, WORKER))
  end)
end

return trial
