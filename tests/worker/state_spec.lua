-- State under rollback. Each model is compared with its sequential run, which saves nothing.
local answers = require "tests.support.answers"
local mw = require "moonwarp"

local ROLLING = { threads = 2, chaos = 9, checkpoint_period = 3 }

-- Calls `step(lp, state)` at each of many events, and counts what it returns.
local function stepping(state, step, init)
  return answers.model(4, {
    state = state,
    init = function(lp, own)
      if init then init(lp, own) end
      lp:send(lp.id, 0, "go")
    end,
    on = {
      go = function(lp, own)
        lp:count("sum", step(lp, own))
        lp:send(lp:random(4), lp:random(), "go")
      end,
    },
  }, { end_time = 300 })
end

local function survives(model)
  local expected, result = answers.of(model)
  local got, rolled = answers.of(model, ROLLING)
  assert.are.same(expected, got)
  assert.is_true(rolled.stats.coasted > 0)
  return result
end

describe("table state", function()
  it("keeps the identity of what setup put under a table as a key", function()
    local RED = {}
    local function one() return 1 end
    local rules = { [RED] = { weigh = one } }
    local result = survives(stepping({}, function(_, state)
      state.rule = state.rule or rules[RED]
      return state.rule == rules[RED] and state.rule.weigh() or 0
    end))
    assert.are.equal(result.events, result.metrics.sum)
  end)

  it("is copied deeply for each LP, with its sharing and metatables", function()
    local Counter, shared = {}, { n = 0 }
    Counter.__index = Counter
    function Counter:bump() self.n = self.n + 1 end
    local template = { a = setmetatable(shared, Counter), b = shared }
    template.self = template
    local result = survives(stepping(template, function(lp, state)
      state.owner, state.a.owner = lp.id, state.a.owner or lp.id
      state.self.a:bump()
      return state.a == state.b and state.self == state and state.b.owner == lp.id and 1 or 0
    end))
    assert.are.equal(result.events, result.metrics.sum)
  end)

  it("keeps the identity of functions, markers and lp", function()
    local IDLE, BUSY = {}, {}
    local function first() end
    local result = survives(stepping({}, function(lp, state)
      local kept = state.phase == IDLE and state.f == first
        or state.phase == BUSY and state.f == math.sin
      state.phase, state.f = unpack(lp:random(2) == 1 and { IDLE, first } or { BUSY, math.sin })
      return kept and state.lp.id == lp.id and state.lib == string and 1 or 0
    end, function(lp, state)
      state.phase, state.f, state.lp, state.lib = IDLE, first, lp, string
    end))
    assert.are.equal(result.events, result.metrics.sum)
  end)

  it("restores a table that setup made for one LP", function()
    local boxes = { { n = 0 }, { n = 0 }, { n = 0 }, { n = 0 } }
    survives(stepping({}, function(_, state)
      state.box.n = state.box.n + 1
      state.box[state.box.n % 5] = not state.box[state.box.n % 5] or nil
      return state.box.n + (state.box[2] and 1 or 0)
    end, function(lp, state) state.box = boxes[lp.id] end))
  end)

  it("restores metatables made in a handler, and tables as keys", function()
    local Base = { answer = 42 }
    survives(stepping({ set = {} }, function(lp, state)
      local old = state.object
      state.object = setmetatable({}, { __index = Base })
      state.set[state.object] = lp.now
      if not old then return 0 end
      local since = state.set[old]
      state.set[old] = nil
      return old.answer + since
    end))
  end)

  it("may be a list 200,000 tables deep", function()
    local model = stepping({}, function(_, state) return state.next.depth end, function(_, state)
      for depth = 1, 2e5 do
        state.next = { next = state.next, depth = depth }
      end
    end)
    local result = mw.run(model, { threads = 2, end_time = 0 })
    assert.are.equal(4 * 2e5, result.metrics.sum)
  end)

  it("names what cannot be saved, in either engine", function()
    local model = stepping({ jobs = { {} } }, function(_, state)
      state.jobs[1].worker = coroutine.create(print)
      return 0
    end)
    for _, options in ipairs { {}, ROLLING } do
      local message =
        "state_spec.lua:%d+: state.jobs%[1%].worker is a coroutine, which cannot be saved"
      assert.matches(message, answers.of(model, options).error)
    end
  end)

  it("is not what a changing upvalue is, and a replay says so", function()
    local hidden = 0
    local model = stepping({}, function(lp)
      hidden = hidden + 1
      return hidden % 3 == 0 and lp:random() or 0
    end)
    assert.matches("behaved differently when replayed", answers.of(model, ROLLING).error)
  end)
end)

describe("struct state", function()
  it("starts zeroed, and holds each type's whole range", function()
    local ranges = {
      int8 = { -128, 127 },
      uint8 = { 0, 255 },
      int16 = { -32768, 32767 },
      uint16 = { 0, 65535 },
      int32 = { -2 ^ 31, 2 ^ 31 - 1 },
      uint32 = { 0, 2 ^ 32 - 1 },
      int64 = { -2 ^ 53, 2 ^ 53 - 1 },
      uint64 = { 0, 2 ^ 53 - 1 },
      float = { -0.5, 2 ^ 100 },
      double = { -0.1, 1e300 },
      bool = { false, true },
    }
    local fields, expected = {}, {}
    for name, range in pairs(ranges) do
      fields[name], fields[name .. "s"] = name, name .. "[3]"
      expected[name], expected[name .. "s"] = range[2], { range[1], name ~= "bool" and 0, range[2] }
    end
    local sim = mw.simulation(answers.model(2, {
      state = mw.struct(fields),
      on = {},
      init = function(_, state)
        for name, range in pairs(ranges) do
          local list = state[name .. "s"]
          state[name], list[1], list[#list] = range[2], range[1], range[2]
        end
      end,
    }))
    assert.are.same(expected, sim:state(2))
    sim:close()
  end)

  it("takes computed keys in compiled code", function()
    local names = { "whole", "real", "whole" }
    local model = stepping(mw.struct { whole = "int32", real = "double" }, function(lp, state)
      local name = names[math.floor(lp.now / 101) + 1]
      state[name] = state[name] + 1
      return 1
    end)
    local result = mw.run(model)
    assert.are.equal(result.events, result.metrics.sum)
  end)

  it("survives rollback, and can be walked", function()
    survives(stepping(mw.struct { n = "int32", recent = "double[100]" }, function(lp, state)
      state.n = state.n + 1
      state.recent[state.n % 100 + 1] = lp.now
      local sum = 0
      for i, time in ipairs(state.recent) do
        sum = sum + i * time
      end
      return sum
    end))
  end)
end)
