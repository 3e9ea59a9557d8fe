-- Assigning LPs to workers, on graphs whose cuts can be worked out.
local mw = require "moonwarp"
local partition = require "moonwarp.partition"
local profile = require "moonwarp.partition.profile"

local topology = mw.topology

local function groups(...)
  local list, first = {}, 1
  for i, shape in ipairs { ... } do
    local network = topology.is(shape) and shape or nil
    list[i] = { first = first, count = network and network.count or shape, topology = network }
    first = first + list[i].count
  end
  return list
end

local function listed(owners, count)
  local list = {}
  for id = 1, count do
    list[id] = owners[id - 1]
  end
  return list
end

local function refuses(expected, ...)
  local ok, problem = pcall(partition.assign, ...)
  assert.is_false(ok)
  assert.matches(expected, tostring(problem), 1, true)
end

describe("partition", function()
  it("joins the topologies of all groups into one graph", function()
    local model = groups(2, topology.ring(4), topology.grid(2, 1))
    local owners, quality = partition.assign("block", 2, 1, model)
    assert.same({ 0, 0, 0, 0, 1, 1, 1, 1 }, listed(owners, 8))
    assert.same({ edge_weight = 5, edge_cut = 2, balance = 1 }, quality)
  end)

  it("counts a complete topology's edges without listing them", function()
    local _, quality = partition.assign("metis", 2, 2, groups(topology.complete(100000)))
    assert.same(
      { edge_weight = 100000 * 99999 / 2, edge_cut = 6 * 25000 ^ 2, balance = 1 },
      quality
    )
  end)

  it("asks a function, and measures its answer", function()
    local function choose(id, workers, lps) return id == lps and workers or 1 end
    local owners, quality = partition.assign(choose, 2, 2, groups(topology.ring(5)))
    assert.same({ 0, 0, 0, 0, 3 }, listed(owners, 5))
    assert.same({ edge_weight = 5, edge_cut = 2, balance = 3.2 }, quality)
    refuses("a worker from 1 to 2, not 0 (LP 2)", function(id) return id % 2 end, 1, 2, groups(4))
  end)

  it("prefers a profile to the topologies", function()
    local content =
      "moonwarp-profile 1\nlps 4\nfrom to count\n1 3 50\n3 1 50\n2 4 50\n4 2 49\n1 2 1"
    local recorded = assert(profile.parse(content))
    for _, method in ipairs { "metis", "louvain" } do
      local owners, quality = partition.assign(method, 1, 2, groups(topology.ring(4)), recorded)
      assert.same({ edge_weight = 200, edge_cut = 1, balance = 1 }, quality)
      assert.equal(owners[0], owners[2])
    end
    refuses("has 4 LPs, but the model has 5", "metis", 1, 2, groups(5), recorded)
    refuses("tests/absent: No such file", "metis", 1, 2, groups(5), "tests/absent")
  end)

  for _, method in ipairs(partition.list()) do
    it(method.name .. " balances a model without edges", function()
      local _, quality = partition.assign(method.name, 2, 3, groups(30, 30))
      assert.equal(1, quality.balance)
      assert.equal(method.follows_edges, quality.warning ~= nil)
    end)

    if method.follows_edges then
      -- Round-robin cuts three edges in four; at best, only 3/4 of the rewired tenth is cut.
      it(method.name .. " cuts under a sixth as much of a small world as round-robin", function()
        local model = groups(topology.watts_strogatz(10000, 8, 0.1))
        local _, quality = partition.assign(method.name, 2, 2, model)
        assert.is_true(quality.edge_cut < 0.125 * 40000 and quality.balance < 1.07)
      end)
    end
  end
end)
