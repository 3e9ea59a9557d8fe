-- A run's hash changes with whatever may change its answer, and with nothing else.
local fingerprint = require "moonwarp.experiment.fingerprint"
local stable_forms = require "moonwarp.experiment.stable_forms"
local support = require "tests.experiment.support"

local function of(source)
  return fingerprint.of(assert(load(source, "=test", "t", setmetatable({}, { __index = _G })))())
end

describe("a fingerprint", function()
  it("changes with code, constants, upvalues, globals and metatables", function()
    for _, template in ipairs {
      "return function(x) return x + %d end",
      "return function() return 0.5 + 0.%d1 end",
      "return function() return function() return 's%d' end end",
      "return function() return { speed = %d } end",
      "local rate = %d; return function() return rate end",
      "local t = { deep = { %d } }; t.t = t; return function() return t end",
      "function helper() return %d end; return function() return helper() end",
      "local a, b = { %d }, {}; a[b], b[a] = true, true; return a",
      "return setmetatable({}, { __index = { %d } })",
      "return ({ math.min, math.max })[%d]",
    } do
      assert.equal(of(template:format(1)), of(template:format(1)), template)
      assert.not_equal(of(template:format(1)), of(template:format(2)), template)
    end
  end)

  -- The two hashes come from a build of version 0.1.0.
  it("of Moonwarp's functions and objects is the released one, wherever their code is", function()
    local mw, functions = require "moonwarp", {}
    local exports = [[experiment fifo model param plot queue read_csv read_text resource run
      simulation struct sweep]]
    for name in exports:gmatch "%S+" do
      functions[name] = mw[name]
    end
    local topologies = "barabasi_albert complete from_file grid is ring torus watts_strogatz"
    for name in topologies:gmatch "%S+" do
      functions[name] = mw.topology[name]
    end
    assert.equal("de2b289c5e775497", fingerprint.of(functions))
    local objects = {
      mw,
      mw.topology,
      mw.param { default = 1 },
      mw.struct { n = "int32" },
      mw.fifo(),
      mw.topology.ring(3),
      mw.topology.barabasi_albert(9, 2),
      mw.topology.grid(2, 2),
    }
    assert.equal("3210cd52e7141cc9", fingerprint.of(objects))
  end)

  it("of a later method is that of its name, which no edit of its file moves", function()
    local torus = require("moonwarp").topology.torus(3, 3)
    assert.equal("topology.base:routes", stable_forms.of_function(torus.routes))
    assert.not_equal(fingerprint.of(torus.weight), fingerprint.of(torus.summary))
  end)

  it("stays the same once the JIT has compiled the code", function()
    local function sum(t)
      local total = 0
      for i = 1, 1000 do
        total = total + i * #t
      end
      return total
    end
    local before = fingerprint.of(sum)
    assert.equal(500500, sum { 1 })
    assert.equal(before, fingerprint.of(sum))
  end)

  it("lets a model written in the experiment resume, until a module of its changes", function()
    local folder = support.folder()
    local function sweep(replications, early, late)
      folder:write("early.lua", "return { value = " .. early .. " }")
      folder:write("late.lua", "return require 'later' or require 'late'")
      folder:write("later.lua", "return " .. late)
      folder:write("e.lua", [[
        local mw, early = require "moonwarp", require "early"
        return mw.experiment { replications = ]] .. replications .. [[, model = mw.model {
          setup = function(world)
            world:add("n", 1, { state = { a = 1, b = 2, c = 3, d = 4, e = 5 }, on = {},
              init = function(lp) lp:count("v", early.value + require "late") end })
          end } }]])
      return tonumber(select(2, folder:run "moonwarp sweep e.lua"):match "(%d+) runs? to do")
    end
    assert.same({ 2, 1, 3, 3 }, { sweep(2, 1, 1), sweep(3, 1, 1), sweep(3, 2, 1), sweep(3, 2, 2) })
  end)

  it("follows the module beside the model, and not the working folder's", function()
    local folder = support.folder()
    folder:run "mkdir m; echo 'return 0' >rate.lua"
    folder:write("m/model.lua", (support.MODEL:gsub("p.a %+ lp:random%(%)", 'require "rate"')))
    folder:write("e.lua", 'return require("moonwarp").experiment { model = "m/model.lua" }')
    for rate = 1, 2 do
      folder:write("m/rate.lua", "return " .. rate)
      folder:run "moonwarp sweep e.lua --json rows.json"
      assert.equal(rate, folder:json("rows.json")[1].y)
    end
  end)
end)
