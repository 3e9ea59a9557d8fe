-- Lua that LuaJIT does not repeat by itself still gives one answer.
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local PATH = "tests/models/hazards.lua"

describe("x^2, math.random and pairs", function()
  local digest = mw.run(PATH).digest

  it("give one digest in fresh processes", function()
    for _ = 1, 3 do
      assert.matches(digest, shell.command({ "run", PATH }).out)
    end
  end)

  it("give that digest under rollback", function()
    local result = mw.run(PATH, { threads = 2, chaos = 3, checkpoint_period = 6 })
    assert.are.equal(digest, result.digest)
    assert.is_true(result.stats.coasted > 0)
  end)

  it("give that digest interpreted, from the command and from plain luajit", function()
    local source = shell.read(PATH):gsub("setup = function%(world%)", "%0 jit.off()")
    local path = shell.write("interpreted.lua", source)
    assert.are.equal(digest, mw.run(path).digest)
    assert.matches(digest, shell.command({ "run", path }).out)
  end)
end)
