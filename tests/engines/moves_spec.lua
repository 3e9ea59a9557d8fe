-- Where the LPs start, and when they move.
local answers = require "tests.support.answers"
local ffi = require "ffi"
local mw = require "moonwarp"
local support = require "tests.engines.support"

local RELAY, merge, same = support.RELAY, answers.merge, support.same

-- Chaos tries a move before one leg in four, but the number of legs follows the wall clock. This
-- takes seeds until `has_tried(stats)`, and returns those stats.
local function until_tried(model, engine, has_tried)
  for chaos = 1, 100 do
    local stats = same(model, {}, merge(engine, { threads = 3, chaos = chaos })).stats
    if has_tried(stats) then return stats end
  end
  error "no move was tried"
end

local function has_moved(stats) return stats.moves > 0 end

-- A model whose `init` fills `make()`, which is in no LP's state, and whose handler reads it.
local function with_hidden(make)
  return mw.model {
    lookahead = 1,
    end_time = 20,
    setup = function(world)
      local weights = make()
      local function hop(lp)
        lp:count("weight", weights[lp.id])
        lp:send(lp:random(12), 1 + weights[lp.id] / 8, "hop")
      end
      local function init(lp)
        weights[lp.id] = lp:random(9)
        hop(lp)
      end
      world:add("node", 12, { init = init, on = { hop = hop } })
    end,
  }
end

for _, name in ipairs { "auto", "conservative" } do
  describe("under " .. name .. ", LPs", function()
    local engine = { engine = name }

    it(
      "move with their states, timers and events",
      function() assert.is_nil(until_tried(RELAY, engine, has_moved).fixed_by) end
    )

    it("stay where a partition puts them", function()
      local fixed = merge(engine, { threads = 3, partition = "round-robin" })
      for chaos = 1, 3 do
        local stats = same(RELAY, {}, merge(fixed, { chaos = chaos })).stats
        assert.are.same({ 0, "partition" }, { stats.moves, stats.fixed_by })
      end
    end)

    it("leave a partition if asked to rebalance", function()
      local loose = merge(engine, { partition = "round-robin", rebalance = true })
      assert.is_nil(until_tried(RELAY, loose, has_moved).fixed_by)
    end)

    for what, make in pairs {
      ["an upvalue's table"] = function() return {} end,
      ["an FFI array"] = function() return ffi.new "double[13]" end,
    } do
      it("stay with what init has put in " .. what, function()
        local stats = until_tried(
          with_hidden(make),
          engine,
          function(stats) return stats.fixed_by or has_moved(stats) end
        )
        assert.are.same({ 0, "hidden state" }, { stats.moves, stats.fixed_by })
      end)
    end
  end)
end

describe("with no partition, a network", function()
  -- A ring of 400 LPs. Each is `stride` ids from the next.
  local function ring(stride)
    return mw.model {
      end_time = 5,
      setup = function(world)
        local edges = {}
        for i = 1, 400 do
          edges[i] = { i, (i - 1 + stride) % 400 + 1 }
        end
        local function hop(lp) lp:send(lp:random_neighbor(), 1, "hop") end
        world:add("node", mw.topology.from_edges(edges), { init = hop, on = { hop = hop } })
      end,
    }
  end

  it("whose ids are shuffled gets a small cut", function()
    local blocks = same(ring(173), {}, { threads = 2, partition = "block" }).stats
    assert.is_true(blocks.edge_cut > 300, blocks.edge_cut)
    for _, engine in ipairs { "auto", "timewarp" } do
      local stats = same(ring(173), {}, { threads = 2, engine = engine }).stats
      assert.is_true(stats.edge_cut * 20 < blocks.edge_cut and stats.balance < 1.1)
      if engine == "timewarp" then assert.is_true(stats.remote_share < 0.05) end
    end
  end)

  it("whose ids are in order stays in blocks", function()
    local function cut(partition)
      local engine = { threads = 2, engine = "timewarp", partition = partition }
      return same(ring(1), {}, engine).stats.edge_cut
    end
    assert.is_nil(cut())
    assert.is_true(cut "block" <= 4)
  end)
end)
