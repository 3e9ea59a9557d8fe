-- Avian influenza among migrating flocks, after Rao and Higiro. Each flock is an LP that steps once
-- a day, and meets the flocks that share its site. Time is in seconds.
local flyways = require "moonwarp_models.avian.flyways"
local mw = require "moonwarp"

local DAY, CONTACT_DELAY = 86400, 0.125
local YEAR = flyways.DAYS * DAY

return mw.model {
  name = "avian",
  help = "strains of influenza spread between flocks of birds along their flyways",
  params = {
    flocks = mw.param { default = 400, min = 1, integer = true, help = "to generate" },
    species = mw.param { default = 22, min = 1, integer = true, help = "to generate" },
    flyways = mw.param { default = "", help = "a CSV file to use in place of generated flocks" },
    strains = mw.param { default = 4, min = 1, integer = true, help = "each starts in one flock" },
    infected = mw.param { default = 20, min = 0, integer = true, help = "birds with it at first" },
    transmission = mw.param { default = 0.3, min = 0, help = "infections a day by a sick bird" },
    mixing = mw.param { default = 0.02, min = 0, help = "the same between flocks, as a share" },
    sick_days = mw.param { default = 7, min = 1, help = "mean length of an infection" },
    immune_days = mw.param { default = 90, min = 1, help = "mean length of the immunity after it" },
  },
  presets = { full = { params = { flocks = 3088 }, help = "the paper's 3,088 flocks" } },
  end_time = 2 * YEAR,
  lookahead = CONTACT_DELAY,

  setup = function(world, p)
    local flocks = p.flyways ~= "" and flyways.read(p.flyways)
      or flyways.generate(p.flocks, p.species)
    local visitors = flyways.visitors(flocks)

    local function infect(lp, state, strain, birds, from)
      if birds == 0 then return end
      state.susceptible, state.sick[strain] = state.susceptible - birds, state.sick[strain] + birds
      lp:count("infections", birds)
      if state.seen[strain] then return end
      state.seen[strain] = true
      local flock = flocks[lp.index]
      lp:emit("arrivals", {
        strain = strain,
        flock = flock.name,
        species = flock.species,
        from = from and flocks[from].name or "",
      })
    end

    local function expose(lp, state, strain, hazard, from)
      infect(lp, state, strain, lp:binomial(state.susceptible, 1 - math.exp(-hazard)), from)
    end

    --- One of the other flocks at this flock's site today, if there is any.
    local function meet(lp)
      local day = math.floor(lp.now % YEAR / DAY) + 1
      local site = flocks[lp.index].site[day]
      local present = site and visitors[site][day]
      if not present or #present == 1 then return nil end
      local other = present[lp:random(#present - 1)]
      return other == lp.index and present[#present] or other
    end

    world:add("flock", #flocks, {
      state = mw.struct {
        susceptible = "int32",
        immune = "int32",
        sick = ("int32[%d]"):format(p.strains),
        seen = ("bool[%d]"):format(p.strains),
      },
      init = function(lp, state)
        state.susceptible = flocks[lp.index].birds
        for strain = 1, p.strains do
          if lp.index == 1 + math.floor((strain - 1) * #flocks / p.strains) then
            infect(lp, state, strain, math.min(p.infected, state.susceptible))
          end
        end
        lp:send(lp.id, 0, "day")
      end,
      on = {
        day = function(lp, state)
          local waned = lp:binomial(state.immune, 1 / p.immune_days)
          state.immune, state.susceptible = state.immune - waned, state.susceptible + waned
          for strain = 1, p.strains do
            local sick = state.sick[strain]
            if sick > 0 then
              local hazard = p.transmission * sick / flocks[lp.index].birds
              local other = meet(lp)
              if other then
                lp:send(other, CONTACT_DELAY, "contact", strain, hazard * p.mixing, lp.index)
              end
              local recovered = lp:binomial(sick, 1 / p.sick_days)
              state.sick[strain], state.immune = sick - recovered, state.immune + recovered
              expose(lp, state, strain, hazard)
            end
          end
          lp:send(lp.id, DAY, "day")
        end,
        contact = expose,
      },
      finish = function(lp, state)
        local strains = 0
        for strain = 1, p.strains do
          lp:count("sick", state.sick[strain])
          if state.seen[strain] then strains = strains + 1 end
        end
        lp:count("susceptible", state.susceptible)
        lp:count("birds", flocks[lp.index].birds)
        lp:count("immune", state.immune)
        lp:observe("strains_seen", strains)
      end,
    })
  end,
}
