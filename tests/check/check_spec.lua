-- `moonwarp check` on models with one planted fault each, and on some that only look faulty.
local shell = require "tests.support.shell"

local TEMPLATE = [[
local mw = require "moonwarp"
TOP
return mw.model {
  end_time = 300,
  setup = function(world)
    SETUP
    world:add("node", 4, {
      state = { x = 0 },
      init = function(lp, state)
        INIT
        lp:send(lp.id, lp.id / 4, "hop")
      end,
      on = {
        hop = function(lp, state)
          HANDLER
          lp:send(lp.id % 4 + 1, 1, "hop")
        end,
      },
      finish = function(lp, state) FINISH end,
    })
  end,
}]]

local function check(parts, ...)
  local source = TEMPLATE:gsub("%u%u+", function(name) return parts[name] or "" end)
  return shell.command { "check", shell.write("planted.lua", source), ... }
end

local written = shell.scratch "written"
local module = shell.write("tally.lua", "return { hops = 0 }"):match "([^/]+)%.lua$"

local faults = {
  ["a counter in an upvalue"] = {
    { TOP = "local n = 0", HANDLER = "n = n + 1 state.x = n" },
    "node LP 2, time 0.5, event 'hop':\n  state.x is 2 in a plain run,\n"
      .. "  but 1 when undone.*upvalue 'n'",
  },
  ["a flag that another LP reads much later"] = {
    {
      SETUP = "local seen = {}",
      HANDLER = "seen[lp.id] = true "
        .. "if lp.now > 99 and lp.id == 1 then state.x = { far = seen[2] } end",
    },
    "node LP 1, time 99.5, event 'hop':\n  state.x.far is true.*but nil.*seen%[%d%]",
  },
  ["state in a module"] = {
    {
      TOP = ("local tally = require %q"):format(module),
      HANDLER = "tally.hops = tally.hops + 1 lp:observe('hops', tally.hops)",
    },
    'calls lp:observe%("hops", 2%).*but lp:observe%("hops", 1%).*tally"%).hops',
  },
  ["a total in a global table that finish reports"] = {
    {
      SETUP = "totals = { n = 0 }",
      HANDLER = "totals.n = totals.n + 1",
      FINISH = "print(totals.n)",
    },
    "node LP 1, time 300, finish:\n  what it prints.*totals.n",
  },
  ["numbering in init"] = {
    { TOP = "local n = 0", INIT = "n = n + 1 state.x = n" },
    "node LP 2, time 0, init:\n  state.x is 2",
  },
  ["one table in every LP's state"] = {
    {
      SETUP = "local shared = { n = 0 }",
      INIT = "state.shared = shared",
      HANDLER = "state.shared.n = state.shared.n + 1",
    },
    "state.shared is a table that has changed and is also in the state of LP 1",
  },
  ["FFI memory"] = {
    {
      SETUP = "local cell = require('ffi').new 'int[1]'",
      HANDLER = "cell[0] = cell[0] + 1 state.x = cell[0]",
    },
    "node LP 1, time 0.25, event 'hop':\n  state.x is 1.*but 2.*FFI memory",
  },
  ["an address"] = { { HANDLER = "state.x = tostring {}" }, 'state.x is "table: ' },
  ["os.time"] = {
    { TOP = "local time = os.time", HANDLER = "if lp.now > 50 then state.x = time() end" },
    "planted.lua:15: os.time reads the real clock.*node LP %d, time 50.25",
  },
  ["os.time as a seed"] = {
    { SETUP = "math.randomseed(os.time())" },
    "planted.lua:6: os.time.*in setup",
  },
  ["os.clock behind pcall"] = { { HANDLER = "pcall(os.clock)" }, "os.clock reads the real clock" },
  ["opening a file"] = {
    { HANDLER = ("io.open(%q, 'a'):close()"):format(written) },
    "planted.lua:15: opening a file for writing",
  },
  ["writing to an open file"] = {
    {
      SETUP = ("local log = io.open(%q, 'a')"):format(shell.scratch "log"),
      HANDLER = "log:write 'hop'",
    },
    "planted.lua:15: writing to a file.*node LP 1, time 0.25, event 'hop'",
  },
  ["a difference between compiled and interpreted code"] = {
    { HANDLER = "state.x = require('jit').status()" },
    "FAILED  compiled and interpreted.*state.x is false interpreted,\n  but true compiled",
  },
  ["a difference between one worker and several"] = {
    { HANDLER = "state.x = require('moonwarp.worker.runtime').context.worker" },
    "FAILED  one worker and 3.*node LP 2, time 0.5, event 'hop':\n"
      .. "  state.x is 0 on one worker,\n  but 1 on 3",
  },
  ["a state that cannot be saved"] = {
    { HANDLER = "state.x = coroutine.create(print)" },
    "state.x is a coroutine",
  },
}

describe("moonwarp check", function()
  for name, fault in pairs(faults) do
    it("finds " .. name, function()
      local run = check(fault[1])
      assert.matches(fault[2], run.out)
      assert.equal(1, run.status)
      assert.is_nil(shell.read(written))
    end)
  end

  it("accepts caches, scratch tables, and tables that setup made for one LP", function()
    local run = check {
      TOP = "local squares, scratch = {}, {}",
      SETUP = "local own = { {}, {}, {}, {} }",
      INIT = "state.own = own[lp.id]",
      HANDLER = [[local k = lp:random(9) squares[k] = squares[k] or k * k scratch[1] = squares[k]
        state.own[k] = (state.own[k] or 0) + scratch[1] print(os.date("!%Y", 0))
        lp:cancel(lp:after(1, "hop"))]],
    }
    assert.matches("all 1,200 events.*is safe", run.out)
    assert.equal(0, run.status)
  end)

  it("names lines that are not compiled, as advice", function()
    local run = check(
      { HANDLER = "local f = function() return lp.id end\nstate.x = f() .. ('a'):gsub('a', 'b')" },
      "--events",
      10
    )
    assert.matches("first 10 events.*is safe.*Advice.*planted.lua:15: creates a function", run.out)
    assert.equal(0, run.status)
    assert.matches(
      "planted.lua:15: calls string.gsub",
      check({ HANDLER = "state.x = ('a'):gsub('a', 'b')" }, "--events", 10).out
    )
    assert.not_matches("Advice", check({}, "--events", 10).out)
  end)

  it("refuses wrong settings", function()
    assert.equal(2, check({}, "--threads", 1).status)
    assert.equal(2, check({}, "--events", "many").status)
  end)
end)
