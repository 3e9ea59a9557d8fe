--- The communities of LPs that the scheduler `bag` takes in rotation.
local ffi = require "ffi"
local partition = require "moonwarp.partition"
local profiles = require "moonwarp.partition.profile"

local communities = {}

local EVENTS_PER_LP, MOST_EVENTS = 20, 1e6

--- The graph is the profile's, else the topologies', else that of a short run.
---@param groups mw.PartitionGroup[]
---@param profile? string its path
---@param count fun(traffic: ffi.cdata*, events: integer) makes that run, into an `mw_traffic`
---@return string bytes as `mw_sim_set_communities` takes them
function communities.find(groups, profile, count)
  local graph = partition.graph(groups, profile)
  if not profile and graph.rows[graph.count] == 0 then
    local counter, lps = profiles.counter(), graph.count
    count(counter, math.min(math.max(lps, 1) * EVENTS_PER_LP, MOST_EVENTS))
    graph = partition.graph(groups, profiles.from_counter(counter, lps))
  end
  local community = partition.communities(graph)
  return ffi.string(community, ffi.sizeof(community))
end

return communities
