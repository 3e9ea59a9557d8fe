-- Shortest paths against Floyd and Warshall's algorithm, and `from_edges`.
local check = require "tests.bundled.check"
local mw = require "moonwarp"

local topology, huge = mw.topology, math.huge

-- Floyd and Warshall's algorithm, which lets a path pass only the nodes from `first_through` on.
local function all_distances(count, length, first_through)
  local d = {}
  for a = 1, count do
    d[a] = {}
    for b = 1, count do
      d[a][b] = a == b and 0 or length(a, b)
    end
  end
  for via = first_through, count do
    for a = 1, count do
      for b = 1, count do
        d[a][b] = math.min(d[a][b], d[a][via] + d[via][b])
      end
    end
  end
  return d
end

local function compare(network, name, first_through, has_zeros)
  local routes = network:routes(name, { first_through = first_through })
  local function length(a, b)
    local i = network:edge(a, b)
    return not i and huge or name and network:weight(a, i, name) or 1
  end
  local d = all_distances(network.count, length, first_through)
  for a = 1, network.count do
    for b = 1, network.count do
      assert(routes:distance(a, b) == d[a][b])
      local lowest
      for via = network.count, 1, -1 do
        local is_open = via ~= a and (via == b or via >= first_through)
        if is_open and a ~= b and d[a][b] < huge and length(a, via) + d[via][b] == d[a][b] then
          lowest = via
        end
      end
      assert(routes:next(a, b) == lowest or has_zeros and lowest)
      local at, driven = a, 0
      for _ = 1, network.count do
        local via = routes:next(at, b)
        at, driven = via or at, driven + (via and length(at, via) or 0)
      end
      assert(d[a][b] == huge or at == b and driven == d[a][b])
    end
  end
end

describe("routes", function()
  it("agree with Floyd and Warshall on random graphs, and break ties by the lower index", function()
    math.randomseed(1)
    for round = 1, 120 do
      local count, least, list = math.random(24), round % 3 == 0 and 0 or 1, {}
      for e = 1, math.random(3 * count) do
        list[e] = { math.random(count), math.random(count), km = math.random(least, 4) }
      end
      local network =
        topology.from_edges(list, { count = count, directed = round % 2 == 0, repeats = "min" })
      compare(
        network,
        round % 5 > 0 and "km" or nil,
        round % 4 == 0 and math.random(count) or 1,
        least == 0
      )
    end
  end)

  it("count hops on every kind of topology", function()
    for _, network in ipairs {
      topology.torus(4, 3),
      topology.torus(2, 1),
      topology.grid(3, 4, { neighbors = 8 }),
      topology.ring(7),
      topology.complete(5),
      topology.watts_strogatz(20, 4, 0.5),
      topology.barabasi_albert(20, 1),
    } do
      compare(network, nil, 1)
    end
    assert.equal(7, topology.complete(1e9):routes():next(1, 7))
    check.refuses(
      "the edges of a ring topology have no weights",
      topology.ring(3).routes,
      topology.ring(3),
      "km"
    )
  end)

  it(
    "need no full table on a large graph",
    function() assert.equal(998, topology.grid(500, 500):routes():distance(1, 250000)) end
  )

  it("are looked up in compiled code, as weights are", function()
    local network = topology.from_edges { { 1, 2, 3 }, { 2, 3, 4 }, { 3, 1, 9 } }
    local routes, sum, endings = network:routes "weight", 0, {}
    local function work(times)
      for _ = 1, times do
        local via = routes:next(1, 3)
        sum = sum + routes:distance(1, 3) + network:weight(1, network:edge(1, via))
      end
    end
    local function watch(what, trace)
      endings[#endings + 1] = what == "stop" and require("jit.util").traceinfo(trace).linktype
        or nil
    end
    work(1)
    jit.flush()
    jit.attach(watch, "trace")
    work(1000)
    jit.attach(watch)
    assert.equal(10010, sum)
    assert.matches("loop", table.concat(endings, " "))
    assert.not_matches("stitch", table.concat(endings, " "))
  end)

  it("refuse a node that is not there", function()
    local routes = topology.ring(3):routes()
    check.refuses(
      "routes:next: b must be a whole number from 1 to 3, not 4",
      routes.next,
      routes,
      1,
      4
    )
    check.refuses("routes:distance: a must be", routes.distance, routes, nil, 1)
  end)

  it("give one answer when made outside a run, or kept in a state", function()
    local list = {}
    for node = 1, 30 do
      list[node], list[30 + node] =
        { node, node % 30 + 1, 1 + node % 3 }, { node, (node + 6) % 30 + 1, 4 }
    end
    local network = topology.from_edges(list)
    local by_hops = network:routes()
    local model = mw.model {
      name = "couriers",
      end_time = 60,
      setup = function(world)
        world:add("town", network, {
          init = function(lp, state)
            state.routes = network:routes "weight"
            lp:send(lp.id, 0, "go", lp.index)
          end,
          on = {
            go = function(lp, state, goal)
              if goal == lp.index then goal = (goal + lp:random(29) - 1) % 30 + 1 end
              local via = state.routes:next(lp.index, goal)
              lp:observe("hops_left", by_hops:distance(lp.index, goal))
              lp:send(via, lp:exponential(lp:weight(network:edge(lp.index, via))), "go", goal)
            end,
          },
        })
      end,
    }
    check.one_answer(model, {})
  end)
end)

describe("from_edges", function()
  it("takes names, values and positions, and keeps its own copy", function()
    local list = { { "a", "b", km = 2 }, { "b", "c", km = 3, toll = 1 } }
    local network = topology.from_edges(list, { positions = { c = { 4, 5 } } })
    list[1].km = 9
    require("moonwarp.topology.cache").use()
    assert.same({ 3, "c", 2, 2, 4, 5 }, {
      network.count,
      network:name(3),
      network:find "b",
      network:weight(1, 1, "km"),
      network:position(3),
    })
    assert.same({ { "km", "toll" } }, { network:weight_names(), network:weight(1, 2, "km") })
    check.refuses("from_edges, edge 1: toll is missing", network.routes, network, "toll")
    assert.same({ 2, 3 }, { topology.grid(3, 3):position(8) })
  end)

  it("says what is wrong", function()
    for problem, arguments in pairs {
      ["edge 2 must be like"] = { { { 1, 2 }, [3] = { 2, 3 } } },
      ["an end of edge 1 must be"] = { { { 1, 2.5 } } },
      ["km of edge 1 must be a number"] = { { { 1, 2, km = "far" } } },
      ["node 5 is beyond count = 3"] = { { { 1, 5 } }, { count = 3 } },
      ["over the limit of 10000000"] = { { { 1, 1e9 } } },
      ["for no node"] = { { { 1, 2 } }, { positions = { [3] = { 0, 0 } } } },
      ["there are no edges"] = { {} },
    } do
      check.refuses(problem, topology.from_edges, unpack(arguments))
    end
  end)
end)
