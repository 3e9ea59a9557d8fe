--- One execution of a model: its workers and its phases. It only goes forward, and is of no more
--- use once a phase has failed. Only the host's Lua state touches it.
local Workers = require "moonwarp.host.workers"
local File = require "moonwarp.output.file"
local Output = require "moonwarp.output"
local Watchdog = require "moonwarp.simulation.watchdog"
local build = require "moonwarp.simulation.build"
local completion = require "moonwarp.simulation.completion"
local engines = require "moonwarp.simulation.engines"
local errors = require "moonwarp.util.errors"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local next = require("moonwarp.util.standard").next
local routing = require "moonwarp.simulation.routing"
local tables = require "moonwarp.util.tables"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Hooks what Moonwarp's own commands add to a run
---@field console? file* takes the model's text when there is no log
---@field progress? fun(progress: table, until_time?: number) is called a few times a second
---@field before_print? fun(text: string)
---@field warn? fun(text: string) in place of standard error
---@field hint? fun(text: string) takes what is worth saying only to someone at a prompt
---@field stepped? fun(events: mw.Event[]) if given, steps are shown and then passed here
---@field timing? boolean whether the result is to say where the time went
---@field unsaved? fun(problem: string) takes a failure of the last save or the page, else raised
---@field traffic? ffi.cdata* an `mw_traffic` to count events into

---@class mw.Instance
---@field workers mw.Workers
---@field shape mw.Shape
---@field options mw.ResolvedOptions
---@field hooks mw.Hooks
---@field has_ranks boolean
---@field seconds number spent in run phases
---@field setup_seconds number spent in `setup` and `init`
---@field legs? mw.Legs if the engine runs in legs
---@field recording? mw.Recording what a report will show
---@field goal? number the end time of a run that the recording makes in several phases
---@field output mw.Output
---@field trace? mw.File
---@field muted? boolean all output is dropped, and no file is started
---@field replaying? boolean it repeats a journal, so it writes files but shows and saves nothing
---@field on_event? fun(bytes: string) takes the record of each event that was asked for
---@field on_row? fun(stream: string, time: number, id: integer, row: table) in place of the files
---@field final_rows? table[] from the latest `finish`, kept back since a later one may replace them
---@field saver? mw.Saver
---@field recent? mw.Recent
---@field subject? mw.Subject what a snapshot is to say of the model
---@field change? table the one that began the journal's present stage, which a snapshot notes
---@field pause_at? number when a run phase is to end for a snapshot, by `native.seconds`
---@field halted? boolean `interrupt` has been called, so the run must not go on after a pause
---@field failed_at? string the key of the event that failed, or that did not return
---@field watches_hidden_state? boolean the workers note what changes outside the LPs' states
---@field private ended_early? boolean the recording broke off between phases, unknown to the kernel
---@field private instrumented? boolean some run phase has needed the workers' instrumented loop
---@field private finished? boolean `finish` has run since the LPs last changed
local Instance = {}
Instance.__index = Instance

local step_names = { [C.MW_PHASE_INIT] = "init", [C.MW_PHASE_FINISH] = "finish" }

--- Checks the options and the files, and starts nothing yet.
---@param options mw.ResolvedOptions
---@param hooks mw.Hooks
---@return mw.Instance
function Instance.new(options, hooks)
  local self = setmetatable({ options = options, hooks = hooks, seconds = 0 }, Instance)
  self.has_ranks = options.ranks > 1
  if self.has_ranks and hooks.traffic then
    errors.usage "only the sequential engine counts traffic"
  end
  self.workers = self.has_ranks and require("moonwarp.ranks").workers(options)
    or Workers.new(options, hooks.traffic)
  self:guard(function()
    self.output = Output.new(options, hooks.console)
    if options.report then
      require("moonwarp.output.destinations").check { ["the report"] = options.report }
    end
    self.trace = options.trace and File.new(options.trace)
  end)
  return self
end

--- A sequential instance that only finds something out, and writes nothing. It must be given the
--- model as it was packed.
---@param options mw.ResolvedOptions of the run that it is for
---@param hooks mw.Hooks
---@param traffic? ffi.cdata*
---@return mw.Instance
function Instance.silent(options, hooks, traffic)
  return Instance.new({
    seed = options.seed,
    warmup = options.warmup,
    lookahead = options.lookahead,
    percentiles = options.percentiles,
    memory_limit = options.memory_limit,
    threads = 1,
    ranks = 1,
    queue_option = {},
    log = function() end,
  }, { progress = hooks.progress, warn = hooks.warn, traffic = traffic })
end

--- Runs `work`, and releases the instance if that fails.
---@param work function
---@return any
function Instance:guard(work, ...)
  local ok, value = pcall(Workers.catching_interrupts, work, ...)
  if ok then return value end
  self:release()
  error(value, 0)
