--- Builds a model: runs its setup on every worker, and describes the outcome to the kernel.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local models = require "moonwarp.model"
local transfer = require "moonwarp.protocol.transfer"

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
---@field has_processes boolean whether the model can come to have any
---@field has_topology boolean
---@field lookahead number as declared; 0 if none is
---@field printed string what setup printed
---@field signature string what the workers' shapes are compared by
---@field packed string the model as the workers got it
---@field networks? mw.NetworkReport[] what `from_file` read in setup
---@field quality? mw.PartitionQuality

local build = {}

local function pack(model, value)
  local ok, bytes = pcall(transfer.pack, value)
  if not ok then errors.fail("%s: %s", model.path or model.name, bytes) end
  return bytes
end

--- Returns what `work(groups, ...)` does, for the groups with their topologies.
local function with_groups(workers, options, shape, work, ...)
  local cache = require "moonwarp.topology.cache"
  local reply = workers:call({ module = "setup", action = "topologies", worker = 0 })[1]
  local topologies, groups = transfer.unpack(reply), {}
  for i, group in ipairs(shape.groups) do
    groups[i] = { first = group.first, count = group.count, topology = topologies[i] }
  end
  cache.use(workers.graphs, options.seed)
  local ok, first, second = pcall(work, groups, ...)
  cache.use()
  if not ok then error(first, 0) end
  return first, second
end

local function assign(workers, options, shape, method)
  local function divide(groups)
    local partition = require "moonwarp.partition"
    return partition.assign(method, options.ranks, options.threads, groups, options.profile)
  end
  local owners, quality = with_groups(workers, options, shape, divide)
  if quality.warning then io.stderr:write("moonwarp: ", quality.warning, "\n") end
  return ffi.string(owners, ffi.sizeof(owners)), quality
end

--- The default partition, blocks of ids, costs nothing to find. A partitioner is tried only if the
--- blocks cut over `MUCH_CUT` of the edges, and used only if it cuts at most `BETTER_CUT` as many.
local MUCH_CUT, BETTER_CUT = 0.06, 0.75

local function assign_by_topology(workers, options, shape)
  local request = { module = "setup", action = "cut_by_blocks", worker = 0 }
  request.blocks = options.threads * options.ranks
  local cut = workers:call(request)[1]
  if cut <= MUCH_CUT then return nil end
  local owners, quality = assign(workers, options, shape, require("moonwarp.partition").best())
  if quality.edge_cut > quality.edge_weight * cut * BETTER_CUT then return nil end
  return owners, quality
end

--- The shape that the workers' setups made. Raises if one failed, or if they differ.
---@param replies table[]
---@return mw.Shape
function build.common_shape(replies)
  for _, reply in ipairs(replies) do
    if reply.problem then errors.fail("%s", reply.problem) end
    if reply.signature ~= replies[1].signature then
      errors.fail "setup built a different world in each worker"
    end
  end
  return replies[1]
end

---@param workers mw.Workers
---@param model mw.Model
---@param options mw.ResolvedOptions
---@param packed? string from an earlier shape, to build the model just as it was then
---@param count_traffic fun(packed: string, traffic: ffi.cdata*, events: integer) in a short run
---@return mw.Shape
function build.model(workers, model, options, packed, count_traffic)
  packed = packed or pack(model, { setup = model.setup, params = options.params })
  local shape = build.common_shape(workers:set_up {
    module = "setup",
    action = "setup",
    model = packed,
    path = models.search_path(model),
    folder = models.folder(model),
    seed = options.seed,
    warmup = options.warmup,
    lookahead = options.lookahead or 0,
    emits = options.output ~= nil,
  })
  shape.packed = packed
  local owners
  if options.partition or options.profile then
    owners, shape.quality = assign(workers, options, shape, options.partition or "block")
  elseif shape.has_topology and options.threads * options.ranks > 1 then
    owners, shape.quality = assign_by_topology(workers, options, shape)
  end
  if not owners and options.load and options.ranks > 1 then
    local divide = require("moonwarp.partition.load").divide
    owners = divide(options.load, shape.lps, options.threads * options.ranks)
  end
  local described = { events = shape.events, groups = shape.groups }
  if options.scheduler == "bag" then
    local function count(traffic, events) count_traffic(packed, traffic, events) end
    local find = require("moonwarp.partition.communities").find
    described.communities = with_groups(workers, options, shape, find, options.profile, count)
  end
  workers:describe(described, owners)
  return shape
end

return build
