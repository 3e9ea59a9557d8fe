-- The advice under a run's summary, mostly from made-up stats.
local advice = require "moonwarp.report.advice"
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local summary = require "moonwarp.cli.summary"

local function said(stats, options)
  local healthy = {
    workers = 2,
    processed = 1e6,
    seconds = 1,
    efficiency = 0.95,
    gvt_rounds = 100,
    remote_share = 0.1,
    busiest_worker_share = 0.51,
    busiest_lp = 7,
    busiest_lp_share = 0.01,
  }
  return table.concat(
    advice({ events = 1e6, stats = answers.merge(healthy, stats) }, options),
    "\n"
  )
end

describe("the advice after a parallel run", function()
  it("is nothing if the run went well, or was too short to judge", function()
    assert.equal("", said {})
    assert.equal("", said { remote_share = 0.5 })
    assert.equal("", said { efficiency = 0.1, processed = 100 })
  end)

  it("gives the cause, and what to try", function()
    assert.matches(
      "^60%% of the events processed were rolled back.*"
        .. "50%% of events went to another worker.*moonwarp profile.*%-%-window",
      said { efficiency = 0.4, remote_share = 0.5 }
    )
    assert.matches(
      "One worker handled about 90%%.*round%-robin",
      said { busiest_worker_share = 0.9 }
    )
    assert.matches("mostly waited.*about 2 events", said { gvt_rounds = 5e5 })
  end)

  it("says what held windows back", function()
    local windows = { engine = "conservative", waiting_share = 0.6, imbalance = 1.1 }
    local narrow = answers.merge(windows, { events_a_round = 12, lookahead = 0.5 })
    assert.equal("", said(answers.merge(narrow, { waiting_share = 0.2 })))
    assert.matches(
      "^The conservative engine ran, and its workers waited 60%%.*workers was 0.5.*12 events",
      said(narrow)
    )
    assert.matches(
      "the lookahead is 0.01, but no delay between workers was below 0.5.*greater lookahead",
      said(narrow, { engine = "conservative", lookahead = 0.01 })
    )
    assert.matches("slow by turns", said(answers.merge(windows, { events_a_round = 1e4 })))
    for cause, remedy in pairs {
      partition = "%-%-rebalance",
      ranks = "%-%-resume",
      ["hidden state"] = "outside their states",
    } do
      local uneven = { events_a_round = 1e4, imbalance = 1.8, fixed_by = cause }
      assert.matches("did about 90%% of the work.*" .. remedy, said(answers.merge(windows, uneven)))
    end
  end)

  it(
    "says why the LPs were gathered",
    function()
      assert.matches(
        "gathered on one.*least delay between workers was 0,.*50%% of events went.*moonwarp check",
        said { engine = "sequential", lookahead = 0, events_a_round = 3, remote_share = 0.5 }
      )
    end
  )

  -- Windows sample far fewer events than Time Warp does.
  for engine, tolerance in pairs { timewarp = 0.05, auto = 0.12 } do
    it("names the LP that has most of the work, under " .. engine, function()
      local result = mw.run(
        answers.model(8, {
          init = function(lp) lp:send(lp.id, 1, "tick") end,
          on = { tick = function(lp) lp:send(lp.id, lp.id == 6 and 1 / 63 or 1, "tick") end },
        }),
        { threads = 2, end_time = 4000, engine = engine }
      )
      assert.equal(6, result.stats.busiest_lp)
      assert.near(0.9, result.stats.busiest_lp_share, tolerance)
      result.stats.seconds, result.stats.waiting_share = 1, 0.5
      assert.matches(
        "\nadvice\n.*The busiest LP, 6, handled about %d+%% of all events",
        summary(result)
      )
    end)
  end
end)
