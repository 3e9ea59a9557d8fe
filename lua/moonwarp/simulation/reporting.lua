--- `sim:report`. Only a simulation with the option `report` records as it goes. Any other replays
--- its journal, in an instance that records and writes nothing else.
local Instance = require "moonwarp.simulation.instance"
local destinations = require "moonwarp.output.destinations"
local errors = require "moonwarp.util.errors"
local journal = require "moonwarp.simulation.journal"
local report = require "moonwarp.report"
local tables = require "moonwarp.util.tables"

local function replay(session, file)
  local stages = journal.first(session.stages, #session.stages)
  local hooks = { progress = session.hooks.progress, warn = session.hooks.warn }
  local options = tables.merge(session.options, { log = function() end })
  options.output, options.trace = nil, nil
  if session.has_ranks then
    -- Ranks cannot replay, nor tell the key at which an interrupt ended their run.
    local stage = session:stage()
    local function silent() return Instance.silent(session.options, hooks) end
    if stage.reason == "interrupted" then
      stages = journal.until_event(stages, stage.events, silent, session.recent)
      stages[1].time, stages[1].reason = stage.time, stage.reason
    end
    local sequential = silent()
    options = tables.merge(sequential.options, { end_time = options.end_time })
    sequential:release()
  end
  options.report = file
  -- The page is then that of its own command, however far off the model's end time is.
  local last = session:stage()
  options.report_end = last.reason == "end_time" and last.time or nil
  return journal.replay(function() return Instance.new(options, hooks) end, stages)
end

--- The session's own instance has not recorded all if it went back by way of a recent snapshot.
local function record(session, file)
  local instance = session.options.report and session:live()
  local result = instance and session:attempt(Instance.result)
  if instance and instance.recording.course.start == journal.start_of(session.stages).time then
    return instance, result
  end
  instance = replay(session, file)
  result = instance:guard(instance.result, instance, true)
  instance:release()
  return instance, result
end

---@param session mw.Session
---@param file any
return function(session, file)
  if type(file) ~= "string" then
    errors.usage("report needs the path of a file, not %s", errors.show(file))
  end
  local stage = session:stage()
  local checked = tables.merge(session.options, { params = stage.params, report = file })
  destinations.check_run(stage.model, checked)
  local instance, result = record(session, file)
  report.write(file, {
    model = stage.model,
    given = session.given,
    options = instance.options,
    shape = instance.shape,
    result = result,
    recording = instance.recording,
    params = stage.params,
    changes = #session.stages - 1,
    is_partial = true,
    is_replay = instance ~= session.instance,
  })
end
