-- Random walks back and forth through the random models.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local model = require("moonwarp.model").resolve "tests/models/random.lua"
local FIRST, LAST = (os.getenv "MOONWARP_SHAPES" or "1-8"):match "(%d+)-(%d+)"

local engines = {
  {},
  { queue = "3t-heap" },
  { threads = 2, chaos = 1 },
  { threads = 3, chaos = 2, checkpoint_period = 20, cancel = "range" },
  { threads = 2, queue = "ladder-unsorted" },
  { threads = 3, engine = "auto", chaos = 3 },
}

local moves = {
  function(sim, end_time) sim:run(math.max(sim:now(), math.random() * end_time)) end,
  function(sim) sim:step(math.random(20)) end,
  function(sim) sim:back(math.random(0, math.min(30, sim:result().events))) end,
  function(sim) sim:rewind(math.random() * sim:now()) end,
  function(sim) sim:reload(model) end,
  function(sim) sim:pending(1) end,
  function(sim)
    local left = math.random(400)
    sim:watch(function()
      left = left - 1
      return left == 0
    end)
  end,
}

describe("pausing, looking and going back", function()
  it("never change a result or an error", function()
    local endings = {}
    for shape = tonumber(FIRST), tonumber(LAST) do
      math.randomseed(shape)
      local options = { params = { shape = shape }, seed = shape, log = function() end }
      local expected = answers.of(model, options)
      local end_time = require("moonwarp.simulation.options").resolve(model, options).end_time
      local ok, got = pcall(function()
        local sim = mw.simulation(model, answers.merge(options, engines[shape % #engines + 1]))
        for _ = 1, 8 do
          local moved, problem = pcall(moves[math.random(#moves)], sim, end_time)
          if not (moved or problem:find "planted") then error(problem, 0) end
        end
        if sim:now() > end_time then sim:rewind(end_time) end
        local fork = sim:fork()
        sim:close()
        return answers.text(fork:run():result())
      end)
      assert.equal(expected.result or expected.error, got, "shape " .. shape)
      endings[ok] = true
    end
    assert.same({ [true] = true, [false] = true }, endings)
  end)
end)
