--- Suspends and wakes the processes of the LP in focus.
---
--- Each time that a process runs is one event of its LP, whose payload is the process's id. So the
--- kernel's order is the order of processes, and at most one event is pending for each. The events
--- go through `lp`, where `moonwarp check` and the prompt can see them. Processes that are spawned
--- in a row start in one event, since an event for each would take more memory than the processes
--- themselves.
local F = require "moonwarp.worker.process.fields"
local errors = require "moonwarp.util.errors"
local resumable = require "moonwarp.resumable"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local ID, ON, TIMER, VALUE, PREVIOUS = F.ID, F.ON, F.TIMER, F.VALUE, F.PREVIOUS
local context, states, show = runtime.context, runtime.states, errors.show
local WAITING, HUGE = resumable.WAITING, math.huge
local getmetatable, rawequal, rawget, tonumber, type =
  debug.getmetatable, rawequal, rawget, tonumber, type
local next = runtime.next

---@class mw.Roster an LP's processes by id. A free id holds the next free one, and one
--- whose event is to be ignored holds "void"
---@field state table the LP's; a roster whose state has been replaced is void
---@field lp integer
---@field free integer
---@field size integer

local EVENT = "(process)"

--- More starts in one event would fill the queue's smallest tier, which takes the most memory.
local MOST_IN_ROW = 256

local scheduler = {
  EVENT = EVENT,
  ---@type table<integer, mw.Roster> by LP
  rosters = {},
  --- By the metatable of what a process waits for: takes it out of that line.
  ---@type table<table, fun(on: table, lp: mw.LP, process: mw.Process)>
  leave = {},
}
local rosters, leave = scheduler.rosters, scheduler.leave

local running = false ---@type mw.Process|false
--- The latest process to be spawned, unless another has run or become ready since; and the step.
local spawned, spawned_in, in_row = false, -1, 0 ---@type mw.Process|false, number?, integer
local uses_timers = true

---@return mw.Process|false
function scheduler.running() return running end

---@param process mw.Process|false
function scheduler.set_running(process)
  running, spawned = process, false
end

--- Says whether delays are timers, which cost more than other events but can be cancelled.
---@param on boolean
function scheduler.use_timers(on) uses_timers = on end

---@param id integer
---@return mw.Roster?
function scheduler.roster_of(id)
  local roster = rosters[id]
  return roster and rawequal(roster.state, states[id]) and roster or nil
end

local function next_id(roster) return roster.free == 0 and roster.size + 1 or roster.free end

local function take_id(roster, process)
  local id = next_id(roster)
  if id > roster.size then
    roster.size = id
  else
    roster.free = roster[id]
  end
  roster[id], process[ID] = process, id
end

---@param id integer of the LP in focus's
function scheduler.free(id)
  local roster = rosters[context.id]
  roster[id], roster.free = roster.free, id
end

--- Gives a new process an id, and has it start later in this instant.
---@param lp mw.LP
---@param roster mw.Roster
---@param process mw.Process
function scheduler.enlist(lp, roster, process)
  local last, step = spawned, tonumber(context.serial)
  if last and spawned_in == step and in_row < MOST_IN_ROW and roster[last[ID]] == last then
    last[PREVIOUS], in_row = process, in_row + 1
  else
    in_row = 1
    lp:send(context.id, 0, EVENT, next_id(roster))
  end
  take_id(roster, process)
  spawned, spawned_in = process, step
end

--- Raises unless `lp` is the LP and `self` has this metatable.
---@param self any
---@param class table
---@param lp any
---@param usage string such as "store:get"
function scheduler.check_call(self, class, lp, usage)
  if getmetatable(self) ~= class or type(lp) ~= "cdata" then
    error(("use %s(lp, ...), with a colon and the LP first"):format(usage), 0)
  end
end

--- Raises for a process that has come in an event.
---@param process mw.Process that is not done
local function check_original(process)
  local roster = rosters[context.id]
  if not roster or roster[process[ID]] ~= process then
    error("this is a copy of a process, as an event makes; keep the process in the state", 0)
  end
end
scheduler.check_original = check_original

--- Raises unless the model was found to use processes, which is when their classes get numbers.
---@param name string
function scheduler.check_installed(name)
  if context and runtime.lps > 0 and context.id > 0 and not runtime.processes then
    error(("write %s in full somewhere in the model, for setup to find"):format(name), 0)
  end
end

local TIMEOUT_ONLY = { timeout = true }

