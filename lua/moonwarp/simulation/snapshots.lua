--- Runs with the options of snapshots. Other runs never load this.
local Instance = require "moonwarp.simulation.instance"
local Saver = require "moonwarp.snapshot.saver"
local errors = require "moonwarp.util.errors"
local journal = require "moonwarp.simulation.journal"
local options = require "moonwarp.simulation.options"
local snapshot_options = require "moonwarp.snapshot.options"

---@class mw.FinishedRun
---@field result mw.Result without `model` and `params`
---@field shape mw.Shape
---@field options mw.ResolvedOptions
---@field recording? mw.Recording
---@field terminated? boolean SIGTERM ended it

---@class mw.SnapshotPlan
---@field given mw.Options the user's, less those of snapshots, with those that are stored
---@field options mw.ResolvedOptions
---@field origin? mw.Snapshot to resume
---@field saver? mw.Saver
---@field problem? string why the last save of the run failed

local snapshots = {}

--- Checks the options, claims the folder to save in and opens the snapshot to resume.
---@param model mw.Model
---@param given mw.Options
---@return mw.SnapshotPlan
function snapshots.plan(model, given)
  for name, value in pairs(given) do
    if options.by_name[name] or not model.params[name] then options.check(name, value) end
  end
  snapshot_options.check(given)
  local plan = {}
  plan.given, plan.origin = snapshot_options.take(model, given)
  plan.options = options.resolve(model, plan.given)
  plan.options.load = plan.origin and plan.origin.note.load
  plan.options.catches_signals = given.save ~= nil
  plan.saver = given.save and Saver.new(given.save, given.save_every)
  return plan
end

local function run(model, plan, hooks)
  local instance, saver = Instance.new(plan.options, hooks), plan.saver
  local result = instance:guard(function()
    local first = journal.begin(model, plan.options.params, plan.origin)
    journal.start(instance, { first })
    if plan.origin and plan.origin.descriptors then plan.origin.descriptors:close() end
    instance.saver, instance.subject, instance.change = saver, first.subject, first.change
    instance:run(plan.options.end_time)
    -- This comes before `finish`, which a resumed run does again.
    plan.problem = saver and saver:save(instance)
    return instance:result(true)
  end)
  instance:close()
  return { result = result, shape = instance.shape, recording = instance.recording }
end

--- Runs a model to its end. If the last save fails, that goes to `hooks.unsaved`, or is raised.
---@param model mw.Model
---@param given mw.Options
---@param hooks mw.Hooks
---@return mw.FinishedRun
function snapshots.run_once(model, given, hooks)
  local plan = snapshots.plan(model, given)
  local saver = plan.saver
  local ok, ran = pcall(Saver.catching_signals, saver, run, model, plan, hooks)
  if saver then saver:close() end
  if not ok then error(ran, 0) end
  if plan.problem and not hooks.unsaved then errors.fail("%s", plan.problem) end
  if plan.problem then hooks.unsaved(plan.problem) end
  ran.options, ran.terminated = plan.options, saver and saver.terminated
  return ran
end

--- `sim:save`.
---@param session mw.Session
---@param path any by default the option `save`
function snapshots.save(session, path)
  local own = session.saver
  if path == nil and not own then errors.usage "save needs the path of a folder" end
  if path ~= nil and (type(path) ~= "string" or not path:find "^%Z+$") then
    errors.usage("save needs the path of a folder, not %s", errors.show(path))
  end
  local instance = session:live()
  local is_own = own
    and (not path or require("moonwarp_bindings.posix").real_path(path) == own.folder)
  local saver = is_own and own or Saver.new(path)
  instance.subject, instance.change = session:stage().subject, session:stage().change
  local ok, problem = pcall(saver.save, saver, instance)
  if not is_own then saver:close() end
  if not ok then
    session:drop()
    error(problem, 0)
  end
  if problem then errors.fail("%s", problem) end
end

return snapshots
