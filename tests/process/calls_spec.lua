-- What each call means, and in which order things happen at one instant.
local mw = require "moonwarp"
local support = require "tests.process.support"

local say, story, failure = support.say, support.story, support.failure

local function sleeper(lp, name, delay)
  say(lp, name, lp:wait(delay))
  return name, delay
end

-- Asks at `at`, and holds a server for `time`.
local function user(lp, resource, name, at, time, options)
  lp:wait(at)
  local ok, cause = resource:acquire(lp, options)
  if not ok then return say(lp, name, cause) end
  say(lp, name, "in")
  ok, cause = lp:wait(time)
  if not ok then say(lp, name, cause) end
  if cause ~= "preempted" then resource:release(lp) end
end

describe("processes", function()
  it("start later in the instant, and have results once they are done", function()
    local told = story(function(lp)
      local child = lp:spawn(sleeper, "a", 2)
      say(lp, child.done, child.results)
      say(lp, child:join(lp, { timeout = 1 }))
      say(lp, child:join(lp), child.done, unpack(child.results))
      child:interrupt(lp)
      say(lp, child:join(lp))
    end)
    assert.are.equal("0 false nil; 1 nil timeout; 2 a true; 2 true true a 2; 2 true", told)
  end)

  it("run in the order in which they became ready", function()
    local told = story(function(lp)
      local bell = mw.signal()
      for name = 1, 2 do
        lp:spawn(function() say(lp, name, bell:wait(lp)) end)
      end
      lp:spawn(function()
        lp:wait(5)
        lp:spawn(say, "before")
        bell:fire(lp, "ring")
        lp:spawn(say, "after")
        bell:fire(lp, "again")
      end)
      lp:spawn(sleeper, "due", 5)
    end)
    assert.are.equal("5 due true; 5 before; 5 1 ring; 5 2 ring; 5 after", told)
  end)

  it("are interrupted in a wait, which leaves no event, or else in their next", function()
    local told, result = story(function(lp)
      local asleep = lp:spawn(sleeper, "asleep", 100)
      lp:spawn(sleeper, "new", 100):interrupt(lp, "early")
      local twice = lp:spawn(function()
        for _ = 1, 3 do
          sleeper(lp, "twice", 2)
        end
      end)
      lp:wait(1)
      asleep:interrupt(lp)
      twice:interrupt(lp, 1)
      twice:interrupt(lp, 2)
    end)
    assert.are.equal(
      "0 new nil early; 1 asleep nil interrupted; 1 twice nil 1; 1 twice nil 2; 3 twice true",
      told
    )
    assert.are.same({ 3, "drained" }, { result.time, result.reason })
  end)

  it("are interrupted by a model that never spells the word", function()
    local told = story(function(lp)
      local child = lp:spawn(function()
        sleeper(lp, "first", 5)
        sleeper(lp, "second", 10)
      end)
      lp:wait(1)
      child[("tpurretni"):reverse()](child, lp, "hey")
    end)
    assert.are.equal("1 first nil hey; 11 second true", told)
  end)

  it("wait for any or all of processes and signals", function()
    local told = story(function(lp)
      local bell, a, b = mw.signal(), lp:spawn(lp.wait, 2), lp:spawn(lp.wait, 5)
      lp:spawn(function()
        while lp:wait(3) and lp.now < 7 do
          bell:fire(lp, lp.now)
        end
      end)
      say(lp, lp:wait_any({ a, b, bell }, { timeout = 1 }))
      say(lp, lp:wait_any { b, bell, a } == a, lp:wait_any { b, a } == a)
      local which, value = lp:wait_any { b, bell, bell }
      say(lp, which == bell, value)
      say(lp, lp:wait_all { a, b, bell }, lp:wait_all {})
    end)
    assert.are.equal("1 nil timeout; 2 true true; 3 true 3; 6 true true", told)
  end)
end)

