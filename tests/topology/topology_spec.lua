-- The generated topologies, against their geometry and their known statistics.
local mw = require "moonwarp"
local C = require("moonwarp_bindings.kernel").C
local partition = require "moonwarp.partition"
local cache = require "moonwarp.topology.cache"

local topology = mw.topology

local function adjacency(network)
  local lists = {}
  for index = 1, network.count do
    lists[index] = network:neighbors(index)
  end
  return lists
end

--- Each node's set of neighbours, and the number of edges, of a graph that must be simple.
local function simple_graph(network)
  local sets, ends = {}, 0
  for index, list in ipairs(adjacency(network)) do
    sets[index] = {}
    for _, other in ipairs(list) do
      assert(other ~= index and not sets[index][other], "a loop or a repeated edge")
      sets[index][other], ends = true, ends + 1
    end
  end
  for index, set in ipairs(sets) do
    for other in pairs(set) do
      assert(sets[other][index], "an edge that is not returned")
    end
  end
  return sets, ends / 2
end

local function mean_clustering(sets)
  local sum = 0
  for _, set in ipairs(sets) do
    local degree, closed = 0, 0
    for a in pairs(set) do
      degree = degree + 1
      for b in pairs(set) do
        closed = closed + (sets[a][b] and 1 or 0)
      end
    end
    sum = sum + closed / (degree * (degree - 1))
  end
  return sum / #sets
end

local function refuses(pattern, ...)
  local ok, message = pcall(function(call, ...) call(...) end, ...)
  assert.is_false(ok)
  assert.matches("^[^:]*topology_spec.lua:%d+: .*" .. pattern, message)
end

