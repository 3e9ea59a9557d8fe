-- The engine `auto`. Its choices follow the wall clock, so these assert only what holds for any.
local answers = require "tests.support.answers"
local json = require "moonwarp.util.json"
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local snapshots = require "tests.snapshot.support"
local support = require "tests.engines.support"

local RELAY, merge, same = support.RELAY, answers.merge, support.same

local function undeclared(params) return { params = merge({ declared = 0 }, params) } end

local setups = {
  { threads = 2 },
  { threads = 3, partition = "round-robin" },
  { threads = 3, engine = "auto", chaos = 1 },
  { threads = 2, engine = "auto", chaos = 2, partition = "block" },
  ranks.has_mpi and { ranks = 2, engine = "auto", chaos = 3 } or nil,
}

for _, engine in ipairs(setups) do
  describe("with " .. json.encode(engine) .. ", text, rows and trace appear once", function()
    it("when the least delay falls to zero late", function()
      local result = same(RELAY, undeclared { sudden = 27 }, engine)
      if engine.partition or engine.ranks then assert.are.equal(0, result.stats.lookahead) end
    end)

    it("when the model stops within a window", function()
      local result = same(RELAY, undeclared { stop_at = 20.1 }, engine)
      assert.are.same({ "stopped", 20.1 }, { result.reason, result.time })
    end)

    it(
      "when it fails within a window",
      function() assert.matches("planted", same(RELAY, undeclared { fail_at = 20.1 }, engine)) end
    )
  end)
end

describe("auto", function()
  it("is right when the best way changes back and forth", function()
    -- In turn: ample work with long delays, the same with hardly any delay, and one token alone.
    local function hop(lp, state, token)
      local phase = math.floor(lp.now / 10) % 3
      state.sum = (state.sum * 31 + token) % 1000003
      if phase == 2 and token > 1 then return lp:send(lp.id, 10, "hop", token) end
      local delay = phase == 0 and 1 + lp:random() or lp:exponential(phase == 1 and 1 or 0.1)
      lp:send(lp:random(200), delay, "hop", token)
    end
    local model = answers.model(200, {
      state = { sum = 0 },
      init = function(lp, state) hop(lp, state, lp.id) end,
      on = { hop = hop },
      finish = function(lp, state) lp:count("sum", state.sum) end,
    }, { end_time = 600 })
    local expected = answers.of(model)
    assert.is_string(expected.result, expected.error)
    assert.are.same(expected, (answers.of(model, { threads = 2 })))
  end)

  it("handles a straggler in the instant of a stop", function()
    local on = {}
    function on.tick(lp) lp:send(lp.id, 1 + lp:random(), "tick") end
    function on.halt(lp)
      lp:send(16, 0, "bye")
      lp:stop()
    end
    function on.bye(lp) lp:count "bye" end
    local function init(lp)
      lp:send(17 - lp.id, 20, "tick")
      if lp.id == 1 then lp:send(1, 300.5, "halt") end
    end
    local model = answers.model(16, { init = init, on = on }, { end_time = 1e4 })
    local expected, result = answers.of(model)
    assert.are.equal(1, result.metrics.bye)
    for chaos = 0, 11 do
      local engine = { threads = 2, engine = "auto", partition = "block" }
      engine.chaos = chaos % 2 == 1 and chaos or nil
      assert.are.same(expected, (answers.of(model, engine)))
    end
  end)

  it("goes back, and uses every method, under chaos", function()
    local function is_complete(seen)
      return seen.overshoots
        and seen.conservative_seconds
        and seen.timewarp_seconds
        and seen.sequential_seconds
    end
    local seen = {}
    for chaos = 1, 200 do
      local engine = { threads = 3, engine = "auto", chaos = chaos }
      for name, value in pairs(same(RELAY, undeclared { sudden = 10 }, engine).stats) do
        seen[name] = seen[name] or type(value) == "number" and value > 0
      end
      if is_complete(seen) then break end
    end
    assert.is_true(is_complete(seen))
  end)

  it("reports the least delay between workers, and the method that ran longest", function()
    local stats = same(RELAY, undeclared { delay = 2 }, { threads = 2, partition = "block" }).stats
    assert.are.equal(2, stats.lookahead)
    for _, method in ipairs { "conservative", "timewarp", "sequential" } do
      assert.is_true(stats[stats.engine .. "_seconds"] >= stats[method .. "_seconds"])
    end
  end)
end)

describe("the engine that runs", function()
  local function engine_of(options)
    local stats = select(2, answers.of(RELAY, merge(options, { end_time = 2 }))).stats
    return stats.overshoots and options.engine ~= "conservative" and "auto" or stats.engine
  end

  for _, case in ipairs {
    { "sequential", {} },
    { "sequential", { engine = "auto" } },
    { "sequential", { queue = "heap" } },
    { "auto", { threads = 2 } },
    { "auto", { threads = 2, partition = "round-robin" } },
    { "auto", { threads = 2, memory_limit = "1G" } },
    { "auto", { threads = 2, engine = "auto", chaos = 1 } },
    { "conservative", { threads = 2, engine = "conservative", chaos = 1 } },
    { "timewarp", { engine = "timewarp" } },
    { "timewarp", { chaos = 1 } },
    { "timewarp", { threads = 2, chaos = 1 } },
    { "timewarp", { threads = 2, queue = "heap" } },
    { "timewarp", { threads = 2, scheduler = "owned" } },
    { "timewarp", { threads = 2, gvt = "async" } },
    { "timewarp", { threads = 2, cancel = "each" } },
    { "timewarp", { threads = 2, window = 5 } },
    { "timewarp", { threads = 2, checkpoint_period = 3 } },
    { "timewarp", { threads = 2, gvt_period = 100 } },
  } do
    it(
      ("is %s with %s"):format(case[1], json.encode(case[2])),
      function() assert.are.equal(case[1], engine_of(case[2])) end
    )
  end

  it("must be one that moves LPs, for `rebalance`", function()
    for _, options in ipairs { {}, { threads = 2, engine = "timewarp" } } do
      snapshots.refuses("rebalance needs", mw.run, RELAY, merge(options, { rebalance = true }))
    end
  end)
end)

describe("--threads auto", function()
  local allowed = {}
  for first, last in
    shell.read("/proc/self/status"):match("Cpus_allowed_list:([^\n]*)"):gmatch "(%d+)-?(%d*)"
  do
    for core = tonumber(first), tonumber(last) or tonumber(first) do
      allowed[#allowed + 1] = core
    end
  end

  local function threads_on(count, ...)
    local line = shell.line { "run", "mm1", "--end-time", 5, "--threads", "auto", "--json", ... }
    local done = shell.run(("taskset -c %s %s"):format(table.concat(allowed, ",", 1, count), line))
    assert.are.equal(0, done.status, done.err)
    local stats = require("dkjson").decode(done.out).stats
    return stats.workers or stats.engine == "sequential" and 1
  end

  it("takes the cores that the process may use", function()
    assert.are.equal(1, threads_on(1))
    -- A container's quota may allow fewer than its mask.
    local count = math.min(2, require "moonwarp.util.cores"())
    assert.are.equal(count, threads_on(count))
  end)

  it(
    "takes one for the sequential engine",
    function() assert.are.equal(1, threads_on(#allowed, "--engine", "sequential")) end
  )
end)