describe("a resource", function()
  it("serves by priority and then arrival, whoever leaves the line", function()
    local told = story(function(lp)
      local r, asked, served = mw.resource(lp, "r", 0), {}, {}
      for i = 1, 300 do
        local options =
          { priority = lp:random(20), timeout = lp:random(3) == 1 and lp:random() or nil }
        if not options.timeout then table.insert(asked, options.priority * 1000 + i) end
        lp:spawn(function()
          if not r:acquire(lp, options) then return end
          table.insert(served, options.priority * 1000 + i)
          r:release(lp)
        end)
      end
      lp:wait(2)
      r:set_servers(lp, 1)
      lp:wait(1)
      table.sort(asked)
      say(lp, #served > 150, table.concat(served, " ") == table.concat(asked, " "))
    end)
    assert.are.equal("3 true true", told)
  end)

  it(
    "pre-empts the least urgent holder, of equals the last to ask, if it is less urgent",
    function()
      local told = story(function(lp)
        local r = mw.resource(lp, "r", 3)
        for i, priority in ipairs { 5, 5, 3 } do
          lp:spawn(user, r, "h" .. i, 0, 10, { priority = priority })
        end
        for i = 1, 3 do
          lp:spawn(user, r, "p" .. i, i, 20, { priority = 3, preempt = true })
        end
      end)
      assert.are.equal(
        "0 h1 in; 0 h2 in; 0 h3 in; 1 p1 in; 1 h2 preempted; 2 p2 in; 2 h1 preempted; 10 p3 in",
        told
      )
    end
  )

  it("gives a timeout or a grant at one instant, whichever was scheduled first", function()
    for asks_at, expected in pairs {
      [0] = "0 a in; 5 b timeout; 5 c in",
      [2] = "0 a in; 5 b in; 6 c in",
    } do
      local told = story(function(lp)
        local r = mw.resource(lp, "r")
        lp:spawn(function()
          r:acquire(lp)
          say(lp, "a in")
          lp:wait(1)
          lp:wait(4)
          r:release(lp)
        end)
        lp:spawn(user, r, "b", asks_at, 1, { timeout = 5 - asks_at })
        lp:spawn(user, r, "c", 3, 1)
      end)
      assert.are.equal(expected, told)
    end
  end)

  it(
    "tells of an interrupt and a pre-emption at one instant in order, and forgives a release",
    function()
      for order, expected in pairs {
        ip = "1 interrupted; 1 preempted; 1 1",
        pi = "1 preempted; 1 interrupted; 1 1",
        ipr = "1 interrupted; 1 1; 11 nil",
      } do
        local told = story(function(lp)
          local r = mw.resource(lp, "r")
          local victim = lp:spawn(function()
            r:acquire(lp)
            say(lp, (select(2, lp:wait(10))))
            if order == "ipr" then r:release(lp) end
            say(lp, (select(2, lp:wait(10))))
          end)
          lp:wait(1)
          if order ~= "pi" then victim:interrupt(lp) end
          r:acquire(lp, { priority = -1, preempt = true })
          if order == "pi" then victim:interrupt(lp) end
          lp:wait(0)
          say(lp, r.busy)
          r:release(lp)
        end)
        assert.are.equal(expected, told)
      end
    end
  )

  it("lets work finish after a cut, also at the instant of a release", function()
    local told, result = story(function(lp)
      local r = mw.resource(lp, "r", 2)
      for i, time in ipairs { 2, 4, 4, 2 } do
        lp:spawn(user, r, i, 0, time)
      end
      lp:wait(2)
      r:set_servers(lp, 1)
      lp:wait(3)
      r:set_servers(lp, 0)
      lp:wait(5)
      r:set_servers(lp, math.huge)
    end)
    assert.are.equal("0 1 in; 0 2 in; 4 3 in; 10 4 in", told)
    assert.are.same({ mean = 8 / 12, min = 0, max = 1 }, result.metrics.r_utilization)
  end)

  it("serves handlers and processes in one line, with tickets and priorities", function()
    local told = story(function(lp, state)
      local r, tickets = state.r, state.tickets
      say(lp, r:withdraw(lp, tickets[1]), r:withdraw(lp, tickets[3]), r:withdraw(lp, tickets[3]))
      r:request_with(lp, { priority = -1 }, "serve", "urgent")
      user(lp, r, "process", 0, 1, { priority = -0.5, preempt = true })
    end, {
      init = function(lp, state)
        state.r, state.tickets = mw.resource(lp, "r"), {}
        for i = 1, 4 do
          state.tickets[i] = state.r:request(lp, "serve", i, i == 4 and "x" or nil)
        end
      end,
      on = {
        serve = function(lp, _, ...)
          say(lp, ...)
          lp:after(1, "leave")
        end,
        leave = function(lp, state) state.r:release(lp) end,
      },
    })
    assert.are.equal("0 1 nil; 0 false true false; 1 urgent; 2 process in; 3 2 nil; 4 4 x", told)
  end)
end)

describe("a store", function()
  it("holds up putters while it is full, and getters until it has their item", function()
    local told, result = story(function(lp)
      local s = mw.store(lp, "s", 2)
      lp:spawn(function()
        say(lp, "even", s:get(lp, { where = function(n) return n % 2 == 0 end }))
      end)
      lp:spawn(function()
        for _, item in ipairs { 1, 2, 3, 5, 7 } do
          say(lp, "put", item, s:put(lp, item, { timeout = 2 }))
        end
      end)
      lp:wait(3)
      say(lp, s:get(lp, { where = function(n) return n > 1 end }), s:get(lp), s:get(lp), s:size())
      say(lp, s:get(lp, { timeout = 1 }))
    end)
    assert.are.equal(
      "0 put 1 true; 0 put 2 true; 0 put 3 true; 0 even 2; "
        .. "2 put 5 nil timeout; 3 3 1 7 0; 3 put 7 true; 4 nil timeout",
      told
    )
    local m = result.metrics
    assert.are.same({ 4, 1, 1.5, 0.75, 0.25, 0.75 }, {
      m.s_wait.n,
      m.s_put_wait.max,
      m.s_level.mean,
      m.s_utilization.mean,
      m.s_line.mean,
      m.s_put_line.mean,
    })
  end)

  it("takes a handler's calls that need not wait", function()
    local told = story(function(lp, state) say(lp, state.s:get(lp)) end, {
      init = function(lp, state)
        state.s = mw.store(lp, "s")
        say(lp, state.s:get(lp, { timeout = 0 }))
        lp:after(4, "mail")
      end,
      on = { mail = function(lp, state) state.s:put(lp, false) end },
    })
    assert.are.equal("0 nil timeout; 4 false", told)
  end)
end)

describe("a container", function()
  it("serves each side strictly in order, and moves on if the first gives up", function()
    local told = story(function(lp)
      local c = mw.container(lp, "c", 10, 4)
      lp:spawn(function() say(lp, "large", c:get(lp, 8, { timeout = 2 })) end)
      lp:spawn(function() say(lp, "small", c:get(lp, 1)) end)
      lp:spawn(function() say(lp, "fill", c:put(lp, 7)) end)
      lp:spawn(function() say(lp, "top", c:put(lp, 1)) end)
      lp:wait(3)
      say(lp, c:get(lp, 5), c.amount)
    end)
    assert.are.equal("2 large nil timeout; 2 small true; 2 fill true; 3 true 6; 3 top true", told)
  end)
end)

describe("a mistake", function()
  local shared = mw.signal()
  for problem, process in pairs {
    ["holds no server of 'r'"] = function(lp) mw.resource(lp, "r"):release(lp) end,
    ["ended while it holds a server of 'r'"] = function(lp) mw.resource(lp, "r"):acquire(lp) end,
    ["the delay must be a number of at least 0, not -1"] = function(lp) lp:wait(-1) end,
    ["from 0 to the capacity, 5, not -1"] = function(lp) mw.container(lp, "c", 5):put(lp, -1) end,
    ["from 0 to the capacity, 5, not 6"] = function(lp) mw.container(lp, "c", 5):get(lp, 6) end,
    ["did you mean 'timeout'"] = function(lp) mw.signal():wait(lp, { timout = 1 }) end,
    ["the timeout must be"] = function(lp) mw.store(lp, "s"):get(lp, { timeout = -1 }) end,
    ["priority must be"] = function(lp) mw.resource(lp, "r"):acquire(lp, { priority = "x" }) end,
    ["resource:request_with needs an event's name"] = function(lp)
      mw.resource(lp, "r"):request_with(lp, {}, print)
    end,
    ["use store:put(lp, ...)"] = function(lp) mw.store(lp, "s"):put "item" end,
    ["a metric's name first"] = function(lp) return lp:count(3) end,
    ["signal was made in setup"] = function(lp) shared:wait(lp) end,
    ["needs an item"] = function(lp) mw.store(lp, "s"):put(lp) end,
    ["lp:spawn needs a function"] = function(lp) lp:spawn "customer" end,
    ["item 1 is 3"] = function(lp) lp:wait_any { 3 } end,
    ["a whole number from 0, not 1.5"] = function(lp) mw.resource(lp, "r"):set_servers(lp, 1.5) end,
    ["cannot interrupt itself"] = function(lp, state)
      state.p = lp:spawn(function() state.p:interrupt(lp) end)
    end,
    ["this is a copy of a process"] = function(lp) lp:after(0, "stop", lp:spawn(lp.wait, 9)) end,
  } do
    it("is named: " .. problem, function()
      local message =
        failure(process, { on = { stop = function(lp, _, copy) copy:interrupt(lp) end } })
      assert.matches(problem, message, 1, true)
      assert.matches("^[^ ]*calls_spec.lua:%d+: .*%(node LP 1, time 0, ", message)
    end)
  end

  it(
    "is a process with flat state",
    function()
      assert.matches("not an mw.struct", failure(print, { state = mw.struct { n = "int32" } }))
    end
  )
end)
