--- What the controlling thread of each rank does around a request that is part of a run in legs;
--- see core/simulation/legs.h.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local keys = require "moonwarp.protocol.keys"

local C = kernel.C

---@class mw.LegPlan how to run a leg
---@field timewarp? boolean else windows
---@field workers? integer the first so many have all the LPs
---@field has_cores? boolean
---@field lookahead? number
---@field can_go_back? boolean
---@field seconds? number
---@field bound? string for a leg that repeats committed events: the key before which they lie

---@class mw.Control
---@field plan? mw.LegPlan
---@field mark? boolean the workers are to write the fallback
---@field back? boolean they are to read it
---@field owners? string and first the LPs go to these workers: a uint32_t for each

---@class mw.WorkerLeg how a leg went for one worker; see `mw_leg`
---@field asked boolean the kernel was interrupted
---@field overshot? string the key before which the events count
---@field least_delay number
---@field busy number seconds
---@field cost number seconds an event
---@field events integer
---@field rounds integer
---@field received integer events from other workers
---@field reply any to the request

local control = {}

local plan_type, leg_type = ffi.typeof "mw_plan", ffi.typeof "mw_leg"

local function check(status)
  if status ~= C.MW_OK then errors.fail("the kernel refused a leg (status %d)", status) end
end

---@param sim ffi.cdata*
---@param given mw.Control
function control.before(sim, given)
  local plan = given.plan
  if plan then
    local fields = { repeats = plan.bound ~= nil, bound = keys.open(plan.bound) }
    check(C.mw_sim_plan(sim, plan_type(require("moonwarp.util.tables").merge(plan, fields))))
  end
  if given.mark then C.mw_sim_mark(sim) end
  if given.back then C.mw_sim_return_to_mark(sim) end
  if given.owners then check(C.mw_sim_move(sim, ffi.cast("uint32_t *", given.owners))) end
end

--- One worker's `mw_leg`.
---@param sim ffi.cdata*
---@param worker integer from 1
---@return ffi.cdata*
function control.raw_leg(sim, worker)
  local leg = leg_type()
  C.mw_sim_leg(sim, worker - 1, leg)
  return leg
end

local function leg_of(sim, worker, seconds)
  local leg = control.raw_leg(sim, worker)
  return {
    asked = leg.asked,
    overshot = leg.overshot and keys.of(leg.bound) or nil,
    least_delay = leg.least_delay,
    -- The launch is in `seconds` but in no waiting, so a worker that sat out would seem busy.
    busy = leg.rounds > 0 and math.max(seconds - leg.waited, 0) or 0,
    cost = leg.cost / 1e9,
    events = tonumber(ffi.cast("int64_t", leg.events)),
    rounds = tonumber(leg.rounds),
    received = tonumber(leg.received),
  }
end

---@param sim ffi.cdata*
---@param threads integer
---@param seconds number that the phase took
---@return mw.WorkerLeg[]
function control.legs(sim, threads, seconds)
  local legs = {}
  for worker = 1, threads do
    legs[worker] = leg_of(sim, worker, seconds)
  end
  return legs
end

return control
