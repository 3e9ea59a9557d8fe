-- Choosing the best point, and how often that errs on made-up data.
local formula = require "tests.experiment.formula"
local mw = require "moonwarp"
local selection = require "moonwarp.experiment.selection"
local support = require "tests.experiment.support"

local TRIALS = 1000

local function contenders(data)
  local values = {}
  for i, candidate in ipairs(selection.choose(data).contenders) do
    values[i] = candidate.point.values.a
  end
  return values
end

--- The share of trials in which `holds(data)`, with new values from `draw` in each.
local function rate(fields, draw, holds)
  local data, count = formula.sweep(fields, function() return { y = 0, w = 0 } end), 0
  for trial = 1, TRIALS do
    for _, row in ipairs(data.rows) do
      row.y, row.w =
        draw(row, formula.normal(trial, row.run), formula.normal(trial, "seed", row.seed))
    end
    if holds(data) then count = count + 1 end
  end
  return count / TRIALS
end

describe("the best point", function()
  local EIGHT = { a = { min = 1, max = 8, integer = true } }

  it("is told from none of its equals in 95% of experiments, however many there are", function()
    -- Tests at 95% each would keep all eight in 55% of the experiments.
    local kept = rate(
      { vary = EIGHT, replications = 6, minimize = "y" },
      function(_, own, shared) return own + 3 * shared end,
      function(data) return #contenders(data) == 8 end
    )
    assert.near(0.965, kept, 0.025)
  end)

  it("is told from worse ones through noise that they share", function()
    local found = rate(
      { vary = EIGHT, replications = 10, maximize = "y" },
      function(row, own, shared) return (row.a == 3 and 5 or 0) + own + 100 * shared end,
      function(data) return table.concat(contenders(data)) == "3" end
    )
    assert.is_true(found > 0.98, found)
  end)

  it("is seldom one that lies just outside a bound", function()
    local wrong = rate(
      { vary = EIGHT, replications = 6, minimize = "a", subject_to = { w = { max = 0 } } },
      function(row, own) return 0, row.a == 8 and own - 50 or own + 1e-9 end,
      function(data) return selection.choose(data).best.point.values.a ~= 8 end
    )
    assert.near(0.04, wrong, 0.025)
  end)

  it("is the least that is shown to meet the bounds", function()
    local means = { [0] = 0 / 0, 9, 4.99, 3, 1 }
    local data = formula.sweep({
      vary = { a = { 1, 2, 3, 4, 0 } },
      replications = 4,
      minimize = "a",
      subject_to = { w = { max = 5 } },
    }, function(p, seed) return { w = means[p.a] + (seed % 2 - 0.5) / 10 } end)
    assert.same({ 3, 2 }, contenders(data))
    local report = formula.report(data)
    assert.matches(
      "Least a with w at most 5 %-+ Best: a = 3. Better, but too close to a bound to tell: a = 2%.",
      report
    )
    assert.matches("2 may be best, if within bounds .* 1 out of bounds .* 4 worse", report)
    assert.matches("Not judged, for lack of a value: a = 0%.", report)
    data.description.goal.bounds[1].max = 0
    assert.matches("No point has its means within the bounds", formula.report(data))
  end)

  it("is told from a steady point that needed far fewer replications", function()
    local precision = { measure = "y", absolute = 0.5 }
    local data = formula.sweep(
      { vary = { a = { 0, 2 } }, minimize = "y", precision = precision },
      function(p, seed) return { y = p.a + (p.a == 0 and 4 or 0.1) * formula.normal(seed, p.a) } end
    )
    assert.same({ 0 }, contenders(data))
  end)

  it("may be one that never added to the count", function()
    local data = formula.sweep(
      { vary = { a = { 1, 2 } }, replications = 3, minimize = "lost" },
      function(p) return { served = 1, lost = p.a == 1 and 4 or nil } end
    )
    assert.same({ 2 }, contenders(data))
    assert.matches("never added to this count has 0", formula.report(data))
  end)

  it("comes with a word on failed runs, and on a single replication", function()
    local function f(p, seed) return (p.a == 3 or p.a == 2 and seed > 1) and { y = p.a } or nil end
    local report = formula.report(
      formula.sweep({ vary = { a = { 1, 2, 3 } }, replications = 3, minimize = "y" }, f)
    )
    assert.matches("may mislead: a = 2%. Not judged, for lack of a value: a = 1%.", report)
    local single = formula.sweep(
      { vary = { a = { 1, 2 } }, maximize = "y" },
      function(p) return { y = p.a } end
    )
    assert.matches(
      "Best: a = 2, with y = 2%. With one replication, nothing tells",
      formula.report(single)
    )
  end)

  it("reaches a script and the page, and a new goal repeats no run", function()
    local folder = support.folder()
    local fields = "vary = { a = { 3, 1 }, unused = { 0, 1 } }, replications = 2, "
    folder:experiment(fields .. 'minimize = "y"')
    local rows = mw.sweep(folder:path "e.lua", { store = folder:path "e.db" })
    assert.same({ { a = 1, unused = 0 }, 2 }, { rows.best.values, #rows.contenders })
    assert.is_true(require("moonwarp.util.tables").is_list(rows))
    folder:experiment(fields .. 'maximize = "z.maen"')
    local status, _, err = folder:shell "moonwarp sweep e.lua"
    assert.equal(2, status)
    assert.matches(" 0 runs to do.*did you mean 'z.mean'", err)
    folder:write("e.lua", (folder:read("e.lua"):gsub("maen", "mean")))
    folder:run "moonwarp sweep e.lua && moonwarp report e.db"
    assert.matches(
      "Greatest z.mean</h2>%s*<p>Best: a = 3, unused = 0.-the best: a = 3, unused = 1.-behind the",
      folder:read "e.html"
    )
  end)

  it("is refused if the goal is unclear", function()
    for expected, fields in pairs {
      ["not both"] = { minimize = "y", maximize = "y" },
      ["needs minimize or maximize"] = { subject_to = { y = { max = 1 } } },
      ["such as { max = 5 }"] = { minimize = "y", subject_to = { y = 5 } },
      ["min above its max"] = { minimize = "y", subject_to = { y = { min = 2, max = 1 } } },
      ["must be a number at every point"] = { minimize = "queue", vary = { queue = { "heap" } } },
    } do
      fields.model = "mm1"
      assert.matches(expected, select(2, pcall(mw.sweep, fields)), 1, true)
    end
  end)
end)
