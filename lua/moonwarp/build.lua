--- Builds a model in a crew: runs its setup on every worker, and describes the outcome to the
--- kernel.
local errors = require "moonwarp.errors"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local ship = require "moonwarp.ship"

local C = kernel.C

---@class mw.GroupShape
---@field kind string
---@field first integer
---@field count integer
---@field state_size integer
---@field own_state boolean
---@field events integer[]

---@class mw.Shape what a model's setup made
---@field events string[] by the kernel's number plus 1
---@field groups mw.GroupShape[]
---@field lps integer
---@field printed string what setup printed
---@field quality? table of the partition

local events_type, group_type = ffi.typeof "uint32_t[?]", ffi.typeof "mw_group"

local function check(status)
  if status == C.MW_NO_MEMORY then errors.fail "out of memory" end
  if status ~= C.MW_OK then errors.fail("the kernel refused the model (status %d)", status) end
end

local function describe(sim, shape)
  for _, name in ipairs(shape.events) do
    check(C.mw_sim_add_event(sim, name))
  end
  for _, group in ipairs(shape.groups) do
    local events = events_type(#group.events + 1, group.events)
    local described =
      group_type(group.count, group.state_size, group.own_state, events, #group.events)
    check(C.mw_sim_add_group(sim, described))
    group.kept = events -- until the call has returned
  end
end

local function pack(model, value)
  local ok, bytes = pcall(ship.pack, value)
  if not ok then errors.fail("%s: %s", model.path or model.name, bytes) end
  return bytes
end

local function assign(crew, options, shape)
  local store = require "moonwarp.topology.store"
  local reply = crew:call({ module = "setup", action = "topologies" })[1]
  local topologies, groups = ship.unpack(reply), {}
  for i, group in ipairs(shape.groups) do
    groups[i] = { first = group.first, count = group.count, topology = topologies[i] }
  end
  local method = options.partition or "block"
  local partition = require "moonwarp.partition"
  store.use(crew.store, options.seed)
  local ok, owners, quality =
    pcall(partition.assign, method, 1, options.threads, groups, options.profile)
  store.use()
  if not ok then error(owners, 0) end
  if quality.warning then io.stderr:write("moonwarp: ", quality.warning, "\n") end
  check(C.mw_sim_set_owners(crew.sim, owners))
  return quality
end

---@param crew mw.Crew
---@param model mw.Model
---@param options mw.Options resolved
---@return mw.Shape
return function(crew, model, options)
  local store = require("moonwarp.topology.store").create()
  crew.store = store
  local replies = crew:call {
    module = "setup",
    action = "setup",
    model = pack(model, { setup = model.setup, params = options.params }),
    seed = options.seed,
    store = kernel.address(store),
    emits = options.output ~= nil,
  }
  local shape = replies[1]
  for _, reply in ipairs(replies) do
    if reply.problem then errors.fail("%s", reply.problem) end
    if reply.signature ~= shape.signature then
      errors.fail("%s: setup built a different world in each worker", model.path or model.name)
    end
  end
  describe(crew.sim, shape)
  if options.partition or options.profile then shape.quality = assign(crew, options, shape) end
  return shape
end
