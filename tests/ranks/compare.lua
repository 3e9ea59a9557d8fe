-- On the ranks of a job, prints the acceptance models' answers, and compares random models with
-- their sequential runs, raising at the first difference.
--   mpirun -np N moonwarp script tests/ranks/compare.lua FIRST_SHAPE LAST_SHAPE THREADS [END_TIME]
-- END_TIME cuts the acceptance models short.
local answers = require "tests.support.answers"
local assert = require "luassert"
local mw = require "moonwarp"
local random_models = require "tests.support.random_models"

local ranks = require("moonwarp.ranks").joined()
local first, last, threads = tonumber(arg[1]), tonumber(arg[2]), tonumber(arg[3])
local partitions = { "block", "round-robin", "metis", "louvain" }

-- The runs that serve as the reference must not spread over the job.
local run = mw.run
function mw.run(model, options) return run(model, answers.merge({ ranks = 1 }, options)) end

local function pick(list) return list[math.random(#list)] or nil end

local function choose(shape)
  math.randomseed(shape)
  return {
    ranks = ranks,
    threads = threads,
    gvt = shape % 2 == 0 and "async" or "sync",
    cancel = shape % 4 < 2 and "each" or "range",
    partition = partitions[math.floor(shape / 4) % 4 + 1],
    chaos = pick { false, false, shape },
    queue = pick { "default", "default", "heap", "3t-heap" },
    checkpoint_period = pick { false, 1, 1000 },
    window = pick { false, false, false, 0.5 },
    warmup = pick { false, 7 },
  }
end

-- Options repeat every 16 shapes, so this keeps the jobs from all giving a model the same ones.
local offset = first + math.floor(first / 16) * 3

for i, case in ipairs(answers.acceptance()) do
  local options = choose(offset + i * 5)
  options.chaos, options.warmup, options.window = nil, nil, nil
  options.end_time = tonumber(arg[4])
  local got, result = answers.of(case.path, options)
  print(got.result or got.error, got.printed)
  assert.is_true(options.end_time ~= nil or case.checksum == result.metrics.checksum)
  assert.is_true(result.stats.packets > 0)
end
local seen = random_models.compare(first, last, choose)
assert.is_true(seen.rollbacks > 0)
print(last - first + 1 .. " agree")
