-- Plain Lua in a process: what the random programs do not reach, and what is refused.
local answers = require "tests.support.answers"
local check = require "tests.bundled.check"
local mw = require "moonwarp"
local shell = require "tests.support.shell"
local support = require "tests.process.support"

local say, story, failure = support.say, support.story, support.failure

-- Enough events for a rollback to fall among them.
local function idle(lp)
  for _ = 1, 200 do
    lp:wait(0)
  end
end

describe("a process", function()
  it("waits in loops over pairs, next and gmatch, and amid a call's arguments", function()
    local told = story(function(lp)
      for key, value in pairs { b = 2, a = 1 } do
        idle(lp)
        say(lp, key, value)
      end
      for key in next, { y = 1, x = 1 } do
        idle(lp)
        say(lp, key)
      end
      for name, digit in ("p1 q2"):gmatch "(%l)(%d)" do
        idle(lp)
        say(lp, name, digit)
      end
      say(lp, lp:uniform(7, idle(lp) or 7), math.floor(idle(lp) or 1.5), ("x"):rep(idle(lp) or 2))
    end)
    assert.are.equal("0 a 1; 0 b 2; 0 x; 0 y; 0 p 1; 0 q 2; 0 7 1 xx", told)
  end)

  -- A set of keys that recurs, even the empty one, gets an iterator of its own.
  it("waits in loops over pairs, however often their keys have been seen", function()
    local model = mw.model {
      end_time = 300.5,
      setup = function(world)
        for _ = 1, 100 do
          pairs {}
        end
        world:add("node", 2, {
          process = function(lp)
            while true do
              for _, delays in ipairs { { a = 1, b = 2 }, { 3 } } do
                for key, delay in pairs(delays) do
                  lp:wait(delay)
                  lp:count("after " .. key)
                end
              end
            end
          end,
        })
      end,
    }
    local expected = { ["after a"] = 100, ["after b"] = 100, ["after 1"] = 100 }
    assert.are.same(expected, mw.run(model).metrics)
    check.one_answer(model)
    for _, time in ipairs { 200.5, 202.5 } do
      local folder = shell.scratch "snapshot"
      mw.run(model, { end_time = time, save = folder })
      assert.are.same(expected, mw.run(model, { end_time = 300.5, resume = folder }).metrics)
    end
  end)

  it("keeps its locals' identity with the state, which shows nothing of it", function()
    local told = story(function(lp, state)
      local box = state.box
      idle(lp)
      box.n = box.n + 1
      lp:wait(2)
      say(lp, box == state.box, box.n, next(state), next(state, "box"))
    end, {
      state = { box = { n = 0 } },
      init = function(lp) lp:after(1, "add") end,
      on = { add = function(_, state) state.box.n = state.box.n + 10 end },
    })
    assert.are.equal("2 true 11 box nil", told)
  end)

  it("can be a closure that a handler made, and shares its variables with others", function()
    local told = story(nil, {
      init = function(lp) lp:after(1, "go", 5) end,
      on = {
        go = function(lp, state, n)
          local function add(k) n = n + k end
          state.adders = { [add] = true }
          lp:spawn(function()
            idle(lp)
            add(1)
            lp:wait(2)
            say(lp, n, state.adders[add])
          end)
          lp:after(1, "more")
          n = n * 2
        end,
        more = function(_, state) next(state.adders)(100) end,
      },
    })
    assert.are.equal("3 111 true", told)
  end)

  it("takes any number of arguments, and a million tail calls", function()
    local function count(lp, n)
      if n % 250000 == 0 then lp:wait(1) end
      if n == 0 then return "end" end
      return count(lp, n - 1)
    end
    local told = story(function(lp)
      for n = 0, 6 do
        lp:spawn(
          function(_, ...) print(select("#", ...), (select(n + 1, 0, ...))) end,
          unpack({ 1, nil, 3, nil, 5, nil }, 1, n)
        )
      end
      say(lp, count(lp, 1e6))
    end)
    assert.are.equal("0 0; 1 1; 2 nil; 3 3; 4 nil; 5 5; 6 nil; 5 end", told)
  end)

  it("waits in a required module, in a string and at the prompt", function()
    local path = shell.scratch "model.lua"
    shell.write_to(path:match "^.*/" .. "naps.lua", "return { nap = function(lp) lp:wait(3) end }")
    local source = "mw.model { setup = function(world) world:add('a', 1, "
      .. "{ process = function(lp) naps.nap(lp) lp:wait(4) end }) end }"
    shell.write_to(path, "local mw, naps = require 'moonwarp', require 'naps' return " .. source)
    assert.are.equal(7, mw.run(path).time)
    local inline = "local mw, naps = require 'moonwarp', { nap = function(lp) lp:wait(1) end }"
    assert.are.equal(5, mw.run(loadstring(inline .. " return " .. source)()).time)
    local typed = shell.write("typed", inline .. "\nmw.run(" .. source .. ").time\n")
    assert.are.equal("5\n", shell.run(shell.line { "repl" } .. " < " .. typed).out)
  end)

  it("waits in a module that it requires itself", function()
    local path = shell.scratch "model.lua"
    local module = "local function nap(lp) lp:wait(1) end return { nap = function(lp) nap(lp) end }"
    shell.write_to(path:match "^.*/" .. "late.lua", module)
    shell.write_to(
      path,
      [[return require("moonwarp").model { setup = function(world)
      world:add("a", 1, { process = function(lp)
        local late = require "late"
        for _ = 1, 200 do late.nap(lp) end
      end })
    end }]]
    )
    assert.are.equal(200, mw.run(path, { chaos = 1 }).time)
  end)

  it("tests a set of processes for emptiness, and recurses deeply", function()
    local function depth(lp, n) return n == 0 and lp:wait(1) and 0 or 1 + depth(lp, n - 1) end
    local told = story(function(lp)
      local set = { [lp:spawn(idle)] = true, [lp:spawn(idle)] = true }
      if next(set) then say(lp, depth(lp, 4000)) end
    end)
    assert.are.equal("1 4000", told)
  end)

  it("shows its own lines in a traceback after a wait", function()
    local line = debug.getinfo(1, "l").currentline
    local function inner(lp)
      lp:wait(1)
      print(debug.traceback())
    end
    local told = story(function(lp) inner(lp) end)
    assert.matches(("_spec.lua:%d:.*_spec.lua:%d:"):format(line + 3, line + 5), told)
  end)
end)

