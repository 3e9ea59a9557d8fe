--- For `moonwarp check`: finds a sequential run's longest chain of dependent events, and its least
--- delay between LPs. An event depends on its LP's previous event and on the event that sent it.
--- Its *depth* is the number of events in the longest chain that ends with it.
local guards = require "moonwarp.worker.guards"
local loop = require "moonwarp.worker.loop"
local new_table = require "table.new"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"

local C = require("moonwarp_bindings.kernel").C
local context, methods, next = runtime.context, runtime.methods, runtime.next

---@class mw.LeastDelay
---@field delay number
---@field sends integer how many had exactly that delay
---@field event string of the first of those, as are the other fields
---@field from string the sender's group
---@field to string the target's group
---@field line? string "file:line", unless a tail call has hidden it

---@class mw.CriticalPath
---@field length integer in events
---@field lps integer
---@field busiest? { id: integer, kind: string, events: integer } the LP with the most events
---@field least? mw.LeastDelay unless no LP sent to another

local critical_path = {}

local LEAST_DROPPED = 1000

--- By LP id: the depth of its latest event, and how many events it has handled and sent.
local depths, handled, sent ---@type ffi.cdata*, ffi.cdata*, ffi.cdata*

--- The depth of the sending event, for each event that is on its way to another LP. An LP's events
--- to itself need none, since its previous event is at least as deep as their sender.
local sender_depths, under_way, arrived = {}, 0, 0

local least = { delay = math.huge, sends = 0 }

--- An event's key holds its sender, and how many events that LP had sent before.
local function number_of(sender, sequence) return sequence * runtime.lps + sender end

--- Arrivals are dropped in bulk. A table that loses a key for each one that it gains is rehashed
--- every few events if its size stays just under a power of two.
local function take_sender_depth(number)
  local depth = sender_depths[number]
  sender_depths[number], under_way, arrived = false, under_way - 1, arrived + 1
  if arrived > under_way + LEAST_DROPPED then
    local kept = new_table(0, 2 * arrived)
    for other, other_depth in next, sender_depths do
      if other_depth then kept[other] = other_depth end
    end
    sender_depths, arrived = kept, 0
  end
  return depth
end

local function kind_of(id) return runtime.group_of(id).kind end

local function calling_line()
  for level = 2, math.huge do
    local frame = debug.getinfo(level, "Sl")
    if not frame then return nil end
    if frame.currentline > 0 and not user_code.is_internal(frame.source) then
      return user_code.location(frame, frame.currentline)
    end
  end
end

local function note_send(to, delay, name)
  local id = context.id
  local sequence = sent[id]
  sent[id] = sequence + 1
  if to == id then return end
  sender_depths[number_of(id, sequence)], under_way = depths[id], under_way + 1
  if delay < least.delay then
    least.delay, least.sends, least.event, least.line = delay, 0, name, calling_line()
    least.from, least.to = kind_of(id), kind_of(to)
  end
  if delay == least.delay then least.sends = least.sends + 1 end
end

local function note_event(key)
  local id = context.id
  local depth = depths[id]
  if key.sender ~= id then
    depth = math.max(depth, take_sender_depth(number_of(key.sender, key.sequence)))
  end
  depths[id], handled[id] = depth + 1, handled[id] + 1
end

--- Call before setup. A send is noted after it is made, because one that raises is not counted in
--- the keys.
function critical_path.prepare()
  guards.install()
  local send, after = methods.send, methods.after
  function methods.send(self, to, delay, name, ...)
    send(self, to, delay, name, ...)
    note_send(to, delay, name)
  end
  function methods.after(self, delay, name, ...)
    local handle = after(self, delay, name, ...)
    note_send(context.id)
    return handle
  end
end

function critical_path.init()
  local by_lp = require("ffi").typeof("double[$]", runtime.lps + 1)
  depths, handled, sent = by_lp(), by_lp(), by_lp()
  guards.end_setup()
  loop.init()
end

---@param request { limit: integer } the most events to handle
function critical_path.run(request)
  local left = request.limit
  local function wrap_steps(fetch, kinds)
    return function()
      local count, handler, state, a, b, c, d = fetch()
      if not kinds[count] then
        note_event(C.mw_event_key(context))
        left = left - 1
        if left == 0 then loop.end_after_event() end
      end
      return count, handler, state, a, b, c, d
    end
  end
  loop.observe(wrap_steps, function(find_decoder) return find_decoder end)
  loop.run()
end

---@return mw.CriticalPath
function critical_path.findings()
  local length, busiest = 0, 0
  for id = 1, runtime.lps do
    length = math.max(length, depths[id])
    if handled[id] > handled[busiest] then busiest = id end
  end
  return {
    length = length,
    lps = runtime.lps,
    busiest = busiest > 0 and { id = busiest, kind = kind_of(busiest), events = handled[busiest] }
      or nil,
    least = least.event and least,
  }
end

return critical_path