end

---@param text string
function Instance:warn(text)
  if self.hooks.warn then return self.hooks.warn(text) end
  io.stderr:write("moonwarp: ", text, "\n")
end

--- Writes text to standard output, whatever the log.
---@param text string
function Instance:show(text)
  if self.hooks.before_print then self.hooks.before_print(text) end
  File.borrow(io.stdout, "to standard output"):write(text)
end

--- Calls `work(...)` with all output dropped.
---@param work function
function Instance:mute_during(work, ...)
  local was_muted = self.muted
  self.muted = true
  local ok, problem = pcall(work, ...)
  self.muted = was_muted
  if not ok then error(problem, 0) end
end

function Instance:flush()
  self.output:flush()
  if self.trace then self.trace:flush() end
end

--- Calls `work(workers, ...)`, which waits for them, and names a handler that does not return.
---@private
function Instance:supervise(phase, on_tick, work, ...)
  local workers = self.workers
  local watchdog = not self.has_ranks and Watchdog.new(workers, self.shape, step_names[phase])
  workers.on_output = function(output) routing.take(self, output) end
  workers.on_tick = function()
    self:flush()
    local warning = watchdog and watchdog:tick()
    if warning then self:warn(warning) end
    if on_tick then on_tick() end
  end
  local ok, value = pcall(work, workers, ...)
  if ok then return value end
  if workers.abandoned then
    ---@cast watchdog mw.Watchdog
    local where, key = watchdog:give_up()
    self.failed_at = not watchdog.step and key or nil
    if where then errors.interrupt("interrupted: a handler did not return (%s)", where) end
  end
  error(value, 0)
end

--- Sends every worker a request, by default outside any phase of the model's; see `Workers:call`.
---@param request table
---@param phase? integer
---@param until_time? number
---@return table[] replies
function Instance:call(request, phase, until_time)
  local legs = self.legs
  if legs and phase == C.MW_PHASE_RUN then
    return Workers.catching_interrupts(legs.run, legs, request, until_time)
  end
  if legs then legs:note_request(request) end
  return self:send(request, phase, until_time)
end

--- Like `call`, but always one phase of the kernel's.
---@param request table
---@param phase? integer
---@param until_time? number
---@return table[] replies
function Instance:send(request, phase, until_time)
  local workers, started = self.workers, native.seconds()
  local function on_tick()
    local now = native.seconds()
    if now > (self.pause_at or now) then workers:interrupt() end
    if not self.hooks.progress then return end
    self.hooks.progress(workers:progress(self.seconds + now - started), self.goal or until_time)
  end
  local ok, replies = pcall(
    self.supervise,
    self,
    phase,
    until_time and on_tick,
    workers.call,
    request,
    phase,
    until_time
  )
  if until_time then self.seconds = self.seconds + native.seconds() - started end
  if not ok then
    local key = keys.open()
    local has_keys = until_time and workers.sim and not self.has_ranks
    if has_keys and C.mw_sim_failed_key(workers.sim, key) then self.failed_at = keys.of(key) end
    error(replies, 0)
  end
  self:flush()
  return replies
end

--- Sends a request to the worker of one LP; see `Workers:ask`.
---@param id integer
---@param request table
---@return any reply
function Instance:ask(id, request)
  if self.legs then self.legs:note_request(request) end
  return self:supervise(nil, nil, self.workers.ask, id, request)
end

--- Whether the model seems to call `lp:stop`.
---@return boolean
function Instance:may_stop()
  return self:send({ module = "features", action = "may_stop", worker = 0 })[1] --[[@as boolean]]
end

--- Counts the first events of a sequential run. If the model fails, the counts so far will do, and
--- the real run reports it.
---@private
function Instance:count_traffic(model, packed, traffic, events)
  local silent = Instance.silent(self.options, self.hooks, traffic)
  local ok, problem = pcall(function()
    silent:build(model, packed)
    silent:init()
    silent:run(self.options.end_time, { limit = events })
  end)
  silent:release()
  if not ok and errors.status(problem) == errors.INTERRUPTED then error(problem, 0) end
end

--- Runs the model's setup.
---@param model mw.Model
---@param packed? string from an earlier shape, to take the model as it was then
function Instance:build(model, packed)
  local function count_traffic(...) self:count_traffic(model, ...) end
  local started = native.seconds()
  self.shape = self:supervise(nil, nil, build.model, model, self.options, packed, count_traffic)
  self.setup_seconds = native.seconds() - started
  if engines.runs_legs(self.options.engine) then
    self.legs = require("moonwarp.simulation.legs").new(self)
  end
  if self.options.report then self.recording = require("moonwarp.report.recording").new(self) end
  if self.muted then return end
  self.output:start()
  if self.trace then self.trace:start(require("moonwarp.simulation.events").TRACE_HEADING) end
  routing.print(self, self.shape.printed)
