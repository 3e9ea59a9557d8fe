require "moonwarp"
local native = require "moonwarp_bindings.native"
local shell = require "tests.support.shell"

describe("at its quick size, the experiment", function()
  for _, folder in ipairs { "examples/experiments/", "examples/papers/" } do
    for _, name in ipairs(assert(native.list_folder(folder))) do
      if name:find "%.lua$" then
        it(folder .. name .. " runs and has the measures that it names", function()
          local store = shell.scratch "quick.db"
          local done = shell.command({ "sweep", folder .. name, "--quick", "--store", store }, 200)
          assert.equal(0, done.status, done.out .. done.err)
          assert.matches(" 0 failed, 0 missing", done.out)
          assert.not_matches("No run has", done.out)
          assert.not_matches("No point has", done.out)
          assert.not_matches("Left out", done.out)
        end)
      end
    end
  end
end)
