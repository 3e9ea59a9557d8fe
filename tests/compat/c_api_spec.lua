-- The released C interface. programs/c_declarations.c is checked when it is compiled.
local released = require "tests.compat.released"
local shell = require "tests.support.shell"

local function output_of(program, argument)
  local done = shell.run(shell.quote(shell.build .. "/examples/" .. program) .. " " .. argument)
  assert.are.equal(0, done.status, done.err)
  return done.out
end

describe("the released C interface", function()
  for part in ("random samplers simulation schedulers failure queues network"):gmatch "%S+" do
    it("keeps " .. part, function()
      if part == "network" and not require("tests.ranks.support").has_mpi then pending "no MPI" end
      local values = {}
      for name, value in output_of("compat_programs_c_api", part):gmatch "([^\t\n]+)\t([^\n]*)" do
        values[name] = value
      end
      released.check("c_api", part, values, part == "samplers" and pending)
    end)
  end

  it(
    "keeps the answer of examples/voters.c",
    function() released.check("c_api", "voters", output_of("examples_voters", 2), pending) end
  )

  it("exports what its headers declared", function()
    local headers = shell.run("cat core/moonwarp.h queues/queue.h queues/event.h").out
    local listed =
      shell.run("nm -D --defined-only " .. shell.quote(shell.build .. "/lib/libmoonwarp.so"))
    local exported = {}
    for name in listed.out:gmatch " T ([%w_]+)" do
      exported[name] = headers:find("[ *]" .. name .. "%(") and true
    end
    released.check("symbols", "libmoonwarp", exported)
  end)
end)
