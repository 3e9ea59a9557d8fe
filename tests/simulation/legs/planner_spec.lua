-- When an uneven load moves LPs. The workers and the moves are real, and the measured times are
-- made up, so nothing here depends on the machine's speed.
local answers = require "tests.support.answers"
local Instance = require "moonwarp.simulation.instance"
local control = require "moonwarp.host.control"
local mw = require "moonwarp"
local options = require "moonwarp.simulation.options"

local C = require("moonwarp_bindings.kernel").C

local LPS, END_TIME = 256, 5

local function hop(lp) lp:send(lp:random(LPS), 1 + lp:random(), "hop") end
local MODEL = answers.model(LPS, { init = hop, on = { hop = hop } }, { lookahead = 1 })

local function even() return 1 end
local function uneven(id) return id <= LPS / 4 and 10 or 1 end

describe("the planner", function()
  local instance, samples
  local raw_leg = control.raw_leg

  before_each(function()
    instance = Instance.new(options.resolve(MODEL, { threads = 2, engine = "conservative" }), {})
    instance:build(MODEL)
    instance:init()
    instance.legs.planner.cores = 2
    function control.raw_leg(_, worker) return samples[worker] end
  end)

  after_each(function()
    control.raw_leg = raw_leg
    instance:release()
  end)

  -- The seconds of each worker, if an LP takes `cost_of(id)`; and the kernel's samples of that.
  local function loads(cost_of)
    local busy, raw = { 0, 0 }, {}
    for worker = 1, 2 do
      raw[worker] = { cost = 1e9, sample_count = 0, samples = {} }
    end
    for id = 1, LPS do
      local worker = C.mw_sim_owner(instance.workers.sim, id) + 1
      local own = raw[worker]
      own.samples[own.sample_count] =
        { id = id, sender = 0, delay = 1, events = 1, nanoseconds = cost_of(id) * 1e9 }
      own.sample_count, busy[worker] = own.sample_count + 1, busy[worker] + cost_of(id)
    end
    return busy, raw
  end

  -- Tells the planner of one long leg, and has it make the moves that are then due.
  local function pass(cost_of, slowdown)
    local busy
    busy, samples = loads(cost_of)
    local seconds = math.max(busy[1], busy[2]) * (slowdown or 1)
    local leg = { method = "conservative", seconds = seconds, running = seconds, workers = {} }
    for i, own in ipairs(samples) do
      leg.workers[i] = { busy = busy[i], events = own.sample_count, cost = 1 }
    end
    local sums =
      { events = LPS, received = 0, rounds = 1, span = 1, lookahead = 1, least_delay = 1 }
    instance.legs.planner:learn(answers.merge(leg, sums))
    instance.legs.planner:plan()
  end

  it("leaves an even load where it is", function()
    for _ = 1, 3 do
      pass(even)
    end
    assert.equal(0, instance.legs.placement.moves)
  end)

  it("evens an uneven load, and the answer stays", function()
    assert.same({ 704, 128 }, (loads(uneven)))
    for _ = 1, 3 do
      pass(uneven)
    end
    assert.same({ 416, 416 }, (loads(uneven)))
    control.raw_leg = raw_leg
    instance:run(END_TIME)
    assert.equal(mw.run(MODEL, { end_time = END_TIME }).digest, instance:result(true).digest)
  end)

  it("undoes a move that made the run slower", function()
    pass(uneven)
    pass(uneven)
    assert.same({ 416, 416 }, (loads(uneven)))
    pass(uneven, 3)
    assert.same({ 704, 128 }, (loads(uneven)))
  end)
end)

describe("the planner, once it has gathered a small model,", function()
  local instance, growth

  -- A leg of windows without a lookahead, or of one worker.
  local function pass(method, seconds)
    local worker = { busy = seconds, events = 1e6 * seconds, cost = 1e-6 }
    local leg = { method = method, seconds = seconds, running = seconds, workers = { worker } }
    local sums = { received = 0, rounds = worker.events, span = 1, lookahead = 0, least_delay = 0 }
    instance.legs.planner:learn(answers.merge(leg, sums, { events = worker.events }))
  end

  -- The seconds until it wants to spread the LPs out, if a move took 0.1 s before the growth.
  local function time_to_trial(grown)
    growth, instance.legs.placement.cost = grown, 0.1
    for seconds = 1, 1000 do
      pass("sequential", 1)
      if instance.legs.planner.chooser.trial then return seconds end
    end
  end

  before_each(function()
    local model =
      answers.model(4, { init = function(lp) lp:after(1, "hop") end, on = { hop = hop } })
    instance = Instance.new(options.resolve(model, { threads = 2 }), {})
    instance:build(model)
    instance:init()
    instance.legs.planner.cores, growth = 2, {}
    function instance:progress()
      local progress = Instance.progress(self)
      progress.pending = progress.pending + (growth.events or 0)
      progress.stats.counted_memory = 1e6 + (growth.bytes or 0)
      return progress
    end
    pass("conservative", 0.002)
    assert.equal("sequential", (instance.legs.planner:plan()))
  end)

  after_each(function() instance:release() end)

  it(
    "spends 3% of the time on moving it out and back",
    function() assert.near(0.2 / 0.03, time_to_trial { events = 100 }, 1) end
  )

  it(
    "waits longer if its states have grown",
    function() assert.is_true(time_to_trial { bytes = 2e8 } > 60) end
  )

  it(
    "tries soon if it has got many events",
    function() assert.equal(2, time_to_trial { events = 1000 }) end
  )
end)
