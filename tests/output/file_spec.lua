-- A failed write raises, also from compiled code.
local File = require "moonwarp.output.file"
local shell = require "tests.support.shell"

describe("a full disk is noticed in a loop that is hot", function()
  -- Whether `action` raises on a full disk, in a loop that has first run long on another file.
  local function assert_raises(action)
    local files = {}
    local good, full = File.new(shell.scratch "file"), File.new "/dev/full"
    for i = 1, 1100 do
      files[i] = i <= 1000 and good or full
    end
    jit.flush()
    assert.error_matches(function()
      for _, file in ipairs(files) do
        action(file)
      end
    end, "^cannot write /dev/full: ")
    good:close()
    full:close()
  end

  it("by a write", function()
    local text = ("x"):rep(50)
    assert_raises(function(file) file:write(text) end)
  end)

  it("by a flush", function()
    local count = 0
    assert_raises(function(file)
      count = count + 1
      file:write(("x"):rep(math.min(math.max(1002 - count, 0), 1)))
      file:flush()
    end)
  end)
end)