describe("a wait is refused", function()
  for place, process in pairs {
    metamethod = function(lp)
      return setmetatable({}, { __index = function() lp:wait(1) end }).x
    end,
    comparator = function(lp)
      table.sort({ 1, 2 }, function() lp:wait(1) end)
    end,
    coroutine = function(lp)
      coroutine.wrap(function() lp:wait(1) end)()
    end,
  } do
    it("in a " .. place, function()
      local message = failure(process)
      assert.matches("language_spec.lua:%d+: lp:wait cannot wait inside .*" .. place, message)
      assert.matches("node LP 1, time 0", message)
    end)
  end

  it("in a handler, whether or not the model has processes", function()
    local spec = {
      init = function(lp) lp:after(2, "go") end,
      on = { go = function(lp) lp:wait(1) end },
    }
    local expected =
      "_spec.lua:%d+: lp:wait has to wait, which only a process can.*time 2, event 'go'"
    assert.matches(expected, failure(nil, spec))
    assert.matches(expected, failure(function(lp) lp:wait(5) end, spec))
  end)

  it("under a function that is beyond LuaJIT's limits, which runs if it need not wait", function()
    local source = "return function(lp) local " .. ("a, "):rep(195) .. "b lp:%s(1) end"
    assert.matches(
      "since it has too many local variables",
      failure(loadstring(source:format "wait")())
    )
    assert.are.equal("", (story(loadstring(source:format "random")())))
  end)

  it("with a local that cannot be saved, by name", function()
    local model = answers.model(1, {
      process = function(lp)
        local helper = coroutine.create(print)
        lp:wait(100)
        print(helper)
      end,
    })
    local message = answers.of(model, { end_time = 1 }).error
    assert.matches(
      "_spec.lua:%d+: a process waits here, and helper is a coroutine, which cannot be saved",
      message
    )
  end)
end)

describe("a model without processes", function()
  it("keeps its digest, even if it seems to have them", function()
    local function answer(word)
      local init = "return function(lp, state) lp:after(1, 'z', state.%s or state.line, print) end"
      local spec = { state = { line = mw.fifo() }, init = loadstring(init:format(word))() }
      spec.on = { z = function() print(package.loaded["moonwarp.resumable"] ~= nil) end }
      return answers.of(answers.model(1, spec))
    end
    local plain, seeming = answer "other", answer "spawn"
    assert.are.same(
      { "false\n", "true\n", plain.result },
      { plain.printed, seeming.printed, seeming.result }
    )
  end)

  it("loads none of their code, though it has their words", function()
    local model = answers.model(1, {
      init = function(lp, state)
        state.store = mw.resource(lp, "clerk")
        state.store:request(lp, "spawn")
      end,
      on = {
        spawn = function()
          print(package.loaded["moonwarp.resumable"], package.loaded["moonwarp.worker.process"])
        end,
      },
    })
    assert.are.equal("nil\tnil\n", answers.of(model).printed)
  end)
end)