end

--- Call before init, and after each reload.
function Instance:watch_hidden_state()
  self:call { module = "hidden_state", action = "start_watch", in_legs = self.legs ~= nil }
end

---@param module? string the worker's, if it is not the ordinary loop
function Instance:init(module)
  local started = native.seconds()
  self.watches_hidden_state = not module and (self.options.threads > 1 or self.has_ranks)
  if self.watches_hidden_state then self:watch_hidden_state() end
  local request = { module = module or "loop", action = "init" }
  if self.recording then
    self.recording:init(request)
  else
    self:call(request, C.MW_PHASE_INIT)
  end
  if self.watches_hidden_state then self:call { module = "hidden_state", action = "claim_all" } end
  if self.hooks.timing then self:call { module = "timing", action = "start" } end
  self.setup_seconds = self.setup_seconds + native.seconds() - started
end

--- Handles the events up to and including `time`, or fewer if the request says so.
---@param time number
---@param request? mw.RunRequest|{ module?: string, action?: string }
function Instance:run(time, request)
  self:discard_result()
  request, self.halted = request or {}, false
  if self.trace then request.record = {} end
  -- Every field but `reach_end` needs the instrumented loop. That loop then stays in use, since a
  -- worker that has run it must be told that a later phase is plain.
  local reach_end = request.reach_end or self.options.until_end and time == self.options.end_time
  request.reach_end = nil
  self.instrumented = self.instrumented or next(request) ~= nil
  request.module = request.module or self.instrumented and "instrumented" or "loop"
  request.action, request.reach_end = "run", reach_end
  if self.saver or self.recent then
    return require "moonwarp.snapshot.pauses"(self, request, time)
  end
  self:run_phase(request, time)
end

--- One run phase, which a recording splits into several.
---@param request mw.RunRequest
---@param time number
function Instance:run_phase(request, time)
  self.ended_early = false
  if self.recording then
    self.ended_early = self.recording:run(request, time)
  else
    self:call(request, C.MW_PHASE_RUN, time)
  end
end

---@private
function Instance:with_reason(read)
  return self.ended_early and tables.merge(read, { reason = "interrupted" }) or read
end

--- Call when the LPs may have changed, so that `finish` is run again.
function Instance:discard_result()
  self.finished, self.final_rows = false, nil
end

--- Ends the run phase soon, at a committed point.
function Instance:interrupt()
  self.halted = true
  self.workers:interrupt()
end

--- The time, reason, events and stats.
---@return table
function Instance:progress() return self:with_reason(self.workers:progress(self.seconds)) end

--- Gives the instance the time and reason of a stage's end.
---@param stage mw.Stage
function Instance:set_clock(stage)
  self.ended_early = false
  self.workers:set_clock(stage)
end

--- The least pending key, if there is one and there are no ranks.
---@return string?
function Instance:next_key()
  local key = keys.open()
  return not self.has_ranks and C.mw_sim_least_key(self.workers.sim, key) and keys.of(key) or nil
end

--- The key before which every event has been handled, after a run phase that was to go to `bound`.
---@param bound string
---@return string
function Instance:reached(bound)
  local least = self:next_key()
  return least and keys.less(least, bound) and least or bound
end

--- Warns once if handlers have changed something that is in no LP's state.
---@private
function Instance:warn_of_hidden_state()
  local hidden_state = require "moonwarp.simulation.hidden_state"
  local names = hidden_state.find(self)
  if not names[1] then return end
  self.watches_hidden_state = false
  self:warn(hidden_state.warning(names))
end

--- Runs the `finish` handlers, and returns the result without `model` and `params`.
---@param final? boolean whether the instance will be closed next, so that states need no copies
---@param module? string the worker's, if it is not the ordinary loop
---@return mw.Result
function Instance:result(final, module)
  if not self.finished then
    if self.watches_hidden_state then self:warn_of_hidden_state() end
    if self.recording then self.recording:conclude() end
    self.final_rows = not final and {} or nil
    self:call({ module = module or "loop", action = "finish", final = final }, C.MW_PHASE_FINISH)
    self.finished = true
  end
  return completion.complete(self:with_reason(self.workers:result(self.seconds)), self)
end

--- Frees everything, and never raises.
function Instance:release()
  self.workers:close()
  if self.output then self.output:close() end
  if self.trace then self.trace:close() end
end

--- Finishes the files, and releases.
function Instance:close()
  self:guard(function()
    for _, row in ipairs(self.final_rows or {}) do
      self.output:emit(unpack(row))
    end
    self:flush()
  end)
  self:release()
end

return Instance
