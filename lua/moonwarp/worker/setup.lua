--- Runs a model's `setup` in this worker, gives it the `world` object, and describes to the host
--- the groups that it has added.
local user_code = require "moonwarp.util.user_code"
local constants = require "moonwarp.worker.constants"
local errors = require "moonwarp.util.errors"
local features = require "moonwarp.worker.features"
local ffi = require "ffi"
local lp = require "moonwarp.worker.lp"
local user_modules = require "moonwarp.protocol.user_modules"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local sandbox = require "moonwarp.worker.sandbox"
local transfer = require "moonwarp.protocol.transfer"

local C = require("moonwarp_bindings.kernel").C
local groups, show = runtime.groups, errors.show

---@class mw.GroupSpec
---@field state? table an LP's first state, or an `mw.Struct`
---@field init? fun(lp: mw.LP, state: any)
---@field process? fun(lp: mw.LP, state: any) starts at time 0, after `init`
---@field on? table<string, fun(lp: mw.LP, state: any, ...)>
---@field finish? fun(lp: mw.LP, state: any)
---@field show? fun(lp: mw.LP, state: any): number|string|boolean|nil for a report's map

---@class mw.Group
---@field first integer
---@field last integer
---@field count integer

---@class mw.World
---@field seed integer
---@field warmup number
local world = {}

local setup = {}

local spec_fields = {
  state = "table",
  init = "function",
  process = "function",
  on = "table",
  finish = "function",
  show = "function",
}
local sealed = false

local function refuse(format, ...) error("world:add: " .. format:format(...), 0) end

local function count_of(size)
  if type(size) == "table" and require("moonwarp.topology").is(size) then
    size:prepare()
    return size.count, size
  end
  if type(size) ~= "number" or size % 1 ~= 0 or size < 0 then
    refuse("the count must be a whole number or a topology, not %s", show(size))
  end
  return size
end

