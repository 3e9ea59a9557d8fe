-- The lookahead that a model declares.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local snapshots = require "tests.snapshot.support"

local refuses = snapshots.refuses

-- LP 1 sends to LP 2 with the delay `p.delay`, from the place and line in LINES.
local SOURCE = [[
local function spec(p) return {
  init = function(lp) lp:send(lp.id, 0, "tick")
    if lp.id == 1 and p.from == "init" then lp:send(2, p.delay, "poke") end end,
  on = { tick = function(lp)
    if lp.id == 1 and p.from == "handler" then lp:send(2, p.delay, "poke") end
    lp:send(lp.id, 1, "tick") end, poke = function(lp) lp:count "pokes" end },
  process = function(lp) lp:wait(0.125)
    if lp.id == 1 and p.from == "process" then lp:send(2, p.delay, "poke") end end,
} end
return require("moonwarp").model {
  params = { from = "handler", delay = 0.25, least = 0.5 },
  lookahead = function(p) return p.least end,
  end_time = 10,
  setup = function(world, p) world:add("node", 2, spec(p)) end,
}]]
local LINES = { init = 3, handler = 5, process = 8 }
local BROKEN = "the delay to LP 2 is 0.25, less than the model's lookahead of 0.5"

describe("a send with less delay than the lookahead", function()
  local path = shell.write("model.lua", SOURCE)

  for from, line in pairs(LINES) do
    it("is the same error in every engine, from " .. from, function()
      local options = { params = { from = from } }
      local expected = answers.of(path, options)
      assert.matches("model.lua:" .. line .. ": lp:send: " .. BROKEN, expected.error, 1, true)
      for _, engine in ipairs {
        { threads = 2 },
        { threads = 2, engine = "conservative" },
        { threads = 2, engine = "timewarp" },
        { threads = 2, engine = "auto", chaos = 1 },
        from == "handler" and ranks.has_mpi and { ranks = 2, engine = "conservative" } or nil,
      } do
        assert.are.same(expected, (answers.of(path, answers.merge(options, engine))))
      end
    end)
  end

  it("is allowed where a function of the parameters promises no more", function()
    for _, least in ipairs { 0.25, 0 } do
      assert.are.equal(10, mw.run(path, { params = { least = least } }).metrics.pokes)
    end
  end)

  it("is still a bad delay if it is negative", function()
    local problem = answers.of(path, { params = { delay = -1 } }).error
    assert.not_matches("lookahead", problem)
  end)

  it("may come from outside the model", function()
    local sim = mw.simulation(path, { params = { from = "nowhere" } }):run(2)
    assert.are.equal(1, sim:send(2, 0, "poke"):run():result().metrics.pokes)
    sim:close()
  end)

  it("fails a check", function()
    local done = shell.command { "check", path }
    assert.are.equal(1, done.status)
    assert.matches(BROKEN, done.out .. done.err, 1, true)
  end)
end)

describe("a lookahead", function()
  it("must be a number of at least 0", function()
    for _, bad in ipairs { -1, 0 / 0, "1", {}, true } do
      refuses("lookahead", answers.model, 1, { on = {} }, { lookahead = bad })
      local model = answers.model(1, { on = {} }, { lookahead = function() return bad end })
      refuses("lookahead must return a number of at least 0", mw.run, model)
    end
  end)

  it("that raises is named in the error", function()
    local model = answers.model(1, { on = {} }, { lookahead = function() error "planted" end })
    refuses({ "planted", "(in lookahead)" }, mw.run, model)
  end)

  for _, engine in ipairs { "sequential", "conservative", "auto" } do
    local options = { engine = engine, threads = engine == "sequential" and 1 or 2 }
    options.params = { delay = 3, least = 3 }

    it("follows the parameters of a fork, under " .. engine, function()
      local path = shell.write("model.lua", SOURCE)
      local sim = mw.simulation(path, options):run(4)
      local strict = sim:fork { params = { delay = 0.25, least = 0.5 } }
      refuses(BROKEN, strict.run, strict)
      local lax = sim:fork { params = { delay = 0.25, least = 0.25 } }
      assert.are.equal(10, lax:run():result().metrics.pokes)
      assert.are.equal(8, sim:run():result().metrics.pokes)
      for _, each in ipairs { sim, strict, lax } do
        each:close()
      end
    end)

    it("follows a reload, under " .. engine, function()
      local path = shell.write("model.lua", SOURCE)
      local sim = mw.simulation(path, options):run(4)
      shell.write_to(path, (SOURCE:gsub("p.delay", "0.25"):gsub("return p.least", "return 0.25")))
      assert.are.equal(8, sim:reload():run(8):result().metrics.pokes)
      snapshots.edit(path, "return 0.25", "return 0.5")
      refuses(BROKEN, sim.run, sim:reload())
      sim:close()
    end)
  end
end)

describe("a bundled model keeps to its lookahead:", function()
  local EPIDEMIC = { locations = 12, people = 20, infected = 0.2, departure_min = 1 }
  local function epidemic(more) return answers.merge(EPIDEMIC, { departure_max = 9 }, more) end
  for i, case in ipairs {
    { "avian", 730, { flocks = 60, species = 2, mixing = 5, transmission = 3, sick_days = 1 } },
    { "epidemic", 60, epidemic { travel_min = 1, travel_max = 1 } },
    { "epidemic", 60, epidemic { refresh = 1, report = 1 } },
    { "epidemic", 300, epidemic { spare = 0, travel_min = 7, travel_max = 7, refresh = 20 } },
    { "life", 6, { rows = 6, cols = 6, mode = "synchronous", notice = 0 } },
    { "packets", 5, { routers = 8, latency = 0.1, bandwidth = 1e18, bytes = 1e-9 } },
    { "packets", 5, { routers = 8, latency = 0.3, buffer = 1, rate = 40, sizes = "per-hop" } },
    { "phold", 3, { rows = 3, cols = 3, lookahead = 0.1, lambda = 1e9, time = "continuous" } },
  } do
    it(case[1] .. ", case " .. i, function()
      local options = { end_time = case[2], params = case[3] }
      local expected, result = answers.of(case[1], options)
      assert.is_true(result and result.events > 50, expected.error)
      local engine = { engine = "conservative", threads = 2, partition = "round-robin" }
      local got, windowed = answers.of(case[1], answers.merge(options, engine))
      assert.are.same(expected, got)
      assert.are.equal(0, windowed.stats.overshoots)
    end)
  end

  it("or declares none where a delay may be 0", function()
    for name, params in pairs {
      epidemic = epidemic { travel_min = 0, travel_max = 1 },
      life = { rows = 6, cols = 6, notice = 0 },
      packets = { routers = 8, latency = 0 },
      phold = { rows = 3, cols = 3, lookahead = 0 },
    } do
      local options = { params = params, end_time = 10 }
      assert.is_nil(answers.of(name, options).error)
      options.engine = "conservative"
      refuses("needs a lookahead above 0", mw.run, name, options)
    end
  end)
end)
