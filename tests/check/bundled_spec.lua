local shell = require "tests.support.shell"
require "moonwarp"

describe("moonwarp check", function()
  for _, name in ipairs(require("moonwarp.model").bundled()) do
    it("passes " .. name, function()
      local run = shell.command({ "check", name, "--events", 1000 }, 200)
      assert.matches("is safe to run in parallel", run.out)
      assert.equal(0, run.status)
    end)
  end
end)
