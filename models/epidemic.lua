-- An epidemic among individual people, after Gupta. Each location is an LP that holds its people,
-- refreshes their disease at intervals, and now and then sends one of them to a neighbour.
local mw = require "moonwarp"

local UNINFECTED, LATENT, INCUBATING, INFECTIOUS, ASYMPTOMATIC, RECOVERED = 1, 2, 3, 4, 5, 6

local stages = {
  [UNINFECTED] = { name = "uninfected", dwell = math.huge, infectivity = 0 },
  [LATENT] = { name = "latent", dwell = 200, infectivity = 0, next = INFECTIOUS },
  [INCUBATING] = { name = "incubating", dwell = 100, infectivity = 0.3, next = ASYMPTOMATIC },
  [INFECTIOUS] = { name = "infectious", dwell = 400, infectivity = 1, next = RECOVERED },
  [ASYMPTOMATIC] = { name = "asymptomatic", dwell = 200, infectivity = 0.5, next = UNINFECTED },
  [RECOVERED] = { name = "recovered", dwell = math.huge, infectivity = 0 },
}

local function share(default, help)
  return mw.param { default = default, min = 0, max = 1, help = help }
end

local function whole(default, min, help)
  return mw.param { default = default, min = min, integer = true, help = help }
end

local function preset(network, locations, people, spare, end_time)
  return {
    params = { network = network, locations = locations, people = people, spare = spare },
    end_time = end_time,
    help = ("%d people at %d locations"):format(locations * people, locations),
  }
end

-- A location keeps its people in the first `count` places of parallel arrays, since flat state is
-- far cheaper to save than a table for each person. `due` is when the present stage ends.
local function location_state(room)
  local function each(type) return ("%s[%d]"):format(type, room) end
  return mw.struct {
    count = "int32",
    id = each "int32",
    susceptibility = each "float",
    stage = each "uint8",
    due = each "double",
    active = "bool", -- false only if nobody here has the disease
    -- Since the last report.
    infections = "int32",
    onsets = "int32",
    recoveries = "int32",
  }
end

local function admit(place, id, susceptibility, stage, due)
  local i = place.count + 1
  place.count = i
  if stages[stage].next then place.active = true end
  place.id[i], place.susceptibility[i], place.stage[i], place.due[i] =
    id, susceptibility, stage, due
end

local function remove(place, i)
  local id, susceptibility, stage, due = place.id, place.susceptibility, place.stage, place.due
  local last = place.count
  place.count = last - 1
  id[i], susceptibility[i], stage[i], due[i] =
    id[last], susceptibility[last], stage[last], due[last]
end

local function enter(lp, place, i, stage)
  place.stage[i], place.due[i] = stage, lp.now + stages[stage].dwell
  if stage == INFECTIOUS then place.onsets = place.onsets + 1 end
  if stage == RECOVERED then place.recoveries = place.recoveries + 1 end
end

--- Moves on those whose stage has ended, and returns the sum of everyone's infectivity.
local function progress(lp, place)
  local pressure = 0
  place.active = false
  for i = 1, place.count do
    local next_stage = stages[place.stage[i]].next
    if next_stage then
      place.active = true
      if place.due[i] <= lp.now then enter(lp, place, i, next_stage) end
      pressure = pressure + stages[place.stage[i]].infectivity
    end
  end
  return pressure
end

--- Adds the LP that sums the locations' reports, and emits a row of the curve for each period.
local function add_observer(world, period)
  return world:add("observer", 1, {
    state = { infections = 0, onsets = 0, recoveries = 0 },
    init = function(lp) lp:send(lp.id, period, "close") end,
    on = {
      report = function(_, sum, infections, onsets, recoveries)
        sum.infections = sum.infections + infections
        sum.onsets, sum.recoveries = sum.onsets + onsets, sum.recoveries + recoveries
      end,
      -- An event with no delay comes after the reports that are due now, which were sent earlier.
      close = function(lp) lp:send(lp.id, 0, "publish") end,
      publish = function(lp, sum)
        lp:emit("curve", sum)
        sum.infections, sum.onsets, sum.recoveries = 0, 0, 0
        lp:send(lp.id, period, "close")
      end,
    },
  })
end

