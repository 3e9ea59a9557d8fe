--- Starts, runs and ends a process, and has the methods by which others join or interrupt it. A
--- process is a list, laid out as fields.lua says, whose metatable is this module.
local F = require "moonwarp.worker.process.fields"
local Watch = require "moonwarp.worker.process.watch"
local resumable = require "moonwarp.resumable"
local runtime = require "moonwarp.worker.runtime"
local scheduler = require "moonwarp.worker.process.scheduler"
local show = require("moonwarp.util.errors").show
local support = require "moonwarp.resumable.support"
local user_code = require "moonwarp.util.user_code"

local FRAME, ID, ON, TIMER, VALUE = F.FRAME, F.ID, F.ON, F.TIMER, F.VALUE
local SINCE, ORDER, NEXT, PREVIOUS, HOLDS = F.SINCE, F.ORDER, F.NEXT, F.PREVIOUS, F.HOLDS
local context, states, rosters = runtime.context, runtime.states, scheduler.rosters
local WAITING, twins, resume = resumable.WAITING, resumable.twins, resumable.resume
local getmetatable, setmetatable, rawequal, select, type =
  debug.getmetatable, setmetatable, rawequal, select, type
local running, set_running, roster_of =
  scheduler.running, scheduler.set_running, scheduler.roster_of
local enlist, free = scheduler.enlist, scheduler.free
local rawget = rawget

---@class mw.WaitOptions
---@field timeout? number

---@class mw.Process
---@field done boolean
---@field results? any[] what its function returned, once it is done
---@field join fun(self: mw.Process, lp: mw.LP, options?: mw.WaitOptions): true?, any
---@field pending? { cause: any, resource: table? }[] interrupts that came outside a wait
---@field [integer] any see moonwarp.worker.process.fields
local Process = {}

--- The metatable of rosters, by which a saved one is known.
Process.Roster = {}

function Process.__index(self, key)
  if key == "done" then return self[ON] == "done" end
  if key == "results" then return self[ON] == "done" and (self[VALUE] or {}) or nil end
  if key == "join" or key == "interrupt" then return Process[key] end
end

function Process.__tostring(self)
  return self.done and "a process that is done" or "process " .. self[ID]
end

local function new_roster(id)
  if not states[id] then
    error("lp:spawn: an LP with processes needs a table as its state, not an mw.struct", 0)
  end
  rosters[id] = setmetatable({ state = states[id], lp = id, free = 0, size = 0 }, Process.Roster)
  return rosters[id]
end

--- Up to four arguments wait in the fields that a new process has no other use for.
---@param lp mw.LP
---@param f function
---@param count integer of arguments; beyond four, `a` is the list of them
---@return mw.Process
function Process.spawn(lp, f, count, a, b, c, d)
  if type(f) ~= "function" then error("lp:spawn needs a function, not " .. show(f), 0) end
  local roster = roster_of(context.id) or new_roster(context.id)
  local new, none = "new", false -- as constants, they would give the table a hash part
  local process = setmetatable({ f, none, new, count, a, b, c, d, none, none }, Process)
  enlist(lp, roster, process)
  return process
end

local function refuse_end(process)
  local frame = process[FRAME]
  local info = debug.getinfo(type(frame) == "table" and frame[1] or frame, "S")
  local message = "the process has ended while it holds a server of '%s'; release it first"
  error(
    user_code.place(info, info.lastlinedefined) .. message:format(process[HOLDS].resource.name),
    0
  )
end

local function finish(lp, process, results)
  if process[HOLDS] then refuse_end(process) end
  free(process[ID])
  process[FRAME], process[ON], process[VALUE] = false, "done", results
  if rawget(process, "watchers") then Watch.notify(lp, process, true) end
end

local function settle(lp, process, ...)
  local first, frame = ...
  set_running(false)
  if rawequal(first, WAITING) then
    process[FRAME] = frame
  else
    finish(lp, process, select("#", ...) > 0 and { ... })
  end
end

local function arguments(count, a, b, c, d)
  if count == 0 then return end
  if count == 1 then return a end
  if count == 2 then return a, b end
  if count == 3 then return a, b, c end
  if count == 4 then return a, b, c, d end
  return support.give(count, a[1], a)
end

local function start(lp, process)
  local f, count = process[FRAME], process[TIMER]
  local a, b = rawget(process, VALUE), rawget(process, SINCE)
  local c, d = rawget(process, ORDER), rawget(process, NEXT)
  process[ON], process[TIMER], process[VALUE] = "running", false, false
  process[SINCE], process[ORDER], process[NEXT], process[PREVIOUS] = 0, 0, false, false
  set_running(process)
  local twin = twins[f]
  if twin then
    settle(lp, process, twin(false, lp, arguments(count, a, b, c, d)))
  else
    settle(lp, process, f(lp, arguments(count, a, b, c, d)))
  end
end

local function start_all(lp, process)
  while process do
    local following = process[PREVIOUS]
    start(lp, process)
    process = following
  end
end

--- The handler of the event by which a process runs.
---@param lp mw.LP
---@param id integer
function Process.run(lp, _, id)
  local process = rosters[context.id][id]
  if process == "void" then return free(id) end
  local on = process[ON]
  if on == "new" then
    if process[PREVIOUS] then return start_all(lp, process) end
    return start(lp, process)
  end
  set_running(process)
  if type(on) == "table" then
    process[ON], process[TIMER] = "failed", false
    scheduler.leave[getmetatable(on)](on, lp, process)
    process[VALUE] = "timeout"
  end
  settle(lp, process, resume(process[FRAME]))
end

--- What the wait of the running process returns.
function Process.outcome()
  local process = running() --[[@as mw.Process]]
  local on = process[ON]
  process[ON] = "running"
  if on == "sleeping" then
    process[TIMER] = false
    return true
  end
  local value = process[VALUE]
  process[VALUE] = false
  if on == "ready" then return value end
  if on == "failed" then return nil, value end
  local second = process[SINCE]
  process[SINCE] = 0
  if second == true then return value end
  return value, second
end

Process.join = scheduler.define_wait(function(refuses, self, lp, options)
  scheduler.check_call(self, Process, lp, "process:join")
  local timeout = scheduler.timeout(options, "process:join")
  if self.done then return true end
  scheduler.check_original(self)
  if self == running() then error("a process cannot join itself", 0) end
  local is_over, cause = scheduler.is_cut_short(refuses, "process:join", timeout)
  if is_over then return nil, cause end
  return Watch.one(lp, self, timeout)
end)
scheduler.leave[Process] = Watch.leave_one

--- Ends the process's wait, which returns nil and the cause.
---@param lp mw.LP
---@param cause? any "interrupted" by default
function Process:interrupt(lp, cause)
  scheduler.check_call(self, Process, lp, "process:interrupt")
  if self.done then return end
  scheduler.check_original(self)
  if self == running() then error("a process cannot interrupt itself", 0) end
  scheduler.interrupt(lp, self, cause == nil and "interrupted" or cause)
end

return Process
