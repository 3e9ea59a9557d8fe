-- libedit is found under either of the names that systems give it.
local shell = require "tests.support.shell"

local script = shell.write(
  "names.lua",
  [[local ffi = require "ffi"
    local load = ffi.load
    local found, library = pcall(load, "libedit.so.2")
    if not found then library = load "libedit.so.0" end
    local editline = require "moonwarp_bindings.editline"
    function ffi.load(name) return name == arg[1] and library or error "no such library" end
    local editor = editline.open(function() end)
    io.write(tostring(editor ~= nil))
    if editor then editor:close() end]]
)

describe("on a system whose only libedit is", function()
  for name, opens in pairs { ["libedit.so.2"] = true, ["libedit.so.0"] = true, none = false } do
    it(name .. (opens and ", lines can be edited" or ", there is no editor"), function()
      local done = shell.command { "script", script, name }
      assert.are.same({ 0, tostring(opens) }, { done.status, done.out })
    end)
  end
end)
