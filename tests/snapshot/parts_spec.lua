-- Combining the workers' replies, which are made up.
require "moonwarp"
local parts = require "moonwarp.snapshot.parts"

describe("the files that a model has read", function()
  it("come from any number of workers", function()
    local replies = {}
    for worker = 1, 10000 do
      replies[worker] = { common = "a", last = worker == 10000 and "b" or nil }
    end
    local instance = { call = function() return replies end }
    assert.same({ common = "a", last = "b" }, parts.remember(instance))
  end)
end)
