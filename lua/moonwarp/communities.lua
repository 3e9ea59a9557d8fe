--- The communities of LPs that the scheduler `bag` puts on its carousel.
local Crew = require "moonwarp.crew"
local ffi = require "ffi"
local partition = require "moonwarp.partition"
local profile = require "moonwarp.profile"

local C = require("moonwarp_bindings.kernel").C

local communities = {}

local EVENTS_PER_LP, MOST_EVENTS = 20, 1e6

--- Counts the first events of a sequential run, whose output is dropped. If the model fails, the
--- counts so far will do, and the real run reports it.
local function sample(model, options, shape, build)
  local counter = profile.counter()
  local plain = {
    seed = options.seed,
    threads = 1,
    ranks = 1,
    queue_option = {},
    memory_limit = options.memory_limit,
  }
  local crew = Crew.new(plain, counter)
  function crew.on_output() end
  local ok, problem = pcall(function()
    build(crew, model, plain, shape.packed)
    crew:call({ module = "loop", action = "init" }, C.MW_PHASE_INIT)
    local limit = math.min(math.max(shape.lps, 1) * EVENTS_PER_LP, MOST_EVENTS)
    crew:call(
      { module = "observe", action = "run", limit = limit },
      C.MW_PHASE_RUN,
      options.end_time
    )
  end)
  if not (ok or crew.sim) then error(problem, 0) end
  crew:close()
  return profile.from_counter(counter, shape.lps)
end

--- The graph is the profile's, else the topologies', else that of a short run made here.
---@param groups mw.PartitionGroup[]
---@param model mw.Model
---@param options mw.Options resolved
---@param shape mw.Shape
---@param build fun(crew: mw.Crew, model: mw.Model, options: mw.Options, packed: string)
---@return string bytes as `mw_sim_set_communities` takes them
function communities.find(groups, model, options, shape, build)
  build = build or require "moonwarp.build"
  local graph = partition.graph(groups, options.profile)
  if not options.profile and graph.rows[graph.count] == 0 then
    graph = partition.graph(groups, sample(model, options, shape, build))
  end
  local community = partition.communities(graph)
  return ffi.string(community, ffi.sizeof(community))
end

return communities
