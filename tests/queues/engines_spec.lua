-- Every registered queue, in every setting, gives the default queue's answer under each engine.
local answers = require "tests.support.answers"
local models = require "tests.queues.short_models"
local random_models = require "tests.support.random_models"
local ranks = require "tests.ranks.support"
local registry = require "moonwarp.model.registry"
local C = require("moonwarp_bindings.kernel").C

local variants = {
  ladder = {
    { "heads=true" },
    { "threshold=4", "buckets=list", "bottom=list" },
    { "threshold=4", "bottom=heap", "split=false" },
    { "threshold=4", "bottom=tree", "rungs=2" },
  },
  ["2t-ladder"] = { { "threshold=4", "sub_buckets=4" } },
  ["ladder-unsorted"] = { { "removal=lazy" } },
  loct = {
    { "arity=2", "blocks=2", "max_collisions=2" },
    { "max_collisions=2", "eager=true", "fast_start=true", "skip_ties=true" },
  },
  splay = { { "count_comparisons=true" } },
}

local function configurations(queue, schedules_heads)
  local list = {}
  for _, input_queue in ipairs(schedules_heads and { "split", "unified" } or { "split" }) do
    for _, compare in ipairs(schedules_heads and { "strict", "relaxed", "simd" } or { "strict" }) do
      if not (queue.needs_timewarp and compare == "relaxed") then
        list[#list + 1] = { queue = queue.name, input_queue = input_queue, compare = compare }
      end
    end
  end
  for _, options in ipairs(variants[queue.name] or {}) do
    list[#list + 1] = { queue = queue.name, queue_option = options }
  end
  return list
end

describe("under the engines", function()
  local expected, all = {}, {}

  setup(function()
    for _, model in ipairs(models) do
      local path, options = unpack(model)
      expected[path] = answers.of(path, options)
      assert.is_string(expected[path].result)
    end
  end)

  -- Returns the number of rollbacks.
  local function check(configuration, engine)
    local rollbacks = 0
    for _, model in ipairs(models) do
      local path, options = unpack(model)
      local got, result =
        answers.of(path, answers.merge(answers.merge(options, configuration), engine))
      assert.are.same(expected[path], got)
      rollbacks = rollbacks + result.stats.rollbacks
    end
    return rollbacks
  end

  for index, queue in ipairs(registry.queues()) do
    local kind = C.mw_queue_type_at(index - 1)
    for seed, each in ipairs(configurations(queue, kind.schedules_heads)) do
      all[#all + 1] = each
      local setting = table.concat(each.queue_option or { each.input_queue, each.compare }, " ")
      it(queue.name .. " " .. setting .. " gives the default's answer", function()
        if not queue.needs_timewarp then check(each, { engine = "sequential" }) end
        local cancel = seed % 2 == 0 and "range" or "each"
        assert.is_true(check(each, { threads = 2, chaos = seed, cancel = cancel }) > 0)
      end)
    end
  end

  it("random models end in the same way, in errors and stops too", function()
    local shapes = tonumber(os.getenv "MOONWARP_SHAPES") or 12
    local seen = random_models.compare(1, shapes, function(shape)
      local engine = shape % 7 > 1 and { threads = 1 + shape % 3, chaos = shape } or {}
      return answers.merge(all[1 + shape * 13 % #all], engine)
    end)
    assert.is_true(seen.error > 0 and seen.stopped > 0 and seen.rollbacks > 0)
  end)

  if not ranks.has_mpi then return end

  it("every queue gives the default's answer on two ranks", function()
    local names = ""
    for _, queue in ipairs(registry.queues()) do
      names = names .. queue.name .. "\n"
    end
    local done =
      ranks.mpirun("--bind-to none -np 2", { "script", "tests/queues/on_ranks.lua" }, 200)
    assert.are.equal(0, done.status, done.err)
    assert.are.equal(names, done.out)
  end)
end)
