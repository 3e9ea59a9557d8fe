-- The released names of modules, which lua/moonwarp/renamed.lua keeps working.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local renamed = require "moonwarp.renamed"
local shell = require "tests.support.shell"

describe("a module that has moved", function()
  it("has a file under its present name only", function()
    for released, present in pairs(renamed) do
      assert.is_nil(package.searchpath(released, package.path), released)
      assert.is_string(package.searchpath(present, package.path), present)
    end
  end)

  it("is the same under either name, for the host and for a worker", function()
    local function init(lp)
      for released, present in pairs(renamed) do
        lp:count(released, require(released) == require(present) and 1 or 0)
      end
    end
    local metrics = mw.run(answers.model(1, { on = {}, init = init })).metrics
    for released, present in pairs(renamed) do
      assert.are.equal(1, metrics[released], released)
      if not present:find "^moonwarp%.worker%." then
        assert.are.equal(require(present), require(released))
      end
    end
  end)

  it("costs nothing to a program that does not ask for it", function()
    local script = [[require("moonwarp").run("phold", { end_time = 1 })
      print(package.loaded["moonwarp.renamed"])]]
    assert.are.equal("nil\n", shell.command({ "script", shell.write("run.lua", script) }).out)
  end)

  it("is not made up for an unknown name", function()
    assert.error_matches(function() require "moonwarp.absent" end, "'moonwarp.absent' not found")
  end)
end)
