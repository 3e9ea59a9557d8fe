-- The first shapes of soak.lua, which must reach rollbacks, overshoots and moves.
local json = require "dkjson"
local shell = require "tests.support.shell"

describe("a slice of the soak", function()
  it("finds no difference", function()
    local run = shell.command({ "script", "tests/engines/soak.lua", 1, 60 }, 300)
    assert.are.equal(0, run.status, run.err)
    for _, count in ipairs { "rollbacks", "overshoots", "moves" } do
      assert.is_true(json.decode(run.out)[count] > 0, count)
    end
  end)
end)
