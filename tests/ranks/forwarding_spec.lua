-- The model's way to rank 0, through an mpirun whose standard input is faulty.
local shell = require "tests.support.shell"
local support = require "tests.ranks.support"

if not support.has_mpi then return end

local model = shell.write(
  "large.lua",
  [[local text = ("needle:\n\\"):rep(40000)
    return require("moonwarp").model {
      end_time = 1,
      setup = function(world)
        world:add("node", 2, {
          init = function(lp) lp:count("needles", select(2, text:gsub("n..dle:\n\\", ""))) end,
          on = { idle = function() end },
        })
      end,
    }]]
)

local function run_through(fault)
  local folder = shell.scratch(fault)
  local real = shell.run("command -v mpirun || which mpirun").out:gsub("\n", "")
  local wrapper = '#!/bin/bash\nexec %s "$@" < <(exec luajit tests/ranks/forwarder.lua %s)\n'
  local file = shell.write("mpirun", wrapper:format(real, fault))
  assert.are.equal(0, shell.run(("install -D %s %s/mpirun"):format(file, folder)).status)
  return shell.run(("PATH=%s:$PATH %s"):format(folder, shell.line { "run", model, "--ranks", 2 }))
end

describe("a large model", function()
  it("arrives whole, since it never fills the pipe", function()
    local done = run_through "overflow"
    assert.are.equal(0, done.status, done.err)
    assert.matches("needles%s+80,?000", done.out)
  end)

  it("does not run if it was damaged on the way", function()
    local done = run_through "alter"
    assert.are.same({ 1, "" }, { done.status, done.out })
    assert.matches("mpirun damaged", done.err)
  end)
end)
