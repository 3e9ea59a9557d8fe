--- `mw.queue`: any of the kernel's pending-event structures as a priority queue of Lua values.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local number = require "moonwarp.util.number"

local C = kernel.C

local MOST_LPS = 2 ^ 31 - 1
local COLLECT_PERIOD = 1024

---@class mw.QueueOptions
---@field lps? integer targets run from 1 to this; 1 by default
---@field optimistic? boolean configure the queue as Time Warp would, admitting a loose order
---@field input_queue? "split"|"unified"
---@field compare? "strict"|"relaxed"|"simd"
---@field [string] string|number|boolean the queue's own options

---@class mw.Queue
---@field package native ffi.cdata*? nil once closed
---@field package event ffi.cdata* scratch space
---@field package lps integer
---@field package pending table<integer, table> time, target, sender and value, by handle
---@field package pushes integer
---@field package pops integer
local Queue = {}
Queue.__index = Queue

local function check_whole(what, value, low, high)
  if number.is_whole(value, low, high) then return end
  errors.usage("%s must be an integer from %d to %d, not %s", what, low, high, errors.show(value))
end

--- The C queue, if it may be used.
local function native_of(self)
  if getmetatable(self) ~= Queue then errors.usage("call a queue's methods with ':'") end
  local native = self.native
  if not native then errors.usage("the queue is closed") end
  if native.failed then errors.fail("the queue ran out of memory") end
  return native
end

--- The handle follows the time in the key, so equal times leave in the order that they came.
local function describe(event, handle, entry)
  event.key.time, event.key.origin, event.key.sender = entry.time, handle, entry.sender
  event.target = entry.target
  return event
end

local function next_event(self)
  local native = native_of(self)
  local event = native.type.peek(native)
  if event ~= nil then return event end
  native_of(self)
end

--- Adds a value. The time may be earlier than those already popped.
---@param time number not negative
---@param value any
---@param target? integer the LP that receives it; 1 by default
---@param sender? integer the LP that sends it; 0 by default
---@return integer handle for `cancel`
function Queue:push(time, value, target, sender)
  local native = native_of(self)
  if type(time) ~= "number" or time < 0 or time ~= time then
    errors.usage("push: time must be a number that is not negative, not %s", errors.show(time))
  end
  if target ~= nil then check_whole("push: target", target, 1, self.lps) end
  if sender ~= nil then check_whole("push: sender", sender, 0, self.lps) end
  local handle = self.pushes + 1
  local entry = { time = math.abs(time), value = value, target = target or 1, sender = sender or 0 }
  if not native.type.push(native, describe(self.event, handle, entry)) then native_of(self) end
  self.pushes, self.pending[handle] = handle, entry
  return handle
end

--- The next value, which stays in the queue; nil if it is empty.
---@return number? time
---@return any value
---@return integer? target
function Queue:peek()
  local event = next_event(self)
  if not event then return nil end
  local entry = self.pending[tonumber(event.key.origin)]
  return entry.time, entry.value, entry.target
end

--- Removes the next value; nil if the queue is empty.
---@return number? time
---@return any value
---@return integer? target
function Queue:pop()
  local event = next_event(self)
  if not event then return nil end
  local native, handle = self.native, tonumber(event.key.origin)
  ---@cast native -?
  ---@cast handle integer
  local entry = self.pending[handle]
  native.type.pop(native)
  self.pending[handle], self.pops = nil, self.pops + 1
  -- No key is pushed twice, so whatever a structure has kept for rollback can go.
  if self.pops % COLLECT_PERIOD == 0 and native.type.collect ~= nil then
    native.type.collect(native, describe(self.event, handle, entry).key)
  end
  return entry.time, entry.value, entry.target
end

---@param handle integer from `push`
---@return boolean pending false if the value has been popped or cancelled already
function Queue:cancel(handle)
  local native = native_of(self)
  check_whole("cancel: handle", handle, 1, self.pushes)
  local entry = self.pending[handle]
  if not entry then return false end
  local key = ffi.new("mw_key", describe(self.event, handle, entry).key)
  self.pending[handle] = nil
  return native.type.cancel(native, key, entry.target, self.event)
end

--- The least time, even if the order is loose; nil if the queue is empty.
---@return number?
function Queue:minimum()
  local native = native_of(self)
  if native.type.minimum == nil then return (self:peek()) end
  if native.type.minimum(native, self.event.key) then return self.event.key.time end
  native_of(self)
  return nil
end

---@return integer pending
function Queue:count()
  return tonumber(native_of(self).count) --[[@as integer]]
end

---@return integer bytes held by the structure, apart from the Lua values
function Queue:memory()
  local native = native_of(self)
  return tonumber(native.type.memory(native)) --[[@as integer]]
end

---@return integer comparisons of keys so far; 0 without the option `count_comparisons`
function Queue:comparisons()
  return tonumber(native_of(self).comparisons) --[[@as integer]]
end

local function destroy(native) native.type.destroy(native) end

--- Frees the queue now rather than when it is collected.
function Queue:close()
  if self.native then destroy(ffi.gc(self.native, nil)) end
  self.native, self.pending = nil, {}
end

local SETTINGS =
  { lps = "number", optimistic = "boolean", input_queue = "string", compare = "string" }

--- The options that are not settings, as sorted "key=value" strings.
local function own_options(options)
  local texts = {}
  for key, value in pairs(options) do
    local kind, wanted = type(value), SETTINGS[key]
    if type(key) ~= "string" then
      errors.usage("mw.queue: options need names, not %s", errors.show(key))
    elseif wanted and kind ~= wanted then
      errors.usage("mw.queue: %s must be a %s, not %s", key, wanted, errors.show(value))
    elseif kind ~= "string" and kind ~= "number" and kind ~= "boolean" then
      errors.usage("mw.queue: %s cannot be %s", key, errors.show(value))
    elseif not wanted then
      texts[#texts + 1] = key .. "=" .. (kind == "number" and number.format or tostring)(value)
    end
  end
  table.sort(texts)
  return texts
end

--- A new, empty queue.
---@param name? string one of those in `moonwarp list queues`; "default" by default
---@param options? mw.QueueOptions
---@return mw.Queue
local function create(name, options)
  if name ~= nil and type(name) ~= "string" then
    errors.usage("mw.queue: the name must be a string, not %s", errors.show(name))
  end
  if options ~= nil and type(options) ~= "table" then
    errors.usage("mw.queue: options go in a table, not %s", errors.show(options))
  end
  options = options or {}
  local texts, lps = own_options(options), options.lps or 1
  check_whole("mw.queue: lps", lps, 1, MOST_LPS)

  local list = ffi.new("const char *[?]", #texts, texts)
  local config = ffi.new("mw_queue_config", {
    lp_count = lps,
    optimistic = options.optimistic,
    input_queue = options.input_queue,
    compare = options.compare,
    options = list,
    option_count = #texts,
  })
  local message = ffi.new "char[512]"
  local native = C.mw_queue_create(name or "default", config, message, ffi.sizeof(message))
  if native == nil then errors.usage("mw.queue: %s", ffi.string(message)) end
  local self = { native = ffi.gc(native, destroy), event = ffi.new "mw_event", lps = lps }
  self.pending, self.pushes, self.pops = {}, 0, 0
  kernel.keep(options, texts, list)
  return setmetatable(self, Queue)
end

return create
