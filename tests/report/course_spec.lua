-- What a page says of a model, against values worked out by hand.
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.report.support"
local warmup = require "moonwarp.report.warmup"

-- Each LP calls `act` at times 1, 2, 3 and so on.
local function ticking(count, act, spec)
  return mw.model {
    end_time = 100,
    setup = function(world)
      world:add("node", count, {
        state = { ticks = 0 },
        init = function(lp) lp:after(1, "tick") end,
        on = {
          tick = function(lp, state)
            state.ticks = state.ticks + 1
            act(lp, state)
            lp:after(1, "tick")
          end,
        },
        show = spec and spec.show,
      })
    end,
  }
end

describe("the course of a run", function()
  it("has each interval's count, sample mean and level, in the warm-up too", function()
    local model = ticking(2, function(lp)
      lp:count("c", lp.now)
      lp:observe("s", lp.now * lp.id)
      lp:level("l", lp.now * lp.id)
    end)
    for _, given in ipairs { {}, { warmup = 30 }, { warmup = 30.5, threads = 2 } } do
      local _, intervals = support.record(model, given)
      assert.equal(100, #intervals)
      for t, interval in ipairs(intervals) do
        local amount, weight = interval.amount, interval.weight
        assert.equal(t, interval.time)
        assert.equal(2 * t, amount["c\0000"])
        assert.equal(1.5 * t, amount["s\0001"] / weight["s\0001"])
        if t > 1 then assert.near(1.5 * (t - 1), amount["l\0002"] / weight["l\0002"], 1e-9) end
      end
    end
  end)

  it("has even intervals that add up to the answer, whatever the scale of time", function()
    for _, unit in ipairs { 1e-6, 1, 1e9 } do
      local model = mw.model {
        setup = function(world)
          world:add("node", 1, {
            init = function(lp) lp:after(unit, "tick", 1) end,
            on = {
              tick = function(lp, _, n)
                lp:count "ticks"
                if n < 5000 then lp:after(unit, "tick", n + 1) end
              end,
            },
          })
        end,
      }
      local _, intervals, result = support.record(model)
      local total = 0
      for i, interval in ipairs(intervals) do
        total = total + interval.amount["ticks\0000"]
        if i < #intervals then assert.near(i, interval.time / intervals[1].time, 1e-9) end
      end
      assert.same({ 5000, result.time }, { total, intervals[#intervals].time })
      assert.is_true(#intervals >= 32 and #intervals <= 151, #intervals)
    end
  end)

  it("is as fine at the prompt, far from the end time, as in a run that ends there", function()
    local model = ticking(2, function(lp) lp:count "c" end)
    local path = shell.scratch "page.html"
    mw.simulation(model, { end_time = 1e9 }):run(90):report(path):close()
    local expected = support.page(model, { end_time = 90 })
    assert.matches("thinned to 90 intervals", expected)
    assert.equal(support.of_model(expected), support.of_model(shell.read(path)))
  end)

  it("marks the warm-up, and suggests the end of a transient", function()
    local model = ticking(
      1,
      function(lp) lp:observe("x", math.max(20 - lp.now, 0) + lp.now % 5) end
    )
    local page = support.page(model, { warmup = 5 })
    assert.matches("Suggested warm%-up: 20,", page)
    assert.matches('<path class="band" d="M0 0H50V', page)
    page = support.page(ticking(1, function(lp) lp:level("x", lp.now) end))
    assert.matches("no steady state in the first half of the run for: x%.", page)
  end)

  it("has a histogram with the sample's shares and percentiles", function()
    local page = support.page(ticking(1, function(lp) lp:observe("x", lp.now > 75 and 3 or 1) end))
    local chart = page:match "<h2>Distributions.-</figure>"
    local first, second =
      chart:match 'class="bar[^"]*" d="M%d+ 1000V(%d+)H%d+V1000zM%d+ 1000V(%d+)H%d+V1000z"'
    assert.near(3, (1000 - first) / (1000 - second), 0.01)
    assert.matches("p50 = 1.*p90 = 3", chart)
  end)
end)

describe("the readings of a run", function()
  local Instance = require "moonwarp.simulation.instance"
  local Rows = require "moonwarp.report.rows"

  -- The legs, and the rows that reached the host.
  local function count_work(model, given)
    local legs, rows, call, add = 0, 0, Instance.call, Rows.add
    function Instance.call(self, request, phase, time)
      legs = legs + (time and 1 or 0)
      return call(self, request, phase, time)
    end
    function Rows.add(...)
      rows = rows + 1
      return add(...)
    end
    local ok, recording, intervals = pcall(support.record, model, given)
    Instance.call, Rows.add = call, add
    assert(ok, recording)
    return { legs = legs, rows = rows, recording = recording, intervals = intervals }
  end

  it("are few in a large model, and give 40 to 80 intervals up to any end time", function()
    local model = mw.model {
      setup = function(world)
        local function tick(lp) lp:after(lp:exponential(10), "tick") end
        world:add("node", 2e4, { init = tick, on = { tick = tick } })
      end,
    }
    for _, end_time in ipairs { 101, 200, 210, 400, 450, 510 } do
      local work = count_work(model, { end_time = end_time })
      assert.is_true(#work.intervals >= 40 and #work.intervals <= 80, #work.intervals)
      assert.is_true(work.legs < 130, work.legs)
    end
  end)

  -- LPs tick at random. Each falls silent at `last`, or before that with the chance `decay`.
  local function population(last, decay, metrics, lps)
    return mw.model {
      setup = function(world)
        local function tick(lp)
          lp:count("ticks" .. lp.id % (metrics or 1))
          if lp.now < last and lp:random() >= decay then lp:after(lp:exponential(1), "tick") end
        end
        world:add(
          "node",
          lps or 50,
          { init = tick, on = { tick = tick }, show = function() return 1 end }
        )
      end,
    }
  end

  local function lengths(intervals)
    local least, most = math.huge, 0
    for i = 1, #intervals - 1 do
      local length = intervals[i].time - (i > 1 and intervals[i - 1].time or 0)
      least, most = math.min(least, length), math.max(most, length)
    end
    return least, most
  end

  it("are fewer while a long run keeps its events, yet enough for MSER-5 if it ends", function()
    local short = count_work(population(1e3, 0))
    local long = count_work(population(16e3, 0))
    assert.near(4 * 16, long.legs - short.legs, 4)
    for _, last in ipairs { 1030, 1500, 2040 } do
      local intervals = count_work(population(last, 0)).intervals
      local least, most = lengths(intervals)
      assert.is_true(#intervals >= 32 and most <= 2 * least, #intervals)
    end
    local page = support.page(population(1500, 0))
    assert.is_true(#support.maps(page)[1].times >= 32)
    assert.matches("intervals of about 32 to 64,", page)
  end)

  it("are fewer still with many metrics, or enough events for several workers", function()
    for metrics, lps in pairs { [40] = 50, [1] = 100 } do
      local short = count_work(population(260, 0, metrics, lps))
      local long = count_work(population(4160, 0, metrics, lps))
      assert.near(4 * 8, long.legs - short.legs, 2)
      assert.is_true(#short.intervals >= 30 and #long.intervals >= 30, #long.intervals)
    end
  end)

  it("are enough for MSER-5 in a long run that ends far short of its end time", function()
    local intervals = count_work(population(33e3, 0, 1, 100), { end_time = 1e12 }).intervals
    assert.is_true(#intervals >= 30, #intervals)
  end)

  it("do not take the swings of a queue for the end of the run", function()
    local work = count_work(dofile "models/mm1.lua", { end_time = 3e6 })
    assert.is_true(work.legs < 240, work.legs)
  end)

  it("are as many as ever once the events are running out", function()
    local intervals = count_work(population(math.huge, 0.001)).intervals
    local least, most = lengths(intervals)
    assert.is_true(#intervals >= 32 and most == least, #intervals)
  end)

  it("take few of the rows of finish, but those that the host would have chosen", function()
    local model = mw.model {
      setup = function(world)
        world:add("node", 3e4, { finish = function(lp) lp:emit("last", { x = 1 }) end, on = {} })
      end,
    }
    local alone, shared =
      count_work(model), count_work(model, { threads = 32, engine = "timewarp" })
    -- No worker of 32 has enough rows to drop any.
    assert.equal(3e4, shared.rows)
    assert.is_true(alone.rows < 5000, alone.rows)
    assert.equal(1 / 32, alone.recording.ending.rows.streams.last.threshold)
    assert.same(shared.recording.ending.rows.streams, alone.recording.ending.rows.streams)
  end)
end)

describe("MSER-5", function()
  local function series(count, value_of)
    local values = {}
    for i = 1, count do
      values[i] = value_of(i)
    end
    return values
  end

  it("drops a biased start, and nothing of a steady series", function()
    assert.equal(15, warmup.mser5(series(100, function(i) return (i <= 15 and 9 or 0) + i % 2 end)))
    assert.equal(0, warmup.mser5(series(100, function(i) return 0.1 + i % 5 end)))
  end)

  it("does not take the greater noise of short intervals for a transient", function()
    local function sign(i) return math.ceil(i / 5) % 2 * 2 - 1 end
    local values = series(60, function(i) return sign(i) * (i <= 20 and 4 or 1) end)
    assert.equal(20, warmup.mser5(values))
    assert.equal(0, warmup.mser5(values, series(60, function(i) return i <= 20 and 1 or 16 end)))
  end)

  it("seldom calls steady noise unsettled, and mostly a slow rise or a late step", function()
    local function unsettled(mean_of)
      local count = 0
      math.randomseed(1)
      for _ = 1, 1000 do
        local values = series(50, function(i) return mean_of(i) + math.random() end)
        count = count + (warmup.mser5(values) and 0 or 1)
      end
      return count
    end
    assert.is_true(unsettled(function() return 0 end) < 30)
    assert.is_true(unsettled(function(i) return i / 10 end) > 500)
    assert.is_true(unsettled(function(i) return i > 25 and 5 or 0 end) > 950)
  end)

  it("says why it has no answer", function()
    assert.same({ nil, "unsettled" }, { warmup.mser5(series(100, math.sqrt)) })
    assert.same({ nil, "short" }, { warmup.mser5(series(29, math.sin)) })
  end)
end)

describe("show", function()
  local function nothing() end

  it("is refused before the first event if it fails there or acts", function()
    for show, message in pairs {
      [function() return {} end] = "show must return a number or a string, not a table",
      [function(lp) lp:send(1, 1, "tick") end] = "lp:send: show may change nothing",
      [function(lp) lp:count "x" end] = "show may change nothing",
      [function() print "x" end] = "show may change nothing.*node LP 1, time 0, show",
    } do
      local model = ticking(3, nothing, { show = show })
      assert.error_matches(function() support.page(model, { threads = 2 }) end, message)
      assert.equal(300, mw.run(model).events)
    end
  end)

  it("loses only the rest of the map if it fails later", function()
    local model = shell.write(
      "m.lua",
      [[return require("moonwarp").model { end_time = 100,
      setup = function(world) world:add("n", 2, { on = { go = function() end },
        init = function(lp) lp:after(200, "go") end,
        show = function(lp) return assert(lp.now < 50 and 1, "planted") end }) end }]]
    )
    local path = shell.scratch "page.html"
    local done = shell.command { "run", model, "--report", path }
    assert.equal(0, done.status)
    assert.matches("m.lua:4: planted %(n LP 1, time 50, show%)", done.err)
    assert.matches("The map ends early.*planted", shell.read(path))
    local times = support.maps(shell.read(path))[1].times
    assert.equal("49", times[#times])
  end)

  it("is in the bundled models that have places", function()
    for name, params in pairs {
      life = { rows = 12, cols = 12 },
      epidemic = { locations = 40, infected = 0.02 },
      traffic = { rows = 3, cols = 3 },
      pcs = { rows = 4, cols = 4 },
      roads = { size = 5, demand = 8 },
    } do
      local map = support.maps((support.page(name, { params = params })))[1]
      assert.is_true(#(map.numbers or map.words) >= 2 and #map.times > 30, name)
      assert.equal(name == "roads", map.positions ~= nil)
    end
  end)
end)

describe("a page", function()
  it("stays under 5 MB for a model that is large in every way, and says what it thinned", function()
    local model = mw.model {
      end_time = 100,
      setup = function(world)
        local function show(lp)
          if lp.id % 9 == 0 then return "w" .. lp.id % 999 end
          return lp:random() * lp.now
        end
        world:add(
          "cell",
          mw.topology.grid(700, 500),
          { state = mw.struct { x = "int8" }, on = {}, show = show }
        )
        world:add(
          "node",
          mw.topology.barabasi_albert(30000, 12),
          { state = mw.struct { x = "int8" }, on = {}, show = show }
        )
        world:add("meter", 1, {
          init = function(lp) lp:after(0.5, "tick") end,
          on = {
            tick = function(lp)
              for i = 1, 700 do
                lp:observe(i .. ("<"):rep(300), lp:normal(0, 1))
              end
              for i = 1, 30 * 40 do
                lp:emit("s" .. i % 30, { a = lp:random(), b = lp:random() })
              end
              lp:after(1, "tick")
            end,
          },
        })
      end,
    }
    local page = support.page(model)
    assert.is_true(#page < 5e6, #page)
    for _, phrase in ipairs {
      "of 350,000 LPs: 1 row and 1 column in 3",
      "6,000 of 30,000 LPs",
      "The links are thinned",
      "Numbers are rounded",
      "too many different strings",
      "Only the first 100 metrics",
      "Only the first 60 samples",
      "The first 500 of 700",
      "a random 1 in 4",
      "Only the first 24 streams",
    } do
      assert.is_truthy(page:find(phrase, 1, true), phrase)
    end
  end)

  it("draws what it can of values that are huge, tiny or not finite", function()
    local values = { 0 / 0, math.huge, 1.7e308, -1.7e308, 5e-324, 0, 1e15 + 1 }
    local function act(lp)
      for i, value in ipairs(values) do
        lp:observe("s" .. i, value)
        lp:level("l" .. i, value)
        lp:count("c" .. i, value)
      end
      lp:observe("all", values[lp.now % #values + 1])
      lp:emit("rows", { x = values[lp.now % #values + 1], [1] = 2 })
    end
    local page = support.page(ticking(7, act, { show = function(lp) return values[lp.id] end }))
    for attribute in page:gmatch ' d="(.-)"' do
      assert.matches("^[%d MLlHVhmz-]+$", attribute)
      assert.not_matches("%d%d%d%d%d", attribute)
    end
    assert.not_matches('style="[^"]*[in][na][fn]%%', page)
    assert.same({ "Inf", "NaN" }, support.maps(page)[1].words)
  end)
end)
