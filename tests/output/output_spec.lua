-- Streams and logs with awkward bytes, and in awkward places.
local answers = require "tests.support.answers"
local mw = require "moonwarp"
local shell = require "tests.support.shell"

local FAILING = [[
local function init(lp) lp:send(1, 1, "say") lp:send(1, 2, "fail") end
return require("moonwarp").model { setup = function(world)
  local on = { say = function() print "text" end, fail = function() error "broken" end }
  world:add("node", 1, { init = init, on = on })
end }]]

describe("a stream", function()
  it("keeps its rows, whatever their bytes, when a column is added", function()
    local folder, long = shell.scratch "rows", ('"\n'):rep(1e5)
    local function init(lp)
      for _, row in ipairs { { a = "x\0y" }, { a = long }, { b = 1 } } do
        lp:emit("rows", row)
      end
    end
    mw.run(answers.model(1, { on = {}, init = init }), { output = folder })
    local expected = 'time,lp,a,b\n0,1,x\0y,\n0,1,"' .. long:gsub('"', '""') .. '",\n0,1,,1\n'
    assert.is_true(expected == shell.read(folder .. "/rows.csv"))
  end)

  it("is left as it was by a run that fails to start", function()
    local folder = shell.scratch "rows"
    mw.run(
      answers.model(1, { on = {}, init = function(lp) lp:emit("rows", {}) end }),
      { output = folder }
    )
    assert.has_error(function() mw.run(mw.model { setup = error }, { output = folder }) end)
    assert.are.equal("time,lp\n0,1\n", shell.read(folder .. "/rows.csv"))
  end)
end)

describe("a log", function()
  local model = shell.write("model.lua", FAILING)

  it("may be a named pipe", function()
    local pipe = shell.scratch "pipe"
    local run = shell.line { "run", model, "--end-time", 1, "--log", pipe }
    local line = ("mkfifo %s; timeout 10 cat %s & %s >/dev/null; wait"):format(pipe, pipe, run)
    assert.are.same({ status = 0, out = "text\n", err = "" }, shell.run(line, 10))
  end)

  it("on a full disk does not turn a handler's error into a traceback", function()
    local run = shell.command { "run", model, "--log", "/dev/full" }
    assert.are.equal(1, run.status)
    assert.matches("^moonwarp: [^\n]*\n$", run.err)
  end)
end)
