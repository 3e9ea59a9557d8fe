-- What the specs of the bundled models and the library share.
local answers = require "tests.support.answers"
local assert = require "luassert"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local check = {}

-- The metrics of a run, then its whole result.
function check.run(model, params, options)
  local result = mw.run(model, answers.merge(options, { params = params }))
  return result.metrics, result
end

-- The rows that a run emits to a stream, as read by `columns`, then its metrics.
function check.rows(model, params, options, stream, columns)
  local folder = shell.scratch "output"
  local metrics = check.run(model, params, answers.merge(options, { output = folder }))
  local path = folder .. "/" .. stream .. ".csv"
  return shell.read(path) and mw.read_csv(path, columns) or {}, metrics
end

-- Asserts that the mean of `measure(seed)` over 10 seeds is within 5 standard errors of `expected`,
-- which a right model misses once in 1,300 (Student's t, 9 degrees of freedom), and that this
-- margin is under the share `sharpness` of it, so that a wrong model would show.
function check.mean(expected, sharpness, measure)
  local n, sum, squares = 10, 0, 0
  for seed = 1, n do
    local deviation = measure(seed) - expected
    sum, squares = sum + deviation, squares + deviation * deviation
  end
  local margin = 5 * math.sqrt((squares - sum * sum / n) / (n - 1) / n)
  assert.is_near(expected, expected + sum / n, margin)
  assert.is_true(margin < sharpness * expected, ("the margin is %g of %g"):format(margin, expected))
end

local engines = {
  { threads = 2 },
  { threads = 3, partition = "round-robin", chaos = 5 },
  { threads = 3, engine = "auto", chaos = 7 },
  { chaos = 9, checkpoint_period = 4, queue = "heap" },
}

-- Asserts that each engine gives the sequential result, text and emitted `stream`.
function check.one_answer(model, options, stream)
  local function answer(engine)
    local folder = stream and shell.scratch "output"
    local got, result =
      answers.of(model, answers.merge(options, answers.merge(engine, { output = folder })))
    assert.is_nil(got.error)
    got.rows = stream and assert(shell.read(folder .. "/" .. stream .. ".csv"))
    return got, result
  end
  local expected, rollbacks = answer {}, 0
  for _, engine in ipairs(engines) do
    local got, result = answer(engine)
    assert.are.same(expected, got)
    rollbacks = rollbacks + result.stats.rollbacks
  end
  assert.is_true(rollbacks > 0)
end

-- Asserts that `work` raises a message with this text in it.
function check.refuses(text, work, ...)
  local ok, problem = pcall(work, ...)
  assert.is_false(ok, "no error about " .. text)
  assert.is_truthy(tostring(problem):find(text, 1, true), tostring(problem))
end

return check
