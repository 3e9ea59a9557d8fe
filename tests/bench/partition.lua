-- Prints the edge cuts of docs/partitioning.md, and the time that large graphs take.
--
--   tests/bench/run partition

local partition = require "moonwarp.partition"
local topology = require "moonwarp.topology"

local row = require("tests.support.timing").row

local function heading(...)
  row(...)
  print(("|---"):rep(select("#", ...)) .. "|")
end

local function alone(shape) return { { first = 1, count = shape.count, topology = shape } } end

--- The same network through a file, with node n renumbered to n * multiplier modulo the count.
local function renumbered(network, multiplier)
  local path = os.tmpname()
  local file = assert(io.open(path, "w"))
  for index = 1, network.count do
    for _, other in ipairs(network:neighbors(index)) do
      if other > index then
        file:write(
          index * multiplier % network.count,
          " ",
          other * multiplier % network.count,
          "\n"
        )
      end
    end
  end
  file:close()
  local start = os.clock()
  local loaded = topology.from_file(path)
  os.remove(path)
  return loaded, os.clock() - start
end

local function cuts()
  local small_world = topology.watts_strogatz(10000, 8, 0.1)
  heading("10,000 LPs on 8 workers", "block", "round-robin", "metis", "louvain")
  for _, case in ipairs {
    { "Watts-Strogatz, k = 8, beta = 0.1", small_world },
    { "The same, ids scattered", (renumbered(small_world, 3137)) },
    { "Barabási-Albert, m = 4", topology.barabasi_albert(10000, 4) },
    { "Torus, 100 × 100", topology.torus(100, 100) },
  } do
    local cells = { case[1] }
    for _, method in ipairs(partition.list()) do
      local _, quality = partition.assign(method.name, 8, 1, alone(case[2]))
      cells[#cells + 1] = ("%.1f%%"):format(100 * quality.edge_cut / quality.edge_weight)
    end
    row(unpack(cells))
  end
end

local function times()
  local function timed(label, action, ...)
    local start = os.clock()
    action(...)
    row(label, ("%.1f"):format(os.clock() - start))
  end
  local small_world = topology.watts_strogatz(1e6, 8, 0.1)
  local scale_free = topology.barabasi_albert(1e6, 4)
  heading("A million nodes, four million edges", "CPU seconds")
  timed("Build Watts-Strogatz", small_world.prepare, small_world)
  timed("Build Barabási-Albert", scale_free.prepare, scale_free)
  row("Read an edge list", ("%.1f"):format(select(2, renumbered(small_world, 1))))
  for _, method in ipairs { "block", "metis", "louvain" } do
    timed(
      ("Watts-Strogatz into 8 by `%s`"):format(method),
      partition.assign,
      method,
      8,
      1,
      alone(small_world)
    )
  end
end

cuts()
print()
times()