--- Checks a call's options, and returns its timeout.
---@param options? table
---@param usage string
---@param known? table<string, true>
---@return number
function scheduler.timeout(options, usage, known)
  if options == nil then return HUGE end
  known = known or TIMEOUT_ONLY
  if type(options) ~= "table" or getmetatable(options) then
    error(("%s takes a table of options, not %s"):format(usage, show(options)), 0)
  end
  -- Up to three fields are checked without a loop, which would end the trace.
  local first = next(options)
  local second = first ~= nil and next(options, first) or nil
  local third = second ~= nil and next(options, second) or nil
  if
    first ~= nil and not known[first]
    or second ~= nil and not known[second]
    or third ~= nil and (not known[third] or next(options, third) ~= nil)
  then
    for name in pairs(options) do
      if not known[name] then
        error(("%s has no option %s%s"):format(usage, show(name), errors.suggest(name, known)), 0)
      end
    end
  end
  local timeout = options.timeout
  if timeout == nil then return HUGE end
  if type(timeout) == "number" and timeout >= 0 then return timeout end
  error(("%s: the timeout must be a number of at least 0, not %s"):format(usage, show(timeout)), 0)
end

local function refuse_wait(usage)
  if not running then
    error(usage .. " has to wait, which only a process can; start one with lp:spawn", 0)
  end
  local level, frame = 2, debug.getinfo(2, "Sf")
  while frame do
    local is_users = frame.what == "Lua" and not user_code.is_internal(frame.source)
    local problem = is_users and resumable.problem(frame.func)
    if problem then
      local message = "%s cannot wait under the function at %s:%d, since %s; split it"
      error(message:format(usage, frame.short_src, frame.linedefined, problem), 0)
    end
    level = level + 1
    frame = debug.getinfo(level, "Sf")
  end
  local message = "%s cannot wait inside a metamethod, a coroutine, or a function that a library "
    .. "calls, such as the comparator of table.sort"
  error(message:format(usage), 0)
end

--- Call before a process is suspended. Raises if it cannot be. Returns true and a cause if the wait
--- is over before it starts, by a timeout of 0 or an interrupt that came earlier.
---@param refuses boolean the first argument of the wait's body
---@param usage string
---@param timeout? number
---@return boolean, any
function scheduler.is_cut_short(refuses, usage, timeout)
  if timeout == 0 then return true, "timeout" end
  if refuses then refuse_wait(usage) end
  local process = running --[[@as mw.Process]]
  local pending = rawget(process, "pending")
  if not pending then return false end
  local notice = table.remove(pending, 1)
  if not pending[1] then process.pending = nil end
  return true, notice.cause
end

--- Suspends the running process, which is in the line of `on` already, for `delay` at most. The
--- body of a wait must return this function's results.
---@param lp mw.LP
---@param on table|"sleeping"
---@param delay number
function scheduler.suspend(lp, on, delay)
  local process = running --[[@as mw.Process]]
  process[ON] = on
  if delay == HUGE then return WAITING, true end
  if on == "sleeping" and not uses_timers then
    lp:send(context.id, delay, EVENT, process[ID])
    process[TIMER] = true
  else
    process[TIMER] = lp:after(delay, EVENT, process[ID])
  end
  return WAITING, true
end

--- Ends the wait of a process that has left its line. It runs later in this instant.
---@param lp mw.LP
---@param process mw.Process
---@param how "ready"|"failed"|"chosen"
---@param value any the result, or the cause
function scheduler.wake(lp, process, how, value)
  check_original(process)
  local timer = process[TIMER]
  if timer == true then
    local roster = rosters[context.id]
    roster[process[ID]] = "void"
    take_id(roster, process)
  elseif timer then
    lp:cancel(timer)
  end
  lp:send(context.id, 0, EVENT, process[ID])
  process[ON], process[TIMER], process[VALUE], spawned = how, false, value, false
end

--- Ends a process's wait with a cause. If it is not in one, that ends its next.
---@param lp mw.LP
---@param process mw.Process
---@param cause any
---@param resource? table the one whose server it has lost
function scheduler.interrupt(lp, process, cause, resource)
  local on = process[ON]
  if type(on) == "table" or on == "sleeping" then
    -- Leaving may let others through, and they became ready later.
    local asked = process[VALUE]
    scheduler.wake(lp, process, "failed", asked)
    if on ~= "sleeping" then
      leave[getmetatable(on)](on --[[@as table]], lp, process)
    end
    process[VALUE] = cause
  else
    process.pending = rawget(process, "pending") or {}
    table.insert(process.pending, { cause = cause, resource = resource })
  end
end

--- Makes the method of a wait from its body, which takes `refuses` and up to four arguments.
---@param body function
---@return function
function scheduler.define_wait(body)
  local function original(self, a, b, c) return body(true, self, a, b, c) end
  resumable.define_wait(original, body)
  return original
end

return scheduler
