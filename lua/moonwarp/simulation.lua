--- A simulation that can be advanced and looked at, and `mw.run`, which does so in one go.
local Crew = require "moonwarp.crew"
local Output = require "moonwarp.output"
local errors = require "moonwarp.errors"
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"
local result = require "moonwarp.result"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Hooks what Moonwarp's own commands add to a run
---@field console? file* takes the model's text when there is no log
---@field progress? fun(progress: table, until_time: number) is called a few times a second
---@field before_print? fun(text: string)
---@field traffic? ffi.cdata*

---@class mw.Simulation
---@field model mw.Model
---@field options mw.Options
---@field shape mw.Shape
---@field private crew mw.Crew
local Simulation = {}
Simulation.__index = Simulation

local simulation = {}

local interrupted, end_after_interrupt = false, false

local TEXT = 0
local decode = native.codec({}, {}).decode

function Simulation:live_crew()
  if getmetatable(self) ~= Simulation then errors.usage "use a colon, as in sim:run(10)" end
  if not self.crew.sim then errors.usage "the simulation is closed" end
  return self.crew
end

function Simulation:take_output(output)
  local bytes = ffi.string(output.bytes, output.size)
  if output.channel == TEXT then
    if self.hooks.before_print then self.hooks.before_print(bytes) end
    self.output:print(bytes)
    return
  end
  local stream, row = decode(bytes)
  if self.final_rows then
    table.insert(self.final_rows, { stream, output.time, output.id, row })
  else
    self.output:emit(stream, output.time, output.id, row)
  end
end

function Simulation:phase(phase, action, until_time, final)
  local crew = self:live_crew()
  crew.on_output = function(output) self:take_output(output) end
  local started = native.seconds()
  crew.on_tick = function()
    self.output:flush()
    if not (until_time and self.hooks.progress) then return end
    local seconds = self.seconds + native.seconds() - started
    self.hooks.progress(result.progress(crew.sim, seconds), until_time)
  end
  local request = { module = "loop", action = action, final = final }
  local ok, problem = pcall(crew.call, crew, request, phase, until_time)
  if until_time then self.seconds = self.seconds + native.seconds() - started end
  if not ok then
    pcall(self.output.flush, self.output)
    error(problem, 0)
  end
  self.output:flush()
end

--- Handles every event up to and including `time`; by default, the run's end time. Ctrl-C ends it
--- early, at a committed point.
---@param time? number
---@return mw.Simulation
function Simulation:run(time)
  local now = result.progress(self:live_crew().sim, 0).time
  time = time or math.max(self.options.end_time, now)
  if type(time) ~= "number" or time ~= time or time < now then
    errors.usage("run needs a time of at least %s, not %s", errors.show(now), errors.show(time))
  end
  if interrupted and end_after_interrupt then errors.interrupt "interrupted" end
  self.finished, self.final_rows = false, nil
  self:phase(C.MW_PHASE_RUN, "run", time)
  interrupted = result.progress(self.crew.sim, 0).reason == "interrupted"
  return self
end

--- A copy of an LP's state, as a table.
---@param id integer
---@return table
function Simulation:state(id)
  local crew = self:live_crew()
  if type(id) ~= "number" or id % 1 ~= 0 or id < 1 or id > self.shape.lps then
    errors.usage("there is no LP %s; ids run from 1 to %d", errors.show(id), self.shape.lps)
  end
  local owner = C.mw_sim_owner(crew.sim, id)
  local flat = require("moonwarp_bindings.kernel").address(C.mw_sim_state(crew.sim, id))
  local request = { module = "inspect", action = "state", id = id, worker = owner, flat = flat }
  return require("moonwarp.ship").unpack(crew:call(request)[owner + 1])
end

function Simulation:gather(final)
  local sim = self:live_crew().sim
  if not self.finished then
    -- The rows that `finish` emits are written at the close, when they are known to be the last.
    self.final_rows = not final and {} or nil
    self:phase(C.MW_PHASE_FINISH, "finish", nil, final)
    self.finished = true
  end
  local read = result.read(sim, self.seconds)
  read.model, read.seed, read.params = self.model.name, self.options.seed, {}
  for name, value in pairs(self.options.params) do
    read.params[name] = value
  end
  local quality = self.shape.quality or {}
  read.stats.edge_cut, read.stats.balance = quality.edge_cut, quality.balance
  return read
end

--- The result so far. It runs the `finish` handlers on copies, so it changes nothing.
---@return mw.Result
function Simulation:result() return self:gather(false) end

function Simulation:release()
  self.final_rows = nil
  self.crew:close()
  self.output:close()
end

--- Runs `work`, and releases the simulation if that fails.
function Simulation:guard(work)
  local ok, value = pcall(Crew.catching_interrupts, work)
  if ok then return value end
  self:release()
  error(value, 0)
end

--- Finishes the output files and frees everything. Closing twice is harmless.
function Simulation:close()
  self:guard(function()
    for _, row in ipairs(self.final_rows or {}) do
      self.output:emit(unpack(row))
    end
    self.output:flush()
  end)
  self:release()
end

--- Sets a model up and initialises it.
---@param model mw.Model|string
---@param options? mw.Options
---@param hooks? mw.Hooks
---@return mw.Simulation
function simulation.open(model, options, hooks)
  local self = setmetatable({ hooks = hooks or {}, seconds = 0 }, Simulation)
  self.model = require("moonwarp.model").resolve(model)
  self.options = require("moonwarp.options").resolve(self.model, options)
  self.crew = Crew.new(self.options, self.hooks.traffic)
  self.output = Output.new(self.options, self.hooks.console)
  self:guard(function()
    self.shape = require "moonwarp.build"(self.crew, self.model, self.options)
    self.output:start()
    self.output:print(self.shape.printed)
    self:phase(C.MW_PHASE_INIT, "init")
  end)
  return self
end

--- Runs a model to its end.
---@param model mw.Model|string a model, a file's path or a bundled name
---@param options? mw.Options
---@param hooks? mw.Hooks
---@return mw.Result
function simulation.run_once(model, options, hooks)
  return Crew.catching_interrupts(function()
    local sim = simulation.open(model, options, hooks)
    local read = sim:guard(function() return sim:run():gather(true) end)
    sim:close()
    return read
  end)
end

--- Makes any run after an interrupted one raise, so that Ctrl-C ends a script's loop of runs.
function simulation.end_after_interrupt() end_after_interrupt = true end

--- Whether the latest run was interrupted.
---@return boolean
function simulation.was_interrupted() return interrupted end

return simulation
