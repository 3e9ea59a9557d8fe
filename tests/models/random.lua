-- A family of models: `shape` picks the kinds of LP, their states, the time scale and how often
-- each action is taken. Every action stirs the state, and the state steers later actions, so one
-- event handled out of order or restored wrongly changes the answer.
local mw = require "moonwarp"

local Ledger = {}
Ledger.__index = Ledger

function Ledger:add(entry)
  self.entries[#self.entries + 1] = entry
  self.by_name[entry.name], entry.ledger = entry, self
  if #self.entries < 4 then return end
  local old = table.remove(self.entries, 1)
  assert(old.ledger == self and getmetatable(self) == Ledger)
  if self.by_name[old.name] == old then self.by_name[old.name] = nil end
end

local Mood = { calm = {}, busy = {} }

local function stir(state, x) state.sum = (state.sum * 31 + math.floor(x * 64) % 8191) % 1000003 end

local delays = {
  function(lp) return lp:random(0, 2) end,
  function(lp) return lp:exponential(1) end,
  function(lp) return lp:random() < 0.3 and 0 or lp:random(1, 8) / 8 end,
  function(lp) return 10 ^ lp:uniform(-18, 1) end,
  function() return 1 end,
}

local payloads = {
  function() end,
  function(state) return state.sum end,
  function(state) return state.sum, -0.5, 2 ^ 60, state.sum / 7 end,
  function(state) return 1, 2, 3, 4, state.sum end,
  function(state) return nil, state.sum % 2 == 0, nil end,
  function(state) return ("x"):rep(state.sum % 700) end,
  function(state)
    local parcel = { state.sum, { deep = { "er" } }, b = 1.5, a = true, [0.5] = "half" }
    parcel.self = parcel
    return parcel, parcel[2], setmetatable({}, Ledger)
  end,
}

local function absorb(state, ...)
  stir(state, select("#", ...))
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    if type(value) == "number" then
      stir(state, value)
    elseif type(value) == "string" then
      stir(state, #value)
    elseif type(value) == "table" and value.self then
      assert(value.self == value and value[2] == select(i + 1, ...))
      for key in pairs(value) do
        stir(state, #tostring(key))
      end
    end
  end
end

local function send(lp, plan, to, ...)
  lp:send(to, plan.delay(lp) + (to == lp.id and 0 or plan.least), ...)
end

local function make_actions(plan)
  local function timer_slot(lp) return lp:random(1, 3) end
  return {
    function(lp, state)
      local slot = timer_slot(lp)
      state.timers[slot] =
        lp:after(plan.delay(lp) * 3, "ring", payloads[lp:random(#payloads)](state))
    end,
    function(lp, state)
      local handle = state.timers[timer_slot(lp)]
      stir(state, lp:cancel(handle) and 1 or 2)
      assert(not lp:cancel(handle))
    end,
    function(lp, state) lp:count("count" .. state.sum % 3, state.sum / 10) end,
    function(lp, state) lp:observe("sample", lp:normal(1e6, 1) + state.sum ^ 2 / 1e12) end,
    function(lp, state) lp:level("level" .. state.sum % 2, state.sum / 3) end,
    function(lp, state) print(lp.id, lp.now, state.sum) end,
    function(lp, state) lp:emit("rows", { sum = state.sum, odd = state.sum % 2 == 1 or nil }) end,
    function(lp, state) stir(state, lp:gamma(0.7, 2) + lp:poisson(30) + math.random(9)) end,
    function(lp, state) send(lp, plan, lp:random(plan.lps), "ring", state.sum) end,
    function(_, state)
      if type(state) ~= "table" then return end
      assert(state.mood == Mood.calm or state.mood == Mood.busy)
      state.mood = state.sum % 2 == 0 and Mood.calm or Mood.busy
      state.ledger:add { name = "entry" .. state.sum % 5 }
      for name in pairs(state.ledger.by_name) do
        stir(state, name:byte(-1))
      end
    end,
  }
end

local function make_kind(plan, state_template)
  local actions = make_actions(plan)
  return {
    state = state_template,
    init = function(lp, state)
      if type(state) == "table" then
        state.mood, state.ledger = Mood.calm, setmetatable({ entries = {}, by_name = {} }, Ledger)
      end
      for _ = 1, plan.tokens do
        send(lp, plan, lp:random(plan.lps), "hop")
      end
    end,
    on = {
      hop = function(lp, state, ...)
        absorb(state, ...)
        for _ = 1, lp:random(0, 3) do
          actions[lp:weighted(plan.weights)](lp, state)
        end
        if lp:random() < plan.stop_rate then
          lp:send(plan.lps + 1 - lp.id, plan.least, "ring")
          lp:stop()
        end
        if lp:random() < plan.error_rate then error("planted at " .. state.sum) end
        if lp:random() < plan.death_rate then return end
        local to = lp:random() < plan.locality and lp.id or state.sum % plan.lps + 1
        local delay = plan.delay(lp) + (to == lp.id and 0 or plan.least)
        lp:send(to, delay, "hop", payloads[lp:random(plan.payloads)](state))
      end,
      ring = function(_, state, ...) absorb(state, ...) end,
    },
    finish = function(lp, state)
      lp:count("checksum", state.sum * lp.id + lp:random())
      if lp.index == 1 then print("finished", lp.id, state.sum) end
    end,
  }
end

return mw.model {
  name = "random",
  params = { shape = 1, events = 3000, least = 0 },
  lookahead = function(p) return p.least end,
  end_time = 60,
  setup = function(world, p)
    math.randomseed(p.shape)
    local function sometimes(rate) return math.random() < 0.25 and rate or 0 end
    local counts, plan = {}, { lps = 0, least = p.least, weights = {} }
    for i = 1, math.random(3) do
      counts[i] = math.random(i == 1 and 1 or 0, 12)
      plan.lps = plan.lps + counts[i]
    end
    for i = 1, 10 do
      plan.weights[i] = math.random() ^ 3
    end
    plan.tokens = math.ceil(p.events / 60 / plan.lps)
    plan.delay, plan.payloads = delays[math.random(#delays)], math.random(#payloads)
    plan.locality, plan.death_rate = math.random(), sometimes(0.15)
    plan.stop_rate, plan.error_rate = sometimes(2 / p.events), sometimes(2 / p.events)
    local states = {
      { sum = 0, timers = { 0, 0, 0 } },
      mw.struct { sum = "int32", timers = "double[3]" },
      mw.struct { sum = "double", timers = "int64[60]" },
    }
    for i, count in ipairs(counts) do
      world:add("kind" .. i, count, make_kind(plan, states[math.random(#states)]))
    end
  end,
}
