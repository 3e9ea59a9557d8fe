-- Sobol indices, against functions whose indices are known exactly.
local formula = require "tests.experiment.formula"
local indices = require "moonwarp.experiment.indices"
local mw = require "moonwarp"
local support = require "tests.experiment.support"

local UNIT = { min = 0, max = 1 }

local function saltelli(samples, vary, f, replications)
  local fields =
    { design = "saltelli", samples = samples, vary = vary, replications = replications }
  return formula.sweep(fields, f)
end

local function assert_share(exact, share, tolerance)
  assert.near(exact, share.estimate, tolerance)
  assert.is_true(share.low <= exact and exact <= share.high, exact .. " is outside its interval")
  assert.is_true(share.low <= share.estimate and share.estimate <= share.high)
end

--- `exact` has the first-order and the total index of each name.
local function assert_indices(exact, found, tolerance)
  for _, range in ipairs(found.ranges) do
    local name = range.axis.column
    assert_share(exact[name][1], range.first, tolerance)
    assert_share(exact[name][2], range.total, tolerance)
    exact[name] = nil
  end
  assert.same({}, exact)
end

describe("a Saltelli design", function()
  it("gives the indices of Ishigami's function, and marks those that may be zero", function()
    local angle = { min = -math.pi, max = math.pi }
    local data = saltelli(
      512,
      { x1 = angle, x2 = angle, x3 = angle, unused = angle },
      function(p) return { y = math.sin(p.x1) * (1 + 0.1 * p.x3 ^ 4) + 7 * math.sin(p.x2) ^ 2 } end
    )
    assert_indices(
      { x1 = { 0.3139, 0.5576 }, x2 = { 0.4424, 0.4424 }, x3 = { 0, 0.2437 }, unused = { 0, 0 } },
      indices.of(data, "y")[1],
      0.02
    )
    assert.matches(
      " x2 [%d. to]+ x3 [%d. to]+ first order unused [0. to]+ both",
      formula.report(data)
    )
  end)

  it("gives those of Sobol's G function, whatever its scale and offset", function()
    local weights, vary, exact, product = { a = 0, b = 1, c = 4.5, d = 9, e = 99 }, {}, {}, 1
    for _, weight in pairs(weights) do
      product = product * (1 + 1 / (3 * (1 + weight) ^ 2))
    end
    for name, weight in pairs(weights) do
      local own = 1 / (3 * (1 + weight) ^ 2)
      vary[name], exact[name] =
        UNIT, { own / (product - 1), own * product / (1 + own) / (product - 1) }
    end
    local data = saltelli(512, vary, function(p)
      local g = 1
      for name, weight in pairs(weights) do
        g = g * (math.abs(4 * p[name] - 2) + weight) / (1 + weight)
      end
      return { y = 1e200 * (g + 1e6) }
    end)
    assert_indices(exact, indices.of(data, "y")[1], 0.01)
  end)

  it("sets noise apart, even where every parameter changes the random numbers", function()
    -- The variances are 3 from a, and 1 from noise.
    local data = saltelli(
      256,
      { a = UNIT, b = UNIT },
      function(p, seed) return { y = 6 * p.a + formula.normal(seed, p.a, p.b) } end,
      2
    )
    local found = indices.of(data, "y")[1]
    assert_indices({ a = { 0.75, 0.75 }, b = { 0, 0 } }, found, 0.08)
    assert_share(0.25, found.noise, 0.04)
    assert.matches("Noise between seeds is 0.2%d%d of the variance", formula.report(data))
  end)

  it("finds the share of noise that depends on the seed alone", function()
    local function f(p, seed) return { y = 6 * p.a + formula.normal(seed) } end
    assert_share(0.25, indices.of(saltelli(256, { a = UNIT }, f, 2), "y")[1].noise, 0.04)
  end)

  it("analyses each listed setting, and names a measure that never varies", function()
    local data = saltelli(
      64,
      { a = UNIT, b = UNIT, k = { 0, 1 } },
      function(p) return { y = p.k == 0 and p.a or p.b, fixed = (p.a + 3) - p.a } end
    )
    local found = indices.of(data, "y")
    assert.same({ "a", "b" }, { found[1].ranges[1].axis.column, found[2].ranges[1].axis.column })
    assert.matches("with k = 1 %-+ fixed never varies: it is always 3%.", formula.report(data))
  end)

  it("says how many samples it leaves out for failed and NaN runs", function()
    local data = saltelli(
      64,
      { a = UNIT, b = UNIT },
      function(p) return p.a < 63 / 64 and { y = p.a < 1 / 64 and 0 / 0 or p.a } or nil end
    )
    assert.matches("Left out: 4 of 64 samples.*biased", formula.report(data))
    local hopeless = saltelli(4, { a = UNIT }, function() return { y = 0 / 0 } end)
    assert.matches("Left out: 4 of 4 samples.*too few samples", formula.report(hopeless))
  end)

  it("extends without repeating a run, with any jobs, and gives a script its indices", function()
    local folder = support.folder()
    local fields =
      'design = "saltelli", vary = { a = { min = 0, max = 9 }, unused = { min = 0, max = 1 } }, '
    folder:experiment(fields .. "samples = 2")
    folder:run "moonwarp sweep e.lua --jobs 1"
    folder:experiment(fields .. "samples = 3, replications = 2")
    local _, err = folder:run "moonwarp sweep e.lua --jobs 3 --json rows.json"
    assert.matches("16 runs to do.* 8 already", err)
    local rows = mw.sweep(folder:path "e.lua", { jobs = 2 })
    assert.same(support.answers(folder:json "rows.json"), support.answers(rows))
    assert.same({ estimate = 0, low = 0, high = 0 }, rows.indices("y")[1].total.unused)
    assert.matches(rows[24].digest, (folder:run "moonwarp sweep e.lua --rerun 24"))
    folder:run "moonwarp report e.db"
    assert.matches("Sobol indices of y</h2>.->first order</span>", folder:read "e.html")
  end)
end)
