-- Emergency departments: triage priorities, impatient patients, shifts and a daily arrival cycle.
-- A crowded hospital diverts ambulances to a neighbour. Time is in minutes.
-- `hospitals=1 days=1600` is the one-LP case, with about as many events as the default.
local mw = require "moonwarp"

local DAY, SHIFT = 24 * 60, 8 * 60
local DOCTORS = { 4, 8, 7 } -- on the night, day and evening shifts
local ACUITY = { -- most urgent first; patience is the mean wait before leaving unseen
  { name = "resus", share = 0.03, treatment = 90 },
  { name = "emergent", share = 0.17, treatment = 60 },
  { name = "urgent", share = 0.40, treatment = 40, patience = 360 },
  { name = "minor", share = 0.40, treatment = 20, patience = 150 },
}
local SHARES = {}
for level, acuity in ipairs(ACUITY) do
  SHARES[level] = acuity.share
end

-- The arrival rate over its mean: lowest at 03:00 and highest at 15:00.
local PEAK = 1.6
local function demand(now) return 1 + (PEAK - 1) * math.sin(2 * math.pi * (now - 9 * 60) / DAY) end

local function next_patient(state)
  for _, line in ipairs(state.lines) do
    if #line > 0 then return table.remove(line, 1) end
  end
end

local function dispatch(lp, state)
  while state.busy < state.doctors and state.waiting > 0 do
    local patient = next_patient(state)
    local acuity = ACUITY[patient.level]
    lp:cancel(patient.timer)
    state.waiting, state.busy = state.waiting - 1, state.busy + 1
    lp:observe("wait_" .. acuity.name, lp.now - patient.arrived)
    lp:after(lp:gamma(2, acuity.treatment / 2), "discharge", patient)
  end
  lp:level("waiting", state.waiting)
end

local function admit(lp, state, patient)
  state.admitted = state.admitted + 1
  patient.id = state.admitted
  local patience = ACUITY[patient.level].patience
  if patience then
    patient.timer = lp:after(lp:exponential(patience), "give_up", patient.level, patient.id)
  end
  table.insert(state.lines[patient.level], patient)
  state.waiting = state.waiting + 1
  dispatch(lp, state)
end

return mw.model {
  params = {
    hospitals = mw.param { default = 200, min = 1, integer = true },
    days = mw.param { default = 8, min = 0 },
    rate = mw.param { default = 10, min = 0, help = "mean arrivals an hour at each hospital" },
    ambulance = mw.param { default = 0.25, min = 0, max = 1, help = "share who come by ambulance" },
    crowded = mw.param {
      default = 8,
      min = 0,
      help = "patients waiting at which ambulances are diverted",
    },
  },
  setup = function(world, p)
    local gap = 60 / (p.rate * PEAK)
    world:add("hospital", mw.topology.ring(p.hospitals), {
      state = { lines = { {}, {}, {}, {} }, waiting = 0, busy = 0, doctors = 0, admitted = 0 },
      init = function(lp)
        lp:after(0, "shift", 1)
        lp:after(lp:exponential(gap), "arrive")
        if lp.index == 1 then lp:after(p.days * DAY, "close") end
      end,
      on = {
        shift = function(lp, state, shift)
          state.doctors = DOCTORS[shift]
          lp:after(SHIFT, "shift", shift % #DOCTORS + 1)
          dispatch(lp, state)
        end,
        arrive = function(lp, state) -- a non-homogeneous Poisson process, by thinning
          lp:after(lp:exponential(gap), "arrive")
          if lp:random() * PEAK > demand(lp.now) then return end
          lp:count "arrivals"
          local patient = { level = lp:weighted(SHARES), arrived = lp.now }
          local may_divert = p.hospitals > 1 and patient.level > 1 and lp:random() < p.ambulance
          if may_divert and state.waiting >= p.crowded then
            lp:count "diverted"
            lp:send(lp:random_neighbor(), lp:uniform(10, 25), "ambulance", patient)
          else
            admit(lp, state, patient)
          end
        end,
        ambulance = admit,
        give_up = function(lp, state, level, id)
          for place, patient in ipairs(state.lines[level]) do
            if patient.id == id then
              table.remove(state.lines[level], place)
              break
            end
          end
          state.waiting = state.waiting - 1
          lp:level("waiting", state.waiting)
          lp:count "left_unseen"
        end,
        discharge = function(lp, state, patient)
          state.busy = state.busy - 1
          lp:observe("stay", lp.now - patient.arrived)
          dispatch(lp, state)
        end,
        close = function(lp) lp:stop() end,
      },
    })
  end,
}
