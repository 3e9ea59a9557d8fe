-- Trips over a road network, in minutes. Each junction is an LP, and each car is one event that
-- follows its shortest free-flow route. A link is Vickrey's bottleneck: a car drives it in the
-- free-flow time, and then queues to leave, at no more than the link's capacity.
local mw = require "moonwarp"
local demand = require "moonwarp_models.roads.demand"
local town = require "moonwarp_models.roads.town"

local function read_network(p)
  if p.network == "" then
    if p.positions ~= "" then error("positions needs a network file", 0) end
    return town.network(p.size)
  end
  local positions = p.positions ~= "" and p.positions or nil
  return mw.topology.from_file(p.network, { positions = positions, repeats = "first" })
end

--- Checks every link, and returns the most that leave one junction.
local function check_links(network)
  local most = 1
  for from = 1, network.count do
    most = math.max(most, network:degree(from))
    for i = 1, network:degree(from) do
      if network:weight(from, i, "capacity") <= 0 then
        local ends = network:name(from) .. " to " .. network:name(network:neighbor(from, i))
        error(("the link from %s needs a capacity above 0"):format(ends), 0)
      end
    end
  end
  return most
end

return mw.model {
  name = "roads",
  help = "trips take the shortest routes over links with capacities, and queue where they are full",
  params = {
    network = mw.param { default = "", help = "a file with free_flow_time and capacity" },
    trips = mw.param { default = "", help = "a TNTP table of trips an hour" },
    positions = mw.param { default = "", help = "a file of each node's x and y" },
    size = mw.param {
      default = 16,
      min = 2,
      integer = true,
      help = "junctions along a side, with no network",
    },
    demand = mw.param { default = 1, min = 0, max = 1e6, help = "multiplies the trips" },
    period = mw.param { default = 60, min = 0, max = 1e6, help = "minutes in which trips start" },
  },

  setup = function(world, p)
    local network = read_network(p)
    local origins = p.trips ~= "" and demand.read(p.trips, network) or town.trips(network)
    -- A zone stands for a whole district, so its links are no short cut for other trips.
    local routes = network:routes("free_flow_time", { first_through = network.first_through })
    local each_link = ("double[%d]"):format(check_links(network))

    local function drive(lp, junction, goal, started, origin)
      local next_junction = assert(routes:next(lp.index, goal))
      local i = assert(network:edge(lp.index, next_junction))
      local minutes = lp:weight(i, "free_flow_time")
      -- Cars cannot overtake, so the wait at the link's far end is known as a car enters it.
      local wait = math.max(junction.free_at[i] - lp.now, 0)
      junction.free_at[i] = lp.now + wait + 60 / lp:weight(i, "capacity")
      junction.cars[i], junction.waited[i] = junction.cars[i] + 1, junction.waited[i] + wait
      lp:send(next_junction, minutes + wait, "arrive", goal, started, origin)
    end

    world:add("junction", network, {
      state = mw.struct { free_at = each_link, cars = each_link, waited = each_link },
      init = function(lp)
        local origin = origins[lp.index]
        if not origin then return end
        -- Each fraction of a trip is carried over to the next destination.
        local owed = lp:random()
        for i, goal in ipairs(origin.to) do
          owed = owed + origin.trips[i] * p.demand * p.period / 60
          local trips = math.floor(owed)
          owed = owed - trips
          if goal == lp.index or routes:distance(lp.index, goal) == math.huge then
            lp:count(goal == lp.index and "within_zone" or "no_route", trips)
          else
            for _ = 1, trips do
              local start = lp:uniform(0, p.period)
              lp:send(lp.id, start, "arrive", goal, start, lp.index)
            end
          end
        end
      end,
      on = {
        arrive = function(lp, junction, goal, started, origin)
          if goal ~= lp.index then return drive(lp, junction, goal, started, origin) end
          local minutes, shortest = lp.now - started, routes:distance(origin, goal)
          lp:observe("trip_time", minutes)
          lp:observe("free_flow_time", shortest)
          lp:observe("delay", minutes - shortest > 1e-9 and minutes - shortest or 0)
        end,
      },
      -- The longest wait, in minutes, for a car that would leave now.
      show = function(lp, junction)
        local longest = 0
        for i = 1, lp:degree() do
          longest = math.max(longest, junction.free_at[i] - lp.now)
        end
        return longest
      end,
      finish = function(lp, junction)
        for i = 1, lp:degree() do
          local cars = junction.cars[i]
          lp:observe("link_flow", cars)
          lp:emit("links", {
            from = network:name(lp.index),
            to = network:name(lp:neighbor(i)),
            flow = cars,
            travel_time = lp:weight(i, "free_flow_time") + junction.waited[i] / math.max(cars, 1),
          })
        end
      end,
    })
  end,
}
