--- Going forward by events rather than by time: steps, and watching for a condition.
local errors = require "moonwarp.util.errors"
local events = require "moonwarp.simulation.events"
local journal = require "moonwarp.simulation.journal"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"

local stepping = {}

--- A watch first takes this many single steps, since a near match then needs no replay.
local CAREFUL_STEPS = 200

local NO_END = keys.after_time(math.huge)

--- Runs to just after the least pending key, if that is before `bound`. False if nothing changed.
local function step_once(session, listener, bound)
  local key = session:live():next_key()
  if not key or not keys.less(key, bound) or native.interrupts() > 0 then return false end
  session:advance(keys.after(key), listener)
  return session.instance:next_key() ~= key
end

local function take_steps(session, count, list)
  local listener = { filter = {}, states = true }
  function listener.take(event)
    list[#list + 1] = event
    if session.stepping then session.instance:show(tostring(event) .. "\n") end
  end
  local options = session.options
  if options.engine == "sequential" and options.queue == "default" then
    if count > 0 then session:advance(NO_END, listener, count) end
  else
    while #list < count and step_once(session, listener, NO_END) do
    end
  end
end

local endings = {
  drained = "no events are left",
  stopped = "the model has stopped the run",
}

---@param session mw.Session
---@param count integer
---@return mw.Event[]
function stepping.step(session, count)
  local list, before = {}, session:stage().time
  session.stepping = session.hooks.stepped ~= nil
  local ok, problem = pcall(take_steps, session, count, list)
  session.stepping = false
  if not ok then error(problem, 0) end
  local last, end_time = list[#list], session.options.end_time
  if last and last.time > end_time and before <= end_time then
    session.instance:warn(("step went past the end time, %s"):format(errors.show(end_time)))
  end
  local reason = native.interrupts() > 0 and "interrupted" or endings[session:stage().reason]
  local footnote = #list < count and (reason or endings.drained) or nil
  if session.hooks.stepped then
    if footnote then session.instance:show(footnote .. "\n") end
    session.hooks.stepped(list)
  end
  return events.list(list, footnote)
end

--- A free run learns of the match only once it has gone past, and must then go back.
local function run_past(session, listener, bound, watch)
  local ok, problem = pcall(session.advance, session, bound, listener)
  if not watch.key then return ok or error(problem, 0) end
  session:drop()
  journal.end_before(session:stage(), keys.after(watch.key))
  session:live()
end

--- Runs until just after the first event that passes the filter and the test, or else to `time`.
---@param session mw.Session
---@param filter mw.Filter
---@param test? fun(event: mw.Event, state: table): any
---@param time number
---@return mw.Event?
function stepping.watch(session, filter, test, time)
  local bound, watch, careful = keys.after_time(time), {}, true
  local function take(event, key)
    local ok, outcome = true, true
    if test then
      ok, outcome = pcall(test, event, event.state)
    end
    if ok and not outcome then return end
    watch.event, watch.key, watch.problem = event, key, not ok and tostring(outcome)
    if careful then return end
    session.instance.muted = true
    session.instance:interrupt()
  end
  local listener = { filter = filter, states = true, take = take }
  for _ = 1, CAREFUL_STEPS do
    if watch.key or not step_once(session, listener, bound) then break end
  end
  careful = false
  if not watch.key then run_past(session, listener, bound, watch) end
  if watch.problem then
    errors.usage(
      "watch: %s (the simulation is just after the event at %s LP %d, time %s)",
      watch.problem,
      watch.event.kind,
      watch.event.lp,
      errors.show(watch.event.time)
    )
  end
  return watch.event
end

return stepping
