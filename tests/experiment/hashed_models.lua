-- Prints the hash by which a store knows the runs of each bundled model, and of models that hold
-- Moonwarp's own objects and their methods. It uses only what every release has.
local mw = require "moonwarp"
local planner = require "moonwarp.experiment.plan"

local function show(name, model)
  print(name, planner.make({ model = model }).setups[1].configuration)
end

for name in ("avian epidemic life mm1 pcs phold raid smmp traffic"):gmatch "%S+" do
  show(name, name)
end
local file = assert(io.open("edges.txt", "w"))
file:write "1 2\n2 3\n"
file:close()
for name, held in pairs {
  fifo = mw.fifo(),
  file = mw.topology.from_file "edges.txt",
  directed_file = mw.topology.from_file("edges.txt", { directed = true, ids = 0 }),
  grid = mw.topology.grid(3, 3),
  random = mw.topology.watts_strogatz(10, 2, 0.1),
  resource = mw.resource,
  struct = mw.struct { a = "double" },
} do
  show(name, mw.model { name = "holder", setup = function() return held end })
end

local function show_methods(kind, object, methods)
  for method in methods:gmatch "%S+" do
    local held = object[method]
    show(kind .. ":" .. method, mw.model { name = "holder", setup = function() return held end })
  end
end

show_methods("fifo", mw.fifo(), "peek pop push size")
show_methods("queue", mw.queue(), "cancel close comparisons count memory minimum peek pop push")
for kind, topology in pairs {
  barabasi_albert = mw.topology.barabasi_albert(9, 2),
  complete = mw.topology.complete(3),
  file = mw.topology.from_file "edges.txt",
  grid = mw.topology.grid(3, 3),
  ring = mw.topology.ring(3),
  torus = mw.topology.torus(3, 3),
  watts_strogatz = mw.topology.watts_strogatz(10, 2, 0.1),
} do
  show_methods(kind, topology, "at coordinates degree find name neighbor neighbors prepare")
end
