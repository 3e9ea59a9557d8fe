--- Names a handler that does not return, and ends its thread once the user has given up on it.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Watchdog watches one phase, from the controlling thread
---@field step? string "init" or "finish", if the phase handles no events
---@field private sim ffi.cdata*
---@field private shape? mw.Shape
---@field private serials ffi.cdata* the step that each worker was in at the last look
---@field private due number when the next look is
---@field private key? string of the step that was stuck then
---@field private since? number when that was first seen
local Watchdog = {}
Watchdog.__index = Watchdog

local PATIENCE, LOOK_EVERY = 3, 0.25 -- seconds
local serials_type, stuck_type = ffi.typeof "uint64_t[?]", ffi.typeof "mw_stuck"

---@param workers mw.Workers
---@param shape? mw.Shape nil during setup
---@param step? string "init" or "finish", if the phase handles no events
---@return mw.Watchdog
function Watchdog.new(workers, shape, step)
  local serials = serials_type(workers.threads)
  return setmetatable(
    { sim = workers.sim, shape = shape, step = step, serials = serials, due = 0 },
    Watchdog
  )
end

--- The place and key of a step that has been under way since the last look, if there is one.
---@private
function Watchdog:look()
  local stuck = stuck_type()
  if not C.mw_sim_find_stuck(self.sim, self.serials, stuck) then return nil end
  local kind, event = self.shape.groups[stuck.group + 1].kind, self.shape.events[stuck.event + 1]
  return errors.place(kind, stuck.id, stuck.key.time, self.step, event), keys.of(stuck.key)
end

--- Call a few times a second. Returns a warning, once for each handler that takes too long.
---@return string?
function Watchdog:tick()
  local now = native.seconds()
  if now < self.due then return nil end
  self.due = now + LOOK_EVERY
  local where, key = self:look()
  if key ~= self.key then
    self.key, self.since = key, now
  elseif key and now - self.since >= PATIENCE then
    self.since = math.huge
    return ("a handler has not returned for %d s (%s); Ctrl-C twice ends it"):format(
      PATIENCE,
      where
    )
  end
end

--- For workers that have been abandoned: says which handler held them up, if one did, and
--- ends their threads and frees the kernel's memory. Their Lua states stay allocated.
---@return string? where, string? key
function Watchdog:give_up()
  self:look() -- a step counts as stuck only if two looks find it
  local where, key = self:look()
  -- Any of LuaJIT's own C functions tells the kernel which library the interpreter is in.
  C.mw_sim_halt(self.sim, require("jit.util").funcinfo(require).addr)
  return where, key
end

return Watchdog
