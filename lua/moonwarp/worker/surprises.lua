--- For `moonwarp check`: notices sends that are legal, but may not do what someone used to SimPy
--- expects of them.
local call_site = require "moonwarp.worker.call_site"
local reachable = require "moonwarp.worker.reachable"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local context, methods, numbers = runtime.context, runtime.methods, runtime.constant_numbers

local surprises = {}

local NO_HANDLE =
  "uses the result of lp:send, which is nil; to cancel an event, set it with lp:after"
local OWN_COPY =
  "sends this LP a table that is in its state; the handler gets a copy, so send a key"
local MARKER = "sends a table from setup; the handler gets a copy, which is not == to it"

--- Searching a state is slow, so only a line's first sends are looked at, and then one in so many.
local FIRST_LOOKS, SAMPLING = 20, 37

--- By "file:line": the advice, and the number of sends.
local found, sends = {}, {}

local function advise(place, advice)
  if found[place] and found[place]:find(advice, 1, true) then return end
  found[place] = found[place] and found[place] .. "\n    and " .. advice or advice
end

local function look_at_payload(place, to, ...)
  local sent = reachable { ... }
  if #sent == 1 then return end
  local _, own = reachable { to == context.id and runtime.states[context.id] }
  for _, t in ipairs(sent) do
    if numbers[t] then advise(place, MARKER) end
  end
  for _, t in ipairs(sent) do
    if own[t] and not numbers[t] then advise(place, OWN_COPY) end
  end
end

--- The place of the model's call of the method that calls this, if it is to be looked at.
local function place_of_call()
  local caller = debug.getinfo(3, "Slf")
  local path = caller and not user_code.is_internal(caller.source) and caller.source:match "^@(.*)"
  local place = path and path .. ":" .. caller.currentline
  if not place then return nil end
  sends[place] = (sends[place] or 0) + 1
  if sends[place] <= FIRST_LOOKS or sends[place] % SAMPLING == 0 then return place, caller end
end

--- Wraps the methods of `lp` that send, as they are now.
function surprises.watch()
  local send, after = methods.send, methods.after
  function methods.send(self, to, delay, name, ...)
    local place, caller = place_of_call()
    ---@cast caller -? if there is a place
    if place and call_site.uses_method(caller.func, caller.currentline, "send") then
      advise(place, NO_HANDLE)
    end
    if place then look_at_payload(place, to, ...) end
    return send(self, to, delay, name, ...)
  end
  function methods.after(self, delay, name, ...)
    local place = place_of_call()
    if place then look_at_payload(place, context.id, ...) end
    return after(self, delay, name, ...)
  end
end

---@return table<string, string>
function surprises.findings() return found end

return surprises
