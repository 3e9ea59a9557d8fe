-- `mw.topology`: the networks that give the LPs of a group their neighbours.

local base = require "moonwarp.topology.base"

---@class mw.Topologies
local topologies = {
  barabasi_albert = require("moonwarp.topology.barabasi_albert").new,
  complete = require("moonwarp.topology.complete").new,
  from_edges = require("moonwarp.topology.from_edges").new,
  from_file = require("moonwarp.topology.file").new,
  grid = require("moonwarp.topology.grid").new,
  ring = require("moonwarp.topology.ring").new,
  torus = require("moonwarp.topology.torus").new,
  watts_strogatz = require("moonwarp.topology.watts_strogatz").new,
  is = base.is,
}

return topologies
