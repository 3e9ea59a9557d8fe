-- Adding replications until an interval is narrow enough.
local analysis = require "moonwarp.experiment.analysis"
local formula = require "tests.experiment.formula"
local mw = require "moonwarp"
local support = require "tests.experiment.support"

describe("precision", function()
  it("is reached by intervals that hold the true mean about 95% of the time", function()
    -- Stopping early does most harm where about 25 replications are needed. In 10,000 trials the
    -- coverage there was 93.5%, and 500 trials fall under 90.5% with chance 0.005.
    local data = formula.sweep({
      vary = { trial = { min = 1, max = 500, integer = true } },
      replications = 2,
      precision = { measure = "y", absolute = 0.4 },
    }, function(p, seed) return { y = 7 + formula.normal(p.trial, seed) } end)
    local covered = 0
    for _, interval in ipairs(analysis.means(data, "y")) do
      assert.is_true(interval.high - interval.mean <= 0.4)
      if interval.low <= 7 and 7 <= interval.high then covered = covered + 1 end
    end
    assert.near(0.94, covered / 500, 0.035)
    assert.near(28, #data.rows / 500, 3)
  end)

  it("gives each point what it needs, and says where the most was too few", function()
    local data = formula.sweep({
      vary = { sd = { 0, 2, 50, -1 } },
      precision = { measure = "y", relative = 0.05, most = 200 },
    }, function(p, seed) return p.sd >= 0 and { y = -10 + p.sd * formula.normal(seed) } or nil end)
    local means = analysis.means(data, "y")
    assert.same({ 10, 200, 10 }, { means[1].n, means[3].n, means[4].left_out.failed })
    assert.near(70, means[2].n, 30)
    assert.is_true(means[2].high - means[2].mean <= -0.05 * means[2].mean)
    assert.matches(
      "10 to 200 replications each.*Not reached at 2 of 4 points",
      formula.report(data)
    )
  end)

  it("gives one table, whatever the jobs and whatever the store held", function()
    local folder = support.folder()
    local function sweep(relative, flags)
      folder:experiment(
        ("vary = { a = { 1, 9 } }, precision = { measure = 'y', relative = %g }"):format(relative)
      )
      local _, err = folder:run("moonwarp sweep e.lua --json rows.json " .. flags)
      return support.answers(folder:json "rows.json"), err
    end
    local function stored() return folder:query("e.db", "SELECT * FROM runs ORDER BY id") end
    local loose = sweep(0.12, "--jobs 1")
    local before = stored()
    local tight = sweep(0.09, "--jobs 3")
    assert.is_true(20 < #loose and #loose < #tight)
    assert.same({ #tight, before }, { #stored(), { unpack(stored(), 1, #before) } })
    assert.same(tight, (sweep(0.09, "--jobs 2 --store fresh.db")))
    local again, err = sweep(0.12, "")
    assert.same(loose, again)
    assert.matches(("^moonwarp: 0 runs to do.* %d already[^\n]*\n$"):format(#loose), err)
    local last = folder:json("rows.json")[#loose]
    assert.matches(last.digest, (folder:run("moonwarp sweep e.lua --rerun " .. last.run)))
    assert.matches("Reached at every point", (folder:run "moonwarp report e.db"))
  end)

  it("is refused if it is unclear", function()
    for expected, precision in pairs {
      ["either relative or absolute"] = { measure = "y", relative = 0.1, absolute = 1 },
      ["takes a measure"] = { relative = 0.1 },
      ["such as 0.05 for 5%"] = { measure = "y", relative = 5 },
      ["absolute must be a positive number"] = { measure = "y", absolute = 0 },
      ["most cannot be under the 3"] = { measure = "y", absolute = 1, most = 2 },
      ["limit on runs allows 500000"] = { measure = "y", absolute = 1, most = 1e6 },
      ["is varied, not measured"] = { measure = "arrival_rate", absolute = 1 },
      ["did you mean 'time_in_system.mean'"] = {
        measure = "time_in_sytem.mean",
        absolute = 1,
        most = 3,
      },
    } do
      local _, problem = pcall(mw.sweep, {
        model = "mm1",
        options = { end_time = 20 },
        vary = { arrival_rate = { 0.5, 0.6 } },
        replications = 3,
        precision = precision,
      })
      assert.matches(expected, tostring(problem), 1, true)
    end
  end)
end)
