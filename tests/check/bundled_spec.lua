-- Every bundled model passes `moonwarp check`.
local shell = require "tests.support.shell"
require "moonwarp"

-- Fewer LPs, so that the events are what takes the time, and not `init`.
local small = {
  avian = { "flocks=40" },
  epidemic = { "locations=12", "people=20", "spare=10" },
  life = { "rows=8", "cols=8" },
  packets = { "routers=8" },
  pcs = { "rows=4", "cols=4" },
  phold = { "rows=4", "cols=4" },
  roads = { "size=3", "period=10" },
  traffic = { "rows=4", "cols=4" },
}

describe("moonwarp check", function()
  for _, name in ipairs(require("moonwarp.model").bundled()) do
    it("passes " .. name, function()
      local run = shell.command({ "check", "--events", 600, name, unpack(small[name] or {}) }, 200)
      assert.matches("is safe to run in parallel", run.out)
      assert.equal(0, run.status)
    end)
  end
end)
