-- One answer, however a model of processes is run.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"
local registry = require "moonwarp.model.registry"
local shell = require "tests.support.shell"

local BUSY = "tests/process/busy.lua"

describe("a model of processes", function()
  it("survives rollback", function() check.one_answer(BUSY) end)

  it("has one answer under every scheduler", function()
    local expected, result = answers.of(BUSY)
    for _, name in ipairs { "refused", "served", "preempted", "interrupted" } do
      assert.is_true(result.metrics[name] > 5, name)
    end
    for _, scheduler in ipairs(registry.schedulers()) do
      local options = { threads = 2, scheduler = scheduler.name, chaos = 1 }
      assert.are.same(expected, (answers.of(BUSY, options)), scheduler.name)
    end
  end)

  it("has one answer on ranks", function()
    if not require("tests.ranks.support").has_mpi then return pending "MPI is not built" end
    for _, engine in ipairs { "timewarp", "auto" } do
      local done = shell.command { "run", BUSY, "--ranks", 2, "--engine", engine, "--chaos", 1 }
      assert.matches(mw.run(BUSY).digest, done.out .. done.err, 1, true)
    end
  end)

  it("passes moonwarp check", function()
    local done = shell.command { "check", BUSY, "--end-time", 6 }
    assert.are.equal(0, done.status, done.out .. done.err)
  end)

  it("rolls an old process back without replaying its life", function()
    local model = answers.model(1, {
      process = function(lp)
        for _ = 1, 30000 do
          lp:wait(1)
        end
      end,
    })
    local stats = mw.run(model, { chaos = 1, checkpoint_period = 4 }).stats
    assert.is_true(stats.rollbacks > 20 and stats.coasted <= 4 * stats.rollbacks)
  end)

  it("takes under 300 bytes of Lua's heap for each that waits", function()
    local function customer(lp, desk) desk:acquire(lp) end
    local model = answers.model(1, {
      process = function(lp)
        local desk, before = mw.resource(lp, "desk", 0), collectgarbage() + collectgarbage "count"
        for _ = 1, 50000 do
          lp:spawn(customer, desk)
        end
        lp:wait(1)
        lp:count("bytes", (collectgarbage() + collectgarbage "count" - before) * 1024 / 50000)
      end,
    })
    assert.is_true(mw.run(model).metrics.bytes < 300)
  end)
end)

describe("the example", function()
  for name, metric in pairs {
    impatient_bank = "gave_up",
    machine_shop = "odd_jobs",
    fuel_depot = "deliveries",
  } do
    it(
      name .. " runs",
      function() assert.is_true(mw.run("examples/" .. name .. ".lua").metrics[metric] > 10) end
    )
  end

  it(
    "factories has one answer",
    function()
      check.one_answer(
        "examples/factories.lua",
        { params = { chains = 1, length = 4 }, end_time = 60 }
      )
    end
  )
end)
