-- Under Time Warp, the comparisons for each event must not grow with the LPs that tie.
local mw = require "moonwarp"
local registry = require "moonwarp.model.registry"
local C = require("moonwarp_bindings.kernel").C

local LINEAR_BY_DESIGN = { linear = true, loct = true, calendar = true, ["multi-list"] = true }

local function cost(queue, compare, scheduler, rows)
  local result = mw.run("phold", {
    params = { rows = rows, cols = 100, events = 20, lambda = 10 },
    end_time = 2,
    engine = "timewarp",
    scheduler = scheduler,
    queue = queue,
    compare = compare,
    queue_option = "count_comparisons=true",
  })
  return result.stats.comparisons / result.events
end

local function check(queue, compare, scheduler)
  it(("%s, %s, %s"):format(queue, compare, scheduler), function()
    local few, many = cost(queue, compare, scheduler, 5), cost(queue, compare, scheduler, 20)
    assert(few > 0 and many < 1.5 * few, ("%g comparisons an event, then %g"):format(few, many))
  end)
end

describe("four times the tied LPs cost under 1.5 times as much an event with", function()
  for index, queue in ipairs(registry.queues()) do
    if queue.name ~= "default" and not LINEAR_BY_DESIGN[queue.name] then
      check(queue.name, "strict", "owned")
      if C.mw_queue_type_at(index - 1).schedules_heads and not queue.needs_timewarp then
        check(queue.name, "relaxed", "owned")
      end
    end
  end
  check("3t-heap", "strict", "shared")
  check("multiset", "relaxed", "shared")
end)