return mw.model {
  name = "epidemic",
  help = "a disease spreads among people who travel over a network of locations",
  params = {
    locations = whole(1000, 1, "places, each an LP"),
    people = whole(100, 1, "at each location at first"),
    spare = whole(60, 0, "further people that a location has room for"),
    network = mw.param {
      default = "ws",
      choices = { "ws", "ba" },
      help = "Watts-Strogatz or Barabasi-Albert",
    },
    links = whole(4, 1, "links added for each location, so half the mean degree"),
    rewiring = share(0.1, "share of a Watts-Strogatz network's links that are rewired"),
    infected = share(0.001, "share of people who start in the latent stage"),
    transmissibility = share(0.12, "scales the risk from each carrier at each refresh"),
    symptomatic = share(0.7, "share of infections that lead to illness and immunity"),
    vaccinated = share(0.25, "share of people who are vaccinated"),
    efficacy = share(0.9, "share of the risk that vaccination removes"),
    refresh = whole(50, 1, "time between updates of the disease"),
    report = whole(10, 1, "refreshes between rows of the emitted curve"),
    departure_min = whole(200, 1, "least time between departures from a location"),
    departure_max = whole(500, 1, "the most"),
    travel_min = whole(50, 0, "least time that a journey takes"),
    travel_max = whole(400, 0, "the most"),
  },
  presets = {
    ["10k-ws"] = preset("ws", 10000, 100, 60, 15000),
    ["10k-ba"] = preset("ba", 10000, 100, 100, 15000),
    ["100k-ws"] = preset("ws", 100000, 5, 25, 6000),
    ["100k-ba"] = preset("ba", 100000, 5, 25, 6000),
  },
  end_time = 15000,
  lookahead = function(p) return math.min(p.travel_min, p.refresh) end,

  setup = function(world, p)
    assert(p.departure_min <= p.departure_max, "departure_min is above departure_max")
    assert(p.travel_min <= p.travel_max, "travel_min is above travel_max")
    assert(p.locations > 2 * p.links, "there must be more than 2 * links locations")
    local network = p.network == "ba" and mw.topology.barabasi_albert(p.locations, p.links)
      or mw.topology.watts_strogatz(p.locations, 2 * p.links, p.rewiring)
    local room, period = p.people + p.spare, p.report * p.refresh
    local observer

    -- Multiples of the golden ratio spread evenly, so the status need not travel with the person.
    local function is_vaccinated(id) return id * 0.6180339887498949 % 1 < p.vaccinated end

    local function expose(lp, place, pressure)
      for i = 1, place.count do
        if place.stage[i] == UNINFECTED then
          local hazard = pressure * p.transmissibility * place.susceptibility[i]
          if is_vaccinated(place.id[i]) then hazard = hazard * (1 - p.efficacy) end
          if lp:exponential(1) < hazard then
            place.infections = place.infections + 1
            lp:count "infections"
            enter(lp, place, i, lp:random() < p.symptomatic and LATENT or INCUBATING)
          end
        end
      end
    end

    -- Sent at a period's last refresh, so that it arrives as the period ends.
    local function report(lp, place)
      local infections, onsets, recoveries = place.infections, place.onsets, place.recoveries
      if infections + onsets + recoveries == 0 then return end
      lp:send(observer.first, p.refresh, "report", infections, onsets, recoveries)
      place.infections, place.onsets, place.recoveries = 0, 0, 0
    end

    local function travel(lp, id, susceptibility, stage, due)
      local time = lp:random(p.travel_min, p.travel_max)
      lp:send(lp:random_neighbor(), time, "arrive", id, susceptibility, stage, due)
    end

    local function plan_departure(lp)
      lp:send(lp.id, lp:random(p.departure_min, p.departure_max), "depart")
    end

    world:add("location", network, {
      state = location_state(room),
      init = function(lp, place)
        for i = 1, p.people do
          local stage = lp:random() < p.infected and LATENT or UNINFECTED
          admit(place, (lp.index - 1) * p.people + i, lp:random(), stage, stages[stage].dwell)
        end
        lp:send(lp.id, 0, "refresh")
        plan_departure(lp)
      end,
      on = {
        refresh = function(lp, place)
          local pressure = place.active and progress(lp, place) or 0
          if pressure > 0 then expose(lp, place, pressure) end
          if (lp.now + p.refresh) % period == 0 then report(lp, place) end
          lp:send(lp.id, p.refresh, "refresh")
        end,
        depart = function(lp, place)
          if place.count > 0 then
            local i = lp:random(place.count)
            travel(lp, place.id[i], place.susceptibility[i], place.stage[i], place.due[i])
            remove(place, i)
          end
          plan_departure(lp)
        end,
        arrive = function(lp, place, id, susceptibility, stage, due)
          if place.count < room then
            admit(place, id, susceptibility, stage, due)
          else
            lp:count "turned_away"
            travel(lp, id, susceptibility, stage, due)
          end
        end,
      },
      -- The people here who have the disease.
      show = function(_, place)
        local cases = 0
        for i = 1, place.active and place.count or 0 do
          if stages[place.stage[i]].next then cases = cases + 1 end
        end
        return cases
      end,
      finish = function(lp, place)
        local census = { 0, 0, 0, 0, 0, 0 }
        for i = 1, place.count do
          census[place.stage[i]] = census[place.stage[i]] + 1
        end
        for stage, people in ipairs(census) do
          lp:count(stages[stage].name, people)
        end
        lp:count("attack_rate", (census[INFECTIOUS] + census[RECOVERED]) / (p.locations * p.people))
        lp:count("travelling", p.people - place.count)
        lp:count("infections", 0)
        lp:count("turned_away", 0)
      end,
    })
    observer = add_observer(world, period)
  end,
}
