-- The schedulers whose threads share LPs, against the sequential engine.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local random_models = require "tests.support.random_models"
local registry = require "moonwarp.model.registry"

local SHARING = { "shared", "chain", "block", "hybrid", "bag" }

local pick = random_models.pick

local function choose(shape)
  math.randomseed(shape)
  local scheduler, threads, queues =
    SHARING[shape % #SHARING + 1], math.random(2, 8), registry.queues()
  local options = {
    scheduler = scheduler,
    threads = threads,
    chaos = pick { false, shape, shape },
    checkpoint_period = pick { false, false, 1, 3, 1000 },
    window = pick { false, false, false, false, 0.5, 100 },
    gvt = pick { false, false, false, "sync" },
    cancel = pick { false, false, "range" },
    partition = pick { "block", "round-robin" },
  }
  if scheduler == "bag" then
    options[pick { "bag_window", "bag_fraction" }] = pick { false, 0, 0.5, 1 }
  else
    options.queue = pick { "ladder-lockfree", pick(queues).name, pick(queues).name }
    options.schedule_queues = pick { false, math.random(threads) }
  end
  return options
end

describe("the schedulers with pools", function()
  for number, case in ipairs(answers.acceptance()) do
    it("give the one answer for " .. case.path, function()
      local short = { end_time = case.reason == "end_time" and 50 or nil }
      local expected = answers.of(case.path, short)
      for i, scheduler in ipairs(SHARING) do
        local queue = scheduler ~= "bag" and (i + number) % 2 == 0 and "ladder-lockfree" or nil
        local got, result = answers.of(
          case.path,
          answers.merge(
            short,
            { scheduler = scheduler, threads = 2 + (i + number) % 7, queue = queue }
          )
        )
        assert.are.same(expected, got, scheduler)
        assert.are.equal(result.stats.processed / result.events, result.stats.commitment_ratio)
        assert.is_true(result.stats.migrations > 0 or result.events < 2000)
        assert.is_true(result.stats.lock_wait_seconds >= 0)
      end
    end)
  end

  it(
    "give one answer for random models, however they end",
    function() assert.is_true(random_models.compare_all_endings(30, choose) > 500) end
  )

  it("report a state that cannot be saved, unless it was only speculative", function()
    local function model(committed)
      return answers.model(2, {
        state = {},
        init = function(lp) lp:send(lp.id, lp.id, "tick") end,
        on = {
          tick = function(lp, state)
            if lp.id == 1 and not committed then lp:send(1, 0.25, "relay") end
            if lp.id == 2 and not state.warned then state.closure = function() return state end end
          end,
          relay = function(lp) lp:send(2, 0.25, "warn") end,
          warn = function(_, state) state.warned = true end,
        },
      })
    end
    local options = { scheduler = "block", engine = "timewarp" }
    assert.matches("state.closure is a function", answers.of(model(true), options).error)
    local got, result = answers.of(model(false), options)
    assert.are.same(answers.of(model(false)), got)
    assert.are.equal(1, result.stats.rolled_back)
  end)

  it(
    "move no LP under `owned`",
    function()
      assert.are.equal(
        0,
        mw.run("tests/models/ties.lua", { threads = 2, scheduler = "owned" }).stats.migrations
      )
    end
  )
end)
