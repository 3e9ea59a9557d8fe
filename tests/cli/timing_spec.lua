-- `moonwarp run --timing`. The times themselves are not judged.
local json = require "dkjson"
local shell = require "tests.support.shell"

local MODEL = [[
local mw = require "moonwarp"
return mw.model { end_time = 500, setup = function(world)
  world:add("source", 4, {
    init = function(lp) lp:after(1, "tick") end,
    on = { tick = function(lp) lp:after(1, "tick") lp:send(5, 0.5, "job", { from = lp.id }) end },
  })
  world:add("sink", 1, { on = { job = function(lp, state, job)
    state.text = tostring(job.from):gsub("%d", "x")
    lp:count "jobs"
  end } })
end }]]

describe("--timing", function()
  local path = shell.scratch "model.lua"
  shell.write_to(path, MODEL)
  local command = shell.moonwarp .. " run " .. path .. " "
  local function run(more) return shell.run(command .. more).out end

  it("counts each kind of LP and event, and changes no answer", function()
    local plain, timed = json.decode(run "--json"), json.decode(run "--json --timing")
    assert.are.same({ plain.digest, plain.metrics }, { timed.digest, timed.metrics })
    local counts = {}
    for _, handler in ipairs(timed.timing.handlers) do
      counts[handler.kind .. " " .. handler.event] = handler.count
    end
    assert.are.same({ ["source tick"] = 2000, ["sink job"] = 1996 }, counts)
    assert.is_true(timed.timing.parts.payloads > 0 and timed.timing.parts.state == 0)
    assert.is_nil(plain.timing)
  end)

  it("charges for saving state under Time Warp", function()
    local timed = json.decode(run "--json --timing --threads 2 --chaos 1")
    assert.are.equal(json.decode(run "--json").digest, timed.digest)
    assert.is_true(timed.timing.parts.state > 0)
  end)

  it("prints shares that add up, and the lines that were not compiled", function()
    local text, total = run "--timing", 0
    for share in text:gmatch "([%d.]+)%%" do
      total = total + share
    end
    assert.is_near(100, total, 0.5)
    assert.matches("not compiled\n[^\n]*model.lua:8: calls string.gsub", text)
  end)
end)
