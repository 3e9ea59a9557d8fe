-- On the ranks of a job, compares every queue's answers with the default's on one rank, and prints
-- its name if they agree.
local answers = require "tests.support.answers"
local assert = require "luassert"
local models = require "tests.queues.short_models"

local ranks = require("moonwarp.ranks").joined()
local expected = {}
for i, model in ipairs(models) do
  expected[i] = answers.of(model[1], answers.merge(model[2], { ranks = 1 }))
end

for seed, queue in ipairs(require("moonwarp.model.registry").queues()) do
  for i, model in ipairs(models) do
    local cancel = i == 2 and "each" or "range"
    local options = { queue = queue.name, ranks = ranks, chaos = seed, cancel = cancel }
    local got, result = answers.of(model[1], answers.merge(model[2], options))
    assert.are.same(expected[i], got, queue.name)
    assert.is_true(result.stats.packets > 0)
  end
  print(queue.name)
end
