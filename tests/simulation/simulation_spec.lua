-- Running a simulation in parts gives what one run does.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local RANDOM = "tests/models/random.lua"

describe("a simulation", function()
  for _, engine in ipairs {
    {},
    { threads = 3, chaos = 4 },
    { threads = 2, engine = "auto", chaos = 4 },
  } do
    it(
      "is not changed by pausing or looking, on " .. (engine.threads or 1) .. " threads",
      function()
        for shape = 1, 6 do
          local straight, paused = shell.scratch "straight", shell.scratch "paused"
          local options = { params = { shape = shape }, end_time = 20, output = straight }
          local expected = answers.of(RANDOM, options)
          local sim = mw.simulation(
            RANDOM,
            answers.merge(answers.merge(options, engine), { output = paused, log = function() end })
          )
          local _, outcome = pcall(function()
            for _, time in ipairs { 0, 3, 3, 11.5 } do
              sim:run(time)
              sim:state(1)
              sim:result()
            end
            sim:run()
            return answers.text(sim:result())
          end)
          sim:close()
          assert.are.equal(expected.result or expected.error, outcome)
          assert.are.equal(shell.read(straight .. "/rows.csv"), shell.read(paused .. "/rows.csv"))
        end
      end
    )
  end

  it("runs finish on a copy, and writes its rows once", function()
    local folder = shell.scratch "rows"
    local sim = mw.simulation(
      answers.model(1, {
        state = { n = 0 },
        on = {},
        finish = function(lp, state)
          state.n = state.n + 1
          lp:emit("final", { n = state.n })
        end,
      }),
      { output = folder }
    )
    sim:result()
    sim:run(5)
    sim:result()
    assert.are.same({ n = 0 }, sim:state(1))
    sim:close()
    assert.are.equal("time,lp,n\n5,1,1\n", shell.read(folder .. "/final.csv"))
  end)

  it("shows a state that holds lp", function()
    local function init(lp, state)
      state.lp, state.x = lp, 1
    end
    local sim = mw.simulation(answers.model(1, { on = {}, init = init }))
    assert.are.same({ lp = "<a cdata>", x = 1 }, sim:state(1))
    sim:close()
  end)

  it("refuses a time in the past, an unknown LP, and use after closing", function()
    local sim = mw.simulation "mm1"
    sim:run(10)
    assert.error_matches(function() sim:run(9) end, "at least 10")
    assert.error_matches(function() sim:state(2) end, "no LP 2")
    assert.are.equal(10, sim:result().time)
    sim:close()
    sim:close()
    assert.error_matches(function() sim:run(20) end, "closed")
  end)

  it("takes parameters from the defaults, then a preset, then the run", function()
    local model = mw.model {
      params = { a = 1, b = 1, c = mw.param { default = 1, max = 5, integer = true } },
      presets = { big = { params = { b = 2, c = 2 }, end_time = 7 } },
      setup = function(_, p) print(p.a, p.b, p.c) end,
    }
    assert.are.equal("1\t2\t3\n", answers.of(model, { preset = "big", params = { c = 3 } }).printed)
    assert.matches(
      "c must be a whole number of at most 5",
      answers.of(model, { params = { c = 6 } }).error
    )
    assert.matches("put parameters in `params`", answers.of(model, { a = 2 }).error)
  end)

  it("leaks nothing from one run into the next", function()
    local runs = 0
    local model = mw.model {
      setup = function()
        runs, string.mine = runs + 1, (string.mine or 0) + 1 -- luacheck: ignore 142 143
        print(runs, string.mine) -- luacheck: ignore 143
      end,
    }
    for _ = 1, 2 do
      assert.are.equal("1\t1\n", answers.of(model).printed)
    end
  end)
end)
