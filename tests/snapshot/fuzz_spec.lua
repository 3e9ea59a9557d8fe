-- A few seeds of fuzz.lua.
local shell = require "tests.support.shell"

describe("a snapshot that has been changed behind its checksums", function()
  it("is refused, or runs or fails as a model can", function()
    local done = shell.command({ "script", "tests/snapshot/fuzz.lua", 1, 40 }, 120)
    assert.are.equal(0, done.status, done.err)
    local counts = require("dkjson").decode(done.out)
    assert.is_true(counts.refused > 0 and counts.ran > 0)
  end)
end)