describe("a topology", function()
  after_each(function() cache.use() end)

  it("is a lattice whose neighbours are the nodes one step away", function()
    for _, kind in ipairs { "torus", "grid" } do
      for neighbors = 4, 8, 4 do
        local network = topology[kind](5, 4, { neighbors = neighbors })
        local sets = simple_graph(network)
        for a = 1, 20 do
          local x, y = network:coordinates(a)
          assert.same({ a, a }, { (y - 1) * 5 + x, network:at(x, y) })
          for b = 1, 20 do
            local other_x, other_y = network:coordinates(b)
            local dx, dy = math.abs(x - other_x), math.abs(y - other_y)
            if kind == "torus" then
              dx, dy = math.min(dx, 5 - dx), math.min(dy, 4 - dy)
            end
            local distance = neighbors == 4 and dx + dy or math.max(dx, dy)
            assert.equal(distance == 1, sets[a][b] == true)
          end
        end
      end
    end
  end)

  it("lists a lattice's neighbours by compass direction", function()
    assert.same({ 2, 6, 8, 4, 3, 9, 7, 1 }, topology.grid(3, 3, { neighbors = 8 }):neighbors(5))
    assert.same({ 7, 2, 4, 3 }, topology.torus(3, 3):neighbors(1))
    assert.same({ 1, 2, 1, 2 }, topology.torus(2, 1):neighbors(1))
    assert.same({ { 2 }, { 1, 3 }, { 2 } }, adjacency(topology.grid(1, 3, { neighbors = 8 })))
    assert.same({ {} }, adjacency(topology.grid(1, 1)))
    assert.equal(9, topology.torus(3, 3):at(0, -3))
    assert.is_nil(topology.grid(3, 3):at(4, 1))
  end)

  it("is a ring, or complete at any size", function()
    assert.same({ { 2, 4 }, { 3, 1 }, { 4, 2 }, { 1, 3 } }, adjacency(topology.ring(4)))
    assert.same({ { 2, 3 }, { 1, 3 }, { 1, 2 } }, adjacency(topology.complete(3)))
    assert.equal(2e9, topology.complete(2e9):neighbor(7, 2e9 - 1))
  end)

  -- NetworkX gives a clustering of 0.47 and a modularity of 0.875.
  it("is a small world", function()
    local network = topology.watts_strogatz(10000, 8, 0.1)
    local sets, edges = simple_graph(network)
    assert.equal(40000, edges)
    assert.near(0.47, mean_clustering(sets), 0.015)
    local graph = partition.graph { { first = 1, count = 10000, topology = network } }
    assert.near(0.875, C.mw_modularity(graph, partition.communities(graph), 10000), 0.006)
  end)

  it("keeps a small world simple at the ends of its parameters", function()
    assert.same({ 2, 3, 9, 10 }, topology.watts_strogatz(10, 4, 0):neighbors(1))
    for count = 7, 12 do
      assert.equal(3 * count, select(2, simple_graph(topology.watts_strogatz(count, 6, 1))))
    end
  end)

  it("is scale-free, with P(k) = 2m(m + 1) / (k(k + 1)(k + 2))", function()
    local network = topology.barabasi_albert(10000, 4)
    assert.equal(39984, select(2, simple_graph(network)))
    for _, k in ipairs { 4, 5, 8, 16 } do
      local found, expected = 0, 10000 * 40 / (k * (k + 1) * (k + 2))
      for index = 1, 10000 do
        found = found + (network:degree(index) == k and 1 or 0)
      end
      assert.near(expected, found, 4 * math.sqrt(expected))
    end
  end)

  it("follows its own seed, or else the run's", function()
    for _, make in ipairs {
      function(seed) return topology.watts_strogatz(50, 4, 0.5, { seed = seed }) end,
      function(seed) return topology.barabasi_albert(50, 2, { seed = seed }) end,
    } do
      local unseeded, seven, eight = make(), adjacency(make(7)), adjacency(make(8))
      assert.are_not.same(seven, eight)
      assert.same(adjacency(make(1)), adjacency(unseeded))
      local shared = cache.create()
      cache.use(shared, 7)
      assert.same(seven, adjacency(unseeded))
      assert.same(eight, adjacency(make(8)))
      cache.use()
    end
  end)

  it("is built once for all who share a cache", function()
    local shared, graphs = cache.create(), {}
    for worker = 1, 2 do
      cache.use(shared, 1)
      graphs[worker] = topology.barabasi_albert(100, 3):prepare().graph
      collectgarbage()
    end
    assert.is_true(graphs[1] == graphs[2])
    assert.is_true(graphs[1] ~= topology.barabasi_albert(100, 2):prepare().graph)
    cache.use()
  end)

  for _, network in ipairs {
    topology.torus(30, 20),
    topology.grid(30, 20, { neighbors = 8 }),
    topology.ring(600),
    topology.complete(600),
    topology.watts_strogatz(600, 4, 0.2),
  } do
    it("is walked without allocation: " .. tostring(network), function()
      network:prepare()
      jit.off()
      jit.flush()
      collectgarbage "stop"
      local index, grown = 1, 0
      for _ = 1, 2 do -- the first walk may grow the stack
        local before = collectgarbage "count"
        for step = 1, 5000 do
          index = network:neighbor(index, step % network:degree(index) + 1)
        end
        grown = collectgarbage "count" - before
      end
      collectgarbage "restart"
      jit.on()
      assert.equal(0, grown)
    end)

    it("checks what it is asked: " .. tostring(network), function()
      assert.is_true(topology.is(network))
      for _, i in ipairs { 0, -1, 1.5, network:degree(1) + 1, 0 / 0, "1" } do
        assert.is_nil(network:neighbor(1, i))
      end
      for _, index in ipairs { 0, 601, 1.5, "1" } do
        for _, method in ipairs { "degree", "neighbor", "neighbors", "position" } do
          local message = method .. ": index must be a whole number from 1 to 600"
          refuses(message, network[method], network, index, 1)
        end
        refuses("edge: a must be", network.edge, network, index, 1)
        refuses("edge: b must be", network.edge, network, 1, index)
      end
      refuses("belongs to from_file", network.name, network, 1)
    end)
  end

  it("names the caller's line for a bad argument", function()
    refuses("torus: height must be a whole number .* not nil", topology.torus, 3)
    refuses("neighbors must be 4 or 8, not 6", topology.grid, 3, 3, { neighbors = 6 })
    refuses("no option 'neighbours', only neighbors", topology.grid, 3, 3, { neighbours = 8 })
    refuses("options go in a table", topology.torus, 3, 3, 8)
    refuses("ring takes only a count", topology.ring, 5, 2)
    refuses("k must be even", topology.watts_strogatz, 10, 3, 0.1)
    refuses("k must be a whole number from 0 to 9", topology.watts_strogatz, 10, 10, 0.1)
    refuses("beta must be from 0 to 1", topology.watts_strogatz, 10, 2, 1.1)
    refuses("m must be a whole number from 1 to 3", topology.barabasi_albert, 4, 4)
    refuses("seed must be", topology.barabasi_albert, 9, 2, { seed = 0.5 })
    refuses("the path must be a string", topology.from_file)
    assert.is_false(topology.is(5) or topology.is "ring" or topology.is { count = 5 })
  end)
end)
