-- Which options each scheduler takes, and where the bags come from.
local answers = require "tests.support.answers"
local communities = require "moonwarp.partition.communities"
local ffi = require "ffi"
local mw = require "moonwarp"
local profile = require "moonwarp.partition.profile"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"

local TIES = "tests/models/ties.lua"

describe("the schedulers' options", function()
  it("are listed with their schedulers", function()
    local listed = shell.command({ "list", "schedulers" }).out
    for _, name in ipairs { "owned", "shared", "chain", "block", "hybrid", "bag" } do
      assert.matches("\n" .. name .. " ", "\n" .. listed)
    end
  end)

  it("are refused where they do not apply", function()
    for reason, options in pairs {
      ["chain_size does not apply to scheduler 'owned'; it is for chain, hybrid"] = {
        chain_size = 2,
      },
      ["block_size does not apply to scheduler 'chain'"] = { scheduler = "chain", block_size = 2 },
      ["schedule_queues does not apply to scheduler 'bag'"] = {
        scheduler = "bag",
        schedule_queues = 1,
      },
      ["bag_window does not apply"] = { scheduler = "shared", bag_window = 0 },
      ["input_queue must be 'split'"] = {
        scheduler = "shared",
        queue = "splay",
        input_queue = "unified",
      },
      ["needs Time Warp"] = { scheduler = "shared", engine = "sequential" },
      ["option scheduler"] = { scheduler = "chains" },
    } do
      assert.matches(reason, answers.of(TIES, options).error, 1, true)
    end
  end)

  if not ranks.has_mpi then return end

  it("go with ranks", function()
    local digest = mw.run(TIES, { end_time = 20 }).digest
    for _, scheduler in ipairs { "hybrid", "bag" } do
      local ran = shell.command {
        "run",
        TIES,
        "--ranks=2",
        "--threads=2",
        "--end-time=20",
        "--scheduler",
        scheduler,
      }
      assert.matches(digest, ran.out .. ran.err)
    end
  end)
end)

describe("the bags", function()
  -- Odd LPs talk only to odd ones, and even to even, whatever the topology says.
  local function model(topology)
    return mw.model {
      name = "parities",
      end_time = 50,
      setup = function(world)
        world:add("node", topology and require("moonwarp.topology").ring(8) or 8, {
          init = function(lp) lp:send(lp.id, 1, "hop") end,
          on = {
            hop = function(lp) lp:send((lp.id + 2 * lp:random(1, 3) - 1) % 8 + 1, 1, "hop") end,
          },
        })
      end,
    }
  end

  local function bags_of(of, options)
    local find, found = communities.find, {}
    communities.find = function(...)
      local bytes = find(...)
      for i = 1, 8 do
        found[i] = ffi.cast("uint32_t *", bytes)[i - 1]
      end
      return bytes
    end
    local got = answers.of(of, answers.merge({ scheduler = "bag", threads = 2 }, options))
    communities.find = find
    assert.are.same(answers.of(of), got)
    return table.concat(found)
  end

  it(
    "follow a short run if there is no graph",
    function() assert.are.equal("01010101", bags_of(model())) end
  )

  it("follow the topology", function() assert.matches("^00", bags_of(model(true))) end)

  it("follow a profile before that", function()
    local counted = require("moonwarp.simulation.profiler").record(model(true))
    local path = shell.write("bags.profile", profile.format(counted))
    assert.are.equal("01010101", bags_of(model(true), { profile = path }))
  end)
end)
