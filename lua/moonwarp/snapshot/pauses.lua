--- Runs an instance in stretches, with a pause for each snapshot. A pause is an interrupt, so it
--- falls at a committed point and adds nothing to the event loop.
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"

local function save_on_the_way(instance, saver)
  local problem = saver:save(instance)
  if problem then instance:warn(problem .. "; the run goes on") end
end

---@param instance mw.Instance with a `saver`, or `recent`, or both
---@param request mw.RunRequest
---@param time number
return function(instance, request, time)
  local saver, recent = not instance.replaying and instance.saver, instance.recent
  if saver then saver.terminated = false end
  repeat
    local started = native.seconds()
    -- A limit on events counts from the start of a phase, so a run with one cannot pause.
    local pause_at = request.limit and math.huge
      or math.min(saver and saver.due or math.huge, started + (recent and recent.wait or math.huge))
    instance.pause_at = pause_at
    instance:run_phase(request, time)
    local now = native.seconds()
    local interrupted = instance:progress().reason == "interrupted"
    local asked = interrupted and saver and saver:collect_signals(instance)
    local must_end = instance.halted or native.interrupts() > 0 or saver and saver.terminated
    local goes_on = interrupted and not must_end and (asked or now > pause_at)
    if goes_on and saver and (asked or now > saver.due) then save_on_the_way(instance, saver) end
    if recent and not must_end then
      recent:ran(instance, now - started, request.bound or keys.after_time(time))
    end
  until not goes_on
end
