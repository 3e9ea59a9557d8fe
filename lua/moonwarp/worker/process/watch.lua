--- Waiting for signals and for the ends of processes, one or several at a time. Each of those has
--- a line of `watchers`. A process that waits for just one is in that line itself; one that waits
--- for several has a watch, with an entry in each.
local F = require "moonwarp.worker.process.fields"
local lines = require "moonwarp.worker.process.line"
local scheduler = require "moonwarp.worker.process.scheduler"

local SINCE, numbers = F.SINCE, require("moonwarp.worker.runtime").constant_numbers

---@class mw.Watch a list of entries, each with its `watch` and, until that happens, its `subject`
---@field process mw.Process
---@field missing integer how many subjects it still waits for
---@field is_any boolean
local Watch = {}

local function leave(watch)
  for _, entry in ipairs(watch) do
    local subject = entry.subject --[[@as table|false]]
    if subject then lines.remove(subject.watchers, entry) end
    entry.subject = false
  end
end
scheduler.leave[Watch] = leave

--- Raises for a signal that is in no LP's state, and so would not be rolled back.
---@param subject table
function Watch.check_own(subject)
  if not numbers[subject] then return end
  error("this signal was made in setup; make it in init, or as part of the group's `state`", 0)
end

local function join_line(subject, entry)
  if not rawget(subject, "watchers") then subject.watchers = lines.new() end
  lines.append(subject.watchers, entry)
end

--- Suspends the running process until `subject` happens.
---@param lp mw.LP
---@param subject table
---@param timeout number
function Watch.one(lp, subject, timeout)
  join_line(subject, scheduler.running())
  return scheduler.suspend(lp, subject, timeout)
end

--- Undoes `one`.
---@param subject table
---@param process mw.Process
function Watch.leave_one(subject, _, process) lines.remove(subject.watchers, process) end

--- Suspends the running process until any or all of the subjects have happened.
---@param lp mw.LP
---@param subjects table[]
---@param is_any boolean
---@param timeout number
function Watch.several(lp, subjects, is_any, timeout)
  local watch =
    { process = scheduler.running(), missing = is_any and 1 or #subjects, is_any = is_any }
  setmetatable(watch, Watch)
  for i, subject in ipairs(subjects) do
    watch[i] = { watch = watch, subject = subject }
    join_line(subject, watch[i])
  end
  return scheduler.suspend(lp, watch, timeout)
end

local function tick(lp, entry, value)
  local watch, subject = entry.watch, entry.subject
  entry.subject, watch.missing = false, watch.missing - 1
  if watch.missing > 0 then return end
  leave(watch)
  if not watch.is_any then return scheduler.wake(lp, watch.process, "ready", true) end
  scheduler.wake(lp, watch.process, "chosen", subject)
  watch.process[SINCE] = value
end

--- Tells all that watch `subject` now that it has happened.
---@param lp mw.LP
---@param subject table
---@param value any
function Watch.notify(lp, subject, value)
  local line = rawget(subject, "watchers")
  while line and line.head do
    local entry = line.head
    lines.remove(line, entry)
    if getmetatable(entry) then
      scheduler.wake(lp, entry, "ready", value)
    else
      tick(lp, entry, value)
    end
  end
end

return Watch