--- Adds LPs of one kind. Their ids follow those added before.
---@param kind string
---@param size integer|mw.Topology
---@param spec mw.GroupSpec
---@return mw.Group
function world:add(kind, size, spec)
  if self ~= world then error("use world:add(...), with a colon", 0) end
  if sealed then refuse "LPs can be added only during setup" end
  if type(kind) ~= "string" then refuse("the kind must be a string, not %s", show(kind)) end
  local count, topology = count_of(size)
  if count > C.MW_MAX_LPS - runtime.lps then
    refuse("a model can have at most %d LPs", C.MW_MAX_LPS)
  end
  errors.check_fields("world:add", spec, spec_fields)
  if not (spec.on or spec.process) then
    refuse("%s needs `on`, a table of handlers, or a `process`", kind)
  end
  for name, handler in pairs(spec.on or {}) do
    if type(name) ~= "string" or type(handler) ~= "function" then
      refuse("`on` holds functions under names, but %s is %s", show(name), show(handler))
    end
  end
  local first = runtime.lps + 1
  runtime.lps = runtime.lps + count
  groups[#groups + 1] =
    { kind = kind, first = first, count = count, topology = topology, spec = spec }
  return { first = first, last = runtime.lps, count = count }
end

local folder

--- The path of a file that lies beside the model's.
---@param name string
---@return string
function world:path(name)
  if self ~= world then error("use world:path(...), with a colon", 0) end
  if type(name) ~= "string" then error("world:path needs a file's name, not " .. show(name), 0) end
  return name:find "^/" and name or folder .. name
end

--- Takes the group's handlers and state as they are now that setup has ended.
local function describe(group)
  local events, names, numbers = {}, runtime.event_names, runtime.event_numbers
  for i, name in ipairs((order.keys(group.spec.on or {}))) do
    if not numbers[name] then
      if #names == C.MW_MAX_EVENT_NAMES then
        refuse("a model can have at most %d events", #names)
      end
      numbers[name], names[#names + 1] = #names, name
    end
    events[i], group[numbers[name] + 1] = numbers[name], group.spec.on[name]
  end
  local struct, state = package.loaded["moonwarp.model.struct"], group.spec.state
  group.flat = struct and struct.is(state) and require("moonwarp.worker.flat").of(state) or nil
  if group.flat and group.spec.process then
    refuse("%s has a process, so its state must be a table, not an mw.struct", group.kind)
  end
  group.reference = group.flat and group.flat.reference or false
  return {
    kind = group.kind,
    first = group.first,
    count = group.count,
    state_size = group.flat and group.flat.size or 0,
    own_state = not group.flat,
    events = events,
  }
end

local function shape_of(model)
  local shape = { events = runtime.event_names, lps = runtime.lps, groups = {} }
  local roots, labels, words, shows = { model.setup, model.params }, { "setup", "params" }, {}, nil
  for i, group in ipairs(groups) do
    local described = describe(group)
    shape.groups[i], roots[#roots + 1] = described, group.spec
    labels[#roots] = "group " .. i
    shows = shows or group.spec.show
    shape.has_topology = shape.has_topology or group.topology ~= nil
    words[#words + 1] = ("%d %d %s"):format(
      group.count,
      described.state_size,
      table.concat(described.events, ",")
    )
  end
  -- A model may hold the world, and a number for this function would change those after it.
  local path = world.path
  world.path = nil
  local unnumbered = shows and require "moonwarp.worker.report.unnumbered"(groups)
  constants.register(roots, lp, labels, unnumbered)
  world.path = path
  shape.has_processes = features.uses_processes()
  if shape.has_processes then require("moonwarp.worker.process").prepare(shape.groups) end
  shape.signature = table.concat(words, " ")
    .. table.concat(shape.events, " ")
    .. " "
    .. #runtime.constants
  return shape
end

--- A module that draws as it loads differs from the script's by design, and so may one that a
--- reload has read again.
local function receive(bytes, reloading)
  local function stream() return ffi.string(runtime.context.random, ffi.sizeof "mw_random") end
  local before = stream()
  return transfer.unpack(bytes, _G, function(outlines)
    if not reloading and stream() == before then user_modules.verify(outlines) end
  end)
end

--- Returns an `mw.Shape` with a signature that workers can compare, or `{ problem = message }`.
---@param request { model: string, path: string, folder: string, graphs: number, emits: boolean,
---  seed: integer, warmup?: number, lookahead: number }
---@return table
function setup.setup(request)
  local reloading = sealed
  runtime.seed, runtime.emits, sealed = request.seed, request.emits, false
  package.path = request.path
  world.seed, world.warmup = request.seed, request.warmup or world.warmup or 0
  folder = request.folder or folder
  require("moonwarp.topology.cache").use(request.graphs, request.seed)
  if request.lookahead > 0 or package.loaded["moonwarp.worker.lookahead"] then
    require "moonwarp.worker.lookahead"(request.lookahead)
  end
  sandbox.open()
  local model
  local ok, shape = user_code.call(function()
    model = receive(request.model, reloading)
    model.setup(world, model.params)
    sealed = true
    return (shape_of(model))
  end, function() return model and model.setup end)
  if not ok then return { problem = shape .. " (in setup)" } end
  -- Ranks read their own copies of a file, which must agree.
  shape.networks = require("moonwarp.topology.cache").networks()
  for _, network in ipairs(shape.networks or {}) do
    shape.signature = shape.signature .. " " .. network.summary
  end
  shape.lookahead = request.lookahead
  shape.printed = sandbox.seal()
  return shape
end

--- The topology of each group that has one, packed.
---@return string
function setup.topologies()
  local topologies = {}
  for i, group in ipairs(groups) do
    topologies[i] = group.topology
  end
  return transfer.pack(topologies)
end

local CUT_SAMPLES, MOST_NEIGHBOURS = 1000, 16

--- About the share of the topologies' edges that equal blocks of ids would cut.
---@param request { blocks: integer }
---@return number
function setup.cut_by_blocks(request)
  local function block_of(id) return math.floor((id - 1) * request.blocks / runtime.lps) end
  local edges, cut = 0, 0
  for _, group in ipairs(groups) do
    local topology, offset = group.topology, group.first - 1
    local has_edges = topology and topology.kind ~= "complete"
    local samples = has_edges and math.ceil(CUT_SAMPLES * group.count / runtime.lps) or 0
    for k = 1, samples do
      -- By the golden ratio, so as not to fall in step with the rows of a grid.
      local index = 1 + math.floor(k * 0.6180339887 % 1 * group.count)
      ---@cast topology -?
      local degree = topology:degree(index)
      local step = math.ceil(degree / MOST_NEIGHBOURS)
      for i = 1, degree, math.max(step, 1) do
        local is_cut = block_of(offset + topology:neighbor(index, i)) ~= block_of(offset + index)
        edges, cut = edges + step, cut + (is_cut and step or 0)
      end
    end
  end
  return edges > 0 and cut / edges or 0
end

return setup
