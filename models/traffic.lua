-- City traffic, after Gupta. Each intersection of a torus is an LP and each car is one event, which
-- arrives, chooses a direction and departs. A car that reaches its goal sets off for another.
local mw = require "moonwarp"

local NORTH, EAST, SOUTH, WEST = 1, 2, 3, 4

--- The shorter way around a ring from one place to another, with its sign.
local function offset(from, to, size)
  local half = math.floor(size / 2)
  return (to - from + half) % size - half
end

return mw.model {
  name = "traffic",
  help = "cars cross a grid of intersections, and wait or turn aside when a road is full",
  params = {
    rows = mw.param { default = 16, min = 1, integer = true, help = "rows of intersections" },
    cols = mw.param { default = 16, min = 2, integer = true, help = "columns of intersections" },
    cars = mw.param { default = 25, min = 0, integer = true, help = "at each one at first" },
    interval = mw.param { default = 400, min = 1e-9, help = "mean time of each of a car's steps" },
    capacity = mw.param {
      default = 6,
      min = 1,
      integer = true,
      help = "cars that can line up to leave in one direction",
    },
    patience = mw.param {
      default = 0.5,
      min = 0,
      max = 1,
      help = "chance that a car waits for a full road, rather than try another",
    },
  },
  presets = {
    ["10k"] = { params = { rows = 100, cols = 100 }, end_time = 10000, help = "250,000 cars" },
    ["1m"] = { params = { rows = 1024, cols = 1024 }, end_time = 500, help = "26 million cars" },
  },
  end_time = 100000,

  setup = function(world, p)
    local city = mw.topology.torus(p.cols, p.rows)

    --- How far east and south the goal lies.
    local function bearing(lp, goal)
      local x, y = city:coordinates(lp.index)
      local goal_x, goal_y = city:coordinates(goal)
      return offset(x, goal_x, p.cols), offset(y, goal_y, p.rows)
    end

    --- Another intersection, and the fewest roads that lead there.
    local function new_goal(lp)
      local goal = (lp.index + lp:random(city.count - 1) - 1) % city.count + 1
      local east, south = bearing(lp, goal)
      return goal, math.abs(east) + math.abs(south)
    end

    local function best_way(lp, goal)
      local east, south = bearing(lp, goal)
      if math.abs(east) >= math.abs(south) then return east > 0 and EAST or WEST end
      return south > 0 and SOUTH or NORTH
    end

    -- A car carries its goal, the time it started, and `extra`: the roads that it has driven, less
    -- the fewest that the whole trip could take.
    world:add("intersection", city, {
      state = mw.struct { choosing = "int32", leaving = "int32[4]", inflow = "int32" },
      init = function(lp, here)
        here.choosing = p.cars
        for _ = 1, p.cars do
          local goal, distance = new_goal(lp)
          lp:send(lp.id, lp:exponential(p.interval), "choose", goal, 0, -distance)
        end
      end,
      on = {
        arrive = function(lp, here, goal, started, extra)
          here.inflow, here.choosing = here.inflow + 1, here.choosing + 1
          if goal == lp.index then
            lp:observe("trip_time", lp.now - started)
            lp:observe("extra_roads", extra)
            local next_goal, distance = new_goal(lp)
            goal, started, extra = next_goal, lp.now, -distance
          end
          lp:send(lp.id, lp:exponential(p.interval), "choose", goal, started, extra)
        end,
        choose = function(lp, here, goal, started, extra)
          local way = best_way(lp, goal)
          if here.leaving[way] >= p.capacity then
            lp:count "refusals"
            if lp:random() >= p.patience then way = (way + lp:random(3) - 1) % 4 + 1 end
          end
          if here.leaving[way] >= p.capacity then
            lp:send(lp.id, lp:exponential(p.interval), "choose", goal, started, extra)
          else
            here.choosing, here.leaving[way] = here.choosing - 1, here.leaving[way] + 1
            lp:send(lp.id, lp:exponential(p.interval), "depart", goal, started, extra, way)
          end
        end,
        depart = function(lp, here, goal, started, extra, way)
          here.inflow, here.leaving[way] = here.inflow - 1, here.leaving[way] - 1
          lp:send(lp:neighbor(way), lp:exponential(p.interval), "arrive", goal, started, extra + 1)
        end,
      },
      -- The cars that are here.
      show = function(_, here)
        local leaving = here.leaving
        return here.choosing + leaving[NORTH] + leaving[EAST] + leaving[SOUTH] + leaving[WEST]
      end,
      finish = function(lp, here)
        local leaving = here.leaving
        lp:count("choosing", here.choosing)
        lp:count("leaving", leaving[NORTH] + leaving[EAST] + leaving[SOUTH] + leaving[WEST])
        -- Over the whole city, the cars that have departed and not arrived.
        lp:count("driving", -here.inflow)
        lp:count("refusals", 0)
      end,
    })
  end,
}
