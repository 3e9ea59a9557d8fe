-- Rabbits and foxes that are born, feed, wander and die on a torus of meadows. Time is in days.
-- LPs cannot be added during a run, so a meadow is an LP and the animals are objects in its state.
local mw = require "moonwarp"

local SPECIES = {
  rabbit = { upkeep = 1, meal = 2, breeds_at = 10, lifespan = 60, wanders = 0.1 },
  fox = { upkeep = 1, meal = 6, breeds_at = 30, lifespan = 120, wanders = 0.3 },
}

local Animal = {}
Animal.__index = Animal

function Animal.new(lp, species, energy, generation)
  local dies = lp.now + lp:weibull(3, SPECIES[species].lifespan)
  return setmetatable(
    { species = species, energy = energy, generation = generation, born = lp.now, dies = dies },
    Animal
  )
end

function Animal:breed(lp)
  self.energy = self.energy / 2
  return Animal.new(lp, self.species, self.energy, self.generation + 1)
end

local function enter(lp, state, animal)
  state.last_id = state.last_id + 1
  animal.id = state.last_id
  animal.timer = lp:after(lp:exponential(1), "act", animal.id)
  state.animals[animal.id] = animal
end

local function leave(lp, state, animal)
  lp:cancel(animal.timer)
  state.animals[animal.id] = nil
end

local function die(lp, state, animal, cause)
  leave(lp, state, animal)
  lp:count(animal.species .. "_" .. cause)
  lp:observe(animal.species .. "_age", lp.now - animal.born)
end

local function all(state, species)
  local found = {}
  for _, animal in pairs(state.animals) do
    if animal.species == species then found[#found + 1] = animal end
  end
  return found
end

return mw.model {
  params = {
    side = mw.param { default = 20, min = 1, integer = true, help = "meadows in a row" },
    growth = mw.param { default = 20, min = 0, help = "meals of grass a meadow grows a day" },
    skill = mw.param {
      default = 0.015,
      min = 0,
      max = 1,
      help = "a fox's chance at each rabbit in sight",
    },
  },
  end_time = 80,
  setup = function(world, p)
    local feed = {}

    function feed.rabbit(lp, state)
      state.grass = math.min(state.grass + p.growth * (lp.now - state.grazed), 5 * p.growth)
      state.grazed = lp.now
      if state.grass < 1 then return false end
      state.grass = state.grass - 1
      return true
    end

    function feed.fox(lp, state)
      local rabbits = all(state, "rabbit")
      if lp:random() >= 1 - (1 - p.skill) ^ #rabbits then return false end
      die(lp, state, rabbits[lp:random(#rabbits)], "eaten")
      return true
    end

    world:add("meadow", mw.topology.torus(p.side, p.side), {
      state = { animals = {}, last_id = 0, grass = p.growth, grazed = 0 },
      init = function(lp, state)
        for _ = 1, 20 do
          enter(lp, state, Animal.new(lp, "rabbit", 5, 1))
        end
        for _ = 1, 2 do
          enter(lp, state, Animal.new(lp, "fox", 15, 1))
        end
        lp:after(0, "census")
      end,
      on = {
        act = function(lp, state, id)
          local animal = state.animals[id]
          local species = SPECIES[animal.species]
          if lp.now >= animal.dies then return die(lp, state, animal, "aged") end
          animal.energy = animal.energy
            - species.upkeep
            + (feed[animal.species](lp, state) and species.meal or 0)
          if animal.energy <= 0 then return die(lp, state, animal, "starved") end
          if animal.energy >= species.breeds_at then
            lp:count(animal.species .. "_born")
            enter(lp, state, animal:breed(lp))
          end
          if lp:random() < species.wanders then
            leave(lp, state, animal)
            lp:send(lp:random_neighbor(), 0.1, "enter", animal)
          else
            animal.timer = lp:after(lp:exponential(1), "act", id)
          end
        end,
        enter = enter,
        census = function(lp, state)
          lp:emit("census", { rabbits = #all(state, "rabbit"), foxes = #all(state, "fox") })
          lp:after(5, "census")
        end,
      },
      finish = function(lp, state)
        for _, animal in pairs(state.animals) do
          lp:observe(animal.species .. "_generation", animal.generation)
        end
      end,
    })
  end,
}
