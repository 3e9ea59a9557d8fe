-- The conservative engine against the sequential one, and what it refuses.
local answers = require "tests.support.answers"
local json = require "moonwarp.util.json"
local mw = require "moonwarp"
local ranks = require "tests.ranks.support"
local shell = require "tests.support.shell"
local snapshots = require "tests.snapshot.support"
local support = require "tests.engines.support"

local RELAY, merge, same = support.RELAY, answers.merge, support.same

-- With a partition the LPs stay on every thread, however few cores there are.
local function on(more) return merge({ engine = "conservative", partition = "block" }, more) end

local setups = { on {}, on { threads = 3 }, { engine = "conservative", threads = 3, chaos = 1 } }
if ranks.has_mpi then setups[#setups + 1] = on { ranks = 2, threads = 2 } end

for _, engine in ipairs(setups) do
  describe("with " .. json.encode(engine) .. ", a run", function()
    it("takes zero delays within an LP, timers and output, and keeps no history", function()
      local result = same(RELAY, {}, engine)
      assert.is_true(result.metrics.rung > 50 and result.metrics.cancelled > 50)
      assert.are.same({ "conservative", 0 }, { result.stats.engine, result.stats.checkpoints })
      if engine.chaos then return end -- its legs may give up waiting for a worker, and go back
      assert.are.same({ 0, result.events }, { result.stats.rolled_back, result.stats.processed })
    end)

    it("stops within a window", function()
      local result = same(RELAY, { params = { stop_at = 12.1 } }, engine)
      assert.are.same({ "stopped", 12.1 }, { result.reason, result.time })
    end)

    it(
      "fails within a window, after the output that came before",
      function() assert.matches("planted", same(RELAY, { params = { fail_at = 12.1 } }, engine)) end
    )
  end)
end

describe("the conservative engine", function()
  it("skips empty stretches of time", function()
    local function hop(lp) lp:send(lp.id % 4 + 1, 1e6, "hop") end
    local model = answers.model(4, { init = hop, on = { hop = hop } }, { lookahead = 1 })
    local result = same(model, { end_time = 2e7 }, on { threads = 2 })
    assert.are.equal(80, result.events)
    -- Each of the 20 times takes a round, and a few more if a leg ends there; not 2e7 in all.
    assert.is_true(result.stats.gvt_rounds < 1e4, result.stats.gvt_rounds)
  end)

  it("takes an infinite lookahead", function()
    local function tick(lp) lp:send(lp.id, lp:random(), "tick") end
    local model = answers.model(4, { init = tick, on = { tick = tick } }, { lookahead = math.huge })
    assert.is_nil(same(model, { end_time = 50 }, on { threads = 2 }).stats.lookahead)
  end)

  it("lets a stop win over a later error in its window, and the reverse", function()
    local first = same(RELAY, { params = { stop_at = 5.1, fail_at = 5.2 } }, on { threads = 2 })
    assert.are.equal("stopped", first.reason)
    local second = same(RELAY, { params = { stop_at = 5.2, fail_at = 5.1 } }, on { threads = 2 })
    assert.matches("planted", second)
  end)

  it("runs on every queue that does not need Time Warp, and refuses the others", function()
    for _, queue in ipairs(require("moonwarp.model.registry").queues()) do
      local engine = on { threads = 2, queue = queue.name }
      if queue.needs_timewarp then
        snapshots.refuses("queue " .. queue.name .. " needs Time Warp", mw.run, RELAY, engine)
      else
        assert.are.equal("conservative", same(RELAY, { end_time = 6 }, engine).stats.engine)
      end
    end
  end)

  it("saves a snapshot that any engine resumes, and resumes theirs", function()
    local expected, expected_files = snapshots.expected(RELAY)
    local files, folder = snapshots.files()
    local snapshot, result = shell.scratch "snapshot", nil
    local legs = { on { threads = 3 }, { chaos = 1 }, setups[#setups], {}, on { threads = 2 } }
    for i, leg in ipairs(legs) do
      local options = { save = snapshot, resume = snapshot, end_time = i < 5 and i * 6.1 or 30 }
      result = mw.run(RELAY, merge(files, options, leg))
    end
    assert.are.equal(expected, answers.text(result))
    assert.are.same(expected_files, snapshots.contents(folder))
  end)

  it("ends at a committed point on Ctrl-C, and goes on from its snapshot", function()
    local log, snapshot = shell.scratch "log", shell.scratch "snapshot"
    local line = shell.line { "run", RELAY, "--log", log, "--save", snapshot, "--json" }
    local flags = "--end-time inf --engine conservative --threads 2 --partition block"
    local script = "set -m; %s %s & until [ -s %s ]; do sleep 0.02; done; kill -INT $!; wait $!"
    local run = shell.run(script:format(line, flags, log))
    assert.are.equal(130, run.status, run.err)
    local ended = require("dkjson").decode(run.out)
    assert.are.equal("interrupted", ended.reason)
    local later = { end_time = ended.time + 3 }
    local resumed = mw.run(RELAY, merge(later, { resume = snapshot, log = log }))
    local straight = answers.of(RELAY, later)
    assert.are.equal(straight.result, answers.text(resumed))
    assert.is_true(straight.printed == shell.read(log))
  end)

  it("refuses a model with no lookahead, and says what to do", function()
    local texts = { "needs a lookahead above 0", "moonwarp check" }
    snapshots.refuses(texts, mw.run, "mm1", on { threads = 2 })
    snapshots.refuses(texts, mw.run, RELAY, on { params = { declared = 0 } })
  end)

  it("refuses the options of Time Warp", function()
    for name, value in pairs {
      scheduler = "chain",
      gvt = "sync",
      cancel = "range",
      window = 1,
      checkpoint_period = 2,
      gvt_period = 100,
    } do
      local text = "option " .. name .. " needs Time Warp"
      snapshots.refuses(text, mw.run, RELAY, on { threads = 2, [name] = value })
    end
  end)
end)
