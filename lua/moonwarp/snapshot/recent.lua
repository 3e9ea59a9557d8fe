--- A session's snapshots in memory, from which going back need not run the whole history again.
--- They take a small share of the running time, and thin out with age to stay within a bound.
local errors = require "moonwarp.util.errors"
local keys = require "moonwarp.protocol.keys"
local native = require "moonwarp_bindings.native"
local parts = require "moonwarp.snapshot.parts"
local posix = require "moonwarp_bindings.posix"

---@class mw.RecentSnapshot: mw.Snapshot
---@field change table that of the stage in which it was taken, which implies all before it
---@field bound string every event of that stage before this key had been handled, and no other
---@field size integer
---@field holders integer the sessions that have it

---@class mw.Recent
---@field wait number seconds of running until the next is due
---@field patience number doubles the wait after each snapshot that could not be taken
---@field private most integer snapshots
---@field private most_bytes number
---@field [integer] mw.RecentSnapshot the oldest first
local Recent = {}
Recent.__index = Recent

local MOST_BYTES, MOST_SNAPSHOTS, MOST_DESCRIPTORS = 2 ^ 28, 32, 128
--- Between snapshots the run goes on for at least so many seconds, and so many times their cost.
local LEAST_SECONDS, RUNNING_PER_SAVING = 0.1, 40

---@param options mw.ResolvedOptions
---@return mw.Recent
function Recent.new(options)
  return setmetatable({
    most_bytes = math.min(MOST_BYTES, (options.memory_limit or math.huge) / 4),
    most = math.min(MOST_SNAPSHOTS, math.floor(MOST_DESCRIPTORS / options.threads)),
    wait = LEAST_SECONDS,
    patience = 1,
  }, Recent)
end

--- Sets when the next snapshot is due, from the seconds that it will probably take.
---@param cost number
function Recent:expect_cost(cost)
  self.wait = math.max(LEAST_SECONDS, cost * RUNNING_PER_SAVING) * self.patience
end

--- Takes up the snapshots of the session that this one is a fork of.
---@param other mw.Recent
function Recent:share(other)
  self.wait = other.wait
  for i, snapshot in ipairs(other) do
    self[i], snapshot.holders = snapshot, snapshot.holders + 1
  end
end

---@private
function Recent:remove(position)
  local snapshot = table.remove(self, position)
  snapshot.holders = snapshot.holders - 1
  if snapshot.holders == 0 then snapshot.descriptors:close() end
end

function Recent:clear()
  while self[1] do
    self:remove(#self)
  end
end

--- The number of the stage within which a snapshot lies, if it lies on the journal.
local function stage_of(snapshot, stages)
  local number = snapshot.change.sequence - stages[1].change.sequence + 1
  local stage = stages[number]
  local is_within = stage and stage.change == snapshot.change and stage.bound
  is_within = is_within and not keys.less(stage.bound, snapshot.bound)
  return is_within and snapshot.clock.time <= stage.time and number or nil
end

--- The latest snapshot on the way to the journal's end, and the number of its stage.
---@param stages mw.Stage[]
---@param events? integer it must have had fewer than so many
---@return mw.RecentSnapshot?, integer?
function Recent:latest(stages, events)
  local best, best_number
  for _, snapshot in ipairs(self) do
    local number, count = stage_of(snapshot, stages), snapshot.clock.events
    if number and count < (events or math.huge) and count >= (best and best.clock.events or 0) then
      best, best_number = snapshot, number
    end
  end
  return best, best_number
end

--- Forgets the snapshots that do not lie on the journal.
---@param stages mw.Stage[]
function Recent:keep_to(stages)
  for i = #self, 1, -1 do
    if not stage_of(self[i], stages) then self:remove(i) end
  end
end

--- The snapshot whose loss leaves the least gap for its age.
---@private
function Recent:least_missed()
  local newest, chosen, least = self[#self].clock.events, 1, math.huge
  for i = 1, #self - 1 do
    local after = self[i + 1].clock.events
    local share = (after - (i > 1 and self[i - 1].clock.events or 0))
      / (newest - self[i].clock.events + 1)
    if share < least then
      chosen, least = i, share
    end
  end
  return chosen
end

---@private
function Recent:add(snapshot)
  local position, bytes = #self + 1, snapshot.size
  for i = #self, 1, -1 do
    position = self[i].clock.events > snapshot.clock.events and i or position
    bytes = bytes + self[i].size
  end
  table.insert(self, position, snapshot)
  while #self > self.most or bytes > self.most_bytes do
    position = self:least_missed()
    bytes = bytes - self[position].size
    self:remove(position)
  end
end

--- Returns whether it could. A model that changes what is in no LP's state must be replayed whole.
---@private
function Recent:take(instance, bound)
  local count = instance.options.threads
  local descriptors = self.most > 0 and posix.memory_files(count)
  if not descriptors then return false end
  local where = { files = descriptors:list(), token = 1, count = count }
  where.most_bytes = math.floor(self.most_bytes / count)
  local ok, snapshot = pcall(parts.write, instance, where, false)
  if not ok and not instance.workers.sim then
    errors.raise(errors.status(snapshot), "%s", snapshot)
  end
  if not ok or snapshot.unsaved then
    descriptors:close()
    return false
  end
  ---@cast snapshot mw.RecentSnapshot
  snapshot.bound = instance:reached(bound)
  snapshot.parts, snapshot.descriptors, snapshot.holders = where, descriptors, 1
  snapshot.change = instance.change
  self:add(snapshot)
  return true
end

--- Call after each run phase. Takes a snapshot if one is due.
---@param instance mw.Instance
---@param seconds number that the phase took
---@param bound string of the phase
function Recent:ran(instance, seconds, bound)
  self.wait = self.wait - seconds
  if self.wait > 0 then return end
  local started = native.seconds()
  self.patience = self:take(instance, bound) and 1 or self.patience * 2
  self:expect_cost(native.seconds() - started)
end

return Recent
