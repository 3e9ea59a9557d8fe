-- PHOLD as Rao and Higiro describe it: a fixed number of events hop around a torus.
local mw = require "moonwarp"

local distributions = { "exponential", "poisson", "uniform" }

-- Each gives a real number. Its whole part has the named distribution when that is Poisson.
local draw = {
  exponential = function(lp, mean) return (lp:exponential(mean)) end,
  poisson = function(lp, mean) return lp:poisson(mean) + lp:random() end,
  uniform = function(lp, top) return (lp:uniform(0, top)) end,
}

local STEP_X, STEP_Y = { 0, 1, 0, -1 }, { -1, 0, 1, 0 }

local function preset(rows, cols, end_time)
  local help = ("the paper's %d LPs"):format(rows * cols)
  return { params = { rows = rows, cols = cols }, end_time = end_time, help = help }
end

return mw.model {
  name = "phold",
  help = "the standard synthetic benchmark: events hop around a torus for ever",
  params = {
    rows = mw.param { default = 32, min = 1, integer = true, help = "rows of the torus" },
    cols = mw.param { default = 32, min = 1, integer = true, help = "columns of the torus" },
    events = mw.param { default = 16, min = 0, integer = true, help = "events an LP starts with" },
    self_events = mw.param { default = 0.25, min = 0, max = 1, help = "share an LP sends itself" },
    delay_distribution = mw.param {
      default = "exponential",
      choices = distributions,
      help = "of the random part of a delay",
    },
    lambda = mw.param {
      default = 1,
      min = 1e-9,
      max = 1e9,
      help = "its rate if exponential (the draw is doubled), mean if Poisson, top if uniform",
    },
    lookahead = mw.param { default = 1, min = 0, help = "the fixed part of a delay" },
    time = mw.param {
      default = "whole",
      choices = { "whole", "continuous" },
      help = "whether the random part is rounded down",
    },
    receiver_distribution = mw.param {
      default = "uniform",
      choices = distributions,
      help = "of how far beyond a neighbour an event goes",
    },
    receiver_range = mw.param { default = 0, min = 0, max = 1e9, help = "its mean or top" },
    granularity = mw.param { default = 0, min = 0, integer = true, help = "cosines an event" },
    imbalance = mw.param {
      default = 0,
      min = 0,
      max = 1,
      help = "share of the LPs dealt unevenly, more to later workers",
    },
  },
  presets = {
    ph3 = preset(100, 10, 5000),
    ph4 = preset(100, 100, 500),
    ph5 = preset(1000, 100, 100),
  },
  end_time = 100,
  lookahead = function(p) return p.lookahead end,

  -- Worker w gets an even part of most LPs, and a part in proportion to w - 1 of the rest.
  partition = function(p)
    if p.imbalance == 0 then return nil end
    return function(id, workers, lps)
      for w = 1, workers - 1 do
        local even, uneven = w / workers, w * (w - 1) / (workers * (workers - 1))
        if id - 0.5 < lps * ((1 - p.imbalance) * even + p.imbalance * uneven) then return w end
      end
      return workers
    end
  end,

  setup = function(world, p)
    local torus = mw.topology.torus(p.cols, p.rows)
    local draw_delay, draw_distance = draw[p.delay_distribution], draw[p.receiver_distribution]
    local scale = p.delay_distribution == "exponential" and 2 / p.lambda or p.lambda

    local function delay(lp)
      local extra = draw_delay(lp, scale)
      return p.lookahead + (p.time == "whole" and math.floor(extra) or extra)
    end

    local function receiver(lp)
      if lp:random() < p.self_events then return lp.id end
      local distance = 1
      if p.receiver_range > 0 then
        distance = 1 + math.floor(draw_distance(lp, p.receiver_range))
      end
      local way, x, y = lp:random(4), torus:coordinates(lp.index)
      return (torus:at(x + STEP_X[way] * distance, y + STEP_Y[way] * distance))
    end

    world:add("node", torus, {
      state = mw.struct { handled = "double", load = "double" },
      init = function(lp)
        for _ = 1, p.events do
          lp:send(lp.id, delay(lp), "hop")
        end
      end,
      on = {
        hop = function(lp, state)
          state.handled = state.handled + 1
          for _ = 1, p.granularity do
            state.load = math.cos(state.load)
          end
          lp:send(receiver(lp), delay(lp), "hop")
        end,
      },
      finish = function(lp, state) lp:count("handled", state.handled) end,
    })
  end,
}
