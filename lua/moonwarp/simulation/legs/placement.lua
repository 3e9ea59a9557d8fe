--- Which threads have the LPs. LPs move between legs, through the fallback, and only within one
--- rank.
local control = require "moonwarp.host.control"
local ffi = require "ffi"
local native = require "moonwarp_bindings.native"

local C = require("moonwarp_bindings.kernel").C

---@class mw.Placement
---@field workers integer the first so many threads have all the LPs
---@field spread integer how many have them when they are not gathered on one
---@field moves integer
---@field fixed_by? "ranks"|"partition"|"hidden state"|"snapshot" why the LPs cannot move
---@field cost? number seconds of the last move
---@field private gathered_bytes? number the memory counted when the LPs were last gathered
---@field private instance mw.Instance
---@field private fallback mw.Fallback
---@field private owners? ffi.cdata* of the LPs when they are spread
---@field private excess number[] seconds by which each worker has lately been over an even share
---@field private patience number doubles after each look that finds no better owners
local Placement = {}
Placement.__index = Placement

--- A worker is overloaded by what it has beyond so many times the mean load.
local UNEVEN = 1.1
local MOST_PATIENCE = 64
--- Seconds of overload, beyond the cost of a move, before better owners are looked for.
local LEAST_LOSS = 0.002
--- The seconds that an event costs for crossing threads, and if its delay also narrows the windows.
local REMOTE_SECONDS, NARROWING_SECONDS = 4e-8, 4e-6
--- A sample counts for at most so many times the mean, since its thread may have lost its core.
local MOST_OVER_MEAN = 30
--- The seconds that a move takes for each byte of states and events.
local SECONDS_A_BYTE = 5e-9

local owners_type = ffi.typeof "uint32_t[?]"

---@param instance mw.Instance
---@param fallback mw.Fallback
---@return mw.Placement
function Placement.new(instance, fallback)
  local options = instance.options
  return setmetatable({
    instance = instance,
    fallback = fallback,
    workers = options.threads,
    spread = options.threads,
    fixed_by = instance.has_ranks and "ranks"
      or (options.threads == 1 or not options.rebalance) and "partition"
      or nil,
    moves = 0,
    excess = {},
    patience = 1,
  }, Placement)
end

--- The owners when the LPs are spread.
---@return ffi.cdata* uint32_t[]
function Placement:spread_owners()
  if self.owners then return self.owners end
  local lps, sim = self.instance.shape.lps, self.instance.workers.sim
  self.owners = owners_type(lps)
  for id = 1, lps do
    self.owners[id - 1] = C.mw_sim_owner(sim, id)
  end
  return self.owners
end

--- Returns whether it could. LPs cannot move if the model has put anything outside their states,
--- even in `init`, since that would stay behind.
---@private
function Placement:move(owners, workers)
  if self.fixed_by then return false end
  local started = native.seconds()
  self:spread_owners()
  self.fixed_by = not self.fallback:is_complete() and "hidden state"
    or not self.fallback:take() and "snapshot"
    or nil
  if self.fixed_by then return false end
  self.fallback:restore(ffi.string(owners, ffi.sizeof(owners)))
  self.fallback.sharing = workers
  self.workers, self.moves, self.cost = workers, self.moves + 1, native.seconds() - started
  return true
end

--- Gives the LPs to several workers. Like `gather` and `fit`, it returns whether it could.
---@param owners? ffi.cdata* by default as they were when last spread
---@param workers? integer
---@return boolean
function Placement:spread_out(owners, workers)
  owners, workers = owners or self:spread_owners(), workers or self.spread
  if not self:move(owners, workers) then return false end
  self.owners, self.spread, self.excess = owners, workers, {}
  return true
end

local function counted_bytes(instance) return instance:progress().stats.counted_memory end

--- Gives every LP to the first worker.
---@return boolean
function Placement:gather()
  self.gathered_bytes = counted_bytes(self.instance)
  return self:move(owners_type(self.instance.shape.lps), 1)
end

--- Joins the LPs of neighbouring threads, so that no more run than there are cores.
---@param cores integer
---@return boolean
function Placement:fit(cores)
  if self.fixed_by or self.spread <= cores then return false end
  local lps, old = self.instance.shape.lps, self:spread_owners()
  local owners = owners_type(lps)
  for i = 0, lps - 1 do
    owners[i] = math.floor(old[i] * cores / self.spread)
  end
  return self:spread_out(owners, cores)
end

--- The seconds that a move is likely to cost. Gathered LPs take no snapshots that would show their
--- growth, but nor do they have a history, so the memory in use shows it.
---@return number
function Placement:likely_cost()
  local before = self.workers == 1 and self.gathered_bytes
  local growth = before and counted_bytes(self.instance) - before or 0
  return (self.cost or (3 * self.fallback:likely_cost())) + growth * SECONDS_A_BYTE
end

--- The samples of the last leg, scaled so that each worker's add up to the time that it was busy.
---@private
---@param leg mw.Leg
function Placement:samples_of(leg)
  local samples = {}
  for worker = 1, self.workers do
    local raw = control.raw_leg(self.instance.workers.sim, worker)
    local first, time, events = #samples + 1, 0, 0
    for i = 0, tonumber(raw.sample_count) - 1 do
      local each = raw.samples[i]
      local cost = math.min(each.nanoseconds, raw.cost * MOST_OVER_MEAN) * each.events
      local remote = each.delay < leg.lookahead and NARROWING_SECONDS or REMOTE_SECONDS
      samples[first + i] = {
        id = each.id,
        sender = each.sender,
        seconds = cost,
        remote_seconds = remote * each.events,
      }
      time, events = time + cost, events + each.events
    end
    local given = leg.workers[worker]
    for i = first, time > 0 and #samples or 0 do
      samples[i].seconds = samples[i].seconds * given.busy / time
      samples[i].remote_seconds = samples[i].remote_seconds * given.events / events
    end
  end
  return samples
end

--- Call after a period on several workers, with its last leg. Returns other owners, once an uneven
--- load has cost more than a move would. Workers that are slow by turns, as when each collects its
--- garbage, cancel out.
---@param leg mw.Leg
---@param busy number[] the seconds of each worker in the period
---@return ffi.cdata*? owners
function Placement:better_owners(leg, busy)
  if self.fixed_by or leg.overshot then return nil end
  local mean, most = 0, 0
  for worker = 1, self.workers do
    mean = mean + busy[worker] / self.workers
  end
  for worker = 1, self.workers do
    self.excess[worker] = math.max((self.excess[worker] or 0) + busy[worker] - mean * UNEVEN, 0)
    most = math.max(most, self.excess[worker])
  end
  if most < (self:likely_cost() + LEAST_LOSS) * self.patience then return nil end
  self.excess, self.patience = {}, math.min(self.patience * 2, MOST_PATIENCE)
  local improve, lps = require("moonwarp.simulation.legs.balance").improve, self.instance.shape.lps
  return improve(self:samples_of(leg), self:spread_owners(), lps, self.workers)
end

--- Call when a move has made the run faster, so that the next is looked for sooner.
function Placement:reward() self.patience = 1 end

return Placement
