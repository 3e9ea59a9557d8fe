--- The two ways to run a model: in one go, or as a simulation that can be advanced and looked at.
--- This and all in simulation/ runs in the host's Lua state, on the controlling thread.
local Workers = require "moonwarp.host.workers"
local Instance = require "moonwarp.simulation.instance"
local interruption = require "moonwarp.simulation.interruption"
local tables = require "moonwarp.util.tables"

local simulation = {}

local default_hooks = {}

--- Sets a model up and initialises it.
---@param model mw.Model|string
---@param options? mw.Options
---@param hooks? mw.Hooks
---@return mw.Simulation
function simulation.open(model, options, hooks)
  model = require("moonwarp.model").resolve(model)
  local session = require("moonwarp.simulation.session").new(model, options, hooks or default_hooks)
  session:begin(session.start)
  return require("moonwarp.simulation.methods").wrap(session)
end

---@return mw.FinishedRun
local function run_plainly(model, given, hooks)
  local options = require("moonwarp.simulation.options").resolve(model, given)
  local instance = Instance.new(options, hooks)
  local result = instance:guard(function()
    instance:build(model)
    instance:init()
    instance:run(options.end_time)
    return instance:result(true)
  end)
  instance:close()
  return {
    result = result,
    shape = instance.shape,
    options = options,
    recording = instance.recording,
  }
end

--- A page that cannot be written must not cost a command its result.
local function write_page(model, given, ran, hooks)
  local run = tables.merge(ran, { model = model, given = given })
  local ok, problem = pcall(require("moonwarp.report").write, ran.options.report, run)
  if ok then return end
  if not hooks.unsaved then error(problem, 0) end
  hooks.unsaved(tostring(problem))
end

--- Runs a model to its end. It keeps no journal.
---@param model mw.Model|string
---@param options? mw.Options
---@param hooks? mw.Hooks
---@return mw.Result, mw.Shape, mw.ResolvedOptions
function simulation.run_once(model, options, hooks)
  interruption.check()
  local ran = Workers.catching_interrupts(function()
    model = require("moonwarp.model").resolve(model)
    local run = require("moonwarp.simulation.options").has_snapshots(options)
        and require("moonwarp.simulation.snapshots").run_once
      or run_plainly
    local ran = run(model, options, hooks or default_hooks)
    if ran.options.report then write_page(model, options, ran, hooks or default_hooks) end
    return ran
  end)
  local result = ran.result
  interruption.note(result.reason == "interrupted", ran.terminated)
  result.model, result.params = model.name, tables.merge(ran.options.params)
  return result, ran.shape, ran.options
end

--- Runs a model to its end, and returns its result.
---@param model mw.Model|string a model, a file's path or a bundled name
---@param options? mw.Options
---@return mw.Result
function simulation.run(model, options) return (simulation.run_once(model, options)) end

--- Sets a model up and initialises it, to be run, stepped, changed and rewound.
---@param model mw.Model|string a model, a file's path or a bundled name
---@param options? mw.Options
---@return mw.Simulation
function simulation.create(model, options) return simulation.open(model, options) end

--- Gives these hooks to every run that is started without any.
---@param hooks mw.Hooks
function simulation.use_hooks(hooks) default_hooks = hooks end

simulation.end_after_interrupt = interruption.make_final
simulation.interrupted_status = interruption.status

return simulation
