-- A cellular network, after Gupta and after Rao and Higiro. Each cell is an LP with a few channels,
-- and each portable is one event, which carries the times left until its call and its move.
local mw = require "moonwarp"

return mw.model {
  name = "pcs",
  help = "a cellular phone network: portables make calls and move between cells",
  params = {
    rows = mw.param { default = 32, min = 1, integer = true, help = "rows of cells" },
    cols = mw.param { default = 32, min = 1, integer = true, help = "columns of cells" },
    channels = mw.param { default = 15, min = 0, integer = true, help = "calls a cell can carry" },
    portables = mw.param { default = 50, min = 0, integer = true, help = "in each cell at first" },
    call_interval = mw.param { default = 200, min = 1, help = "mean idle time between calls" },
    call_duration = mw.param { default = 50, min = 0, help = "mean length of a call" },
    move_interval = mw.param { default = 100, min = 0, help = "mean stay in a cell; 0 for ever" },
    time = mw.param {
      default = "continuous",
      choices = { "whole", "continuous" },
      help = "geometric intervals and Poisson durations, or all exponential",
    },
  },
  presets = {
    ["10k"] = {
      params = { rows = 100, cols = 100, time = "whole" },
      end_time = 500,
      help = "Gupta's 10,000 cells and 500,000 portables",
    },
    ["1k"] = {
      params = { rows = 100, cols = 10, time = "whole" },
      end_time = 5000,
      help = "Rao and Higiro's 1,000 cells",
    },
  },
  end_time = 1000,

  setup = function(world, p)
    local whole = p.time == "whole"
    if whole and p.move_interval > 0 and p.move_interval < 1 then
      error "in whole time, move_interval must be 0 or at least 1"
    end

    local function interval(lp, mean)
      return whole and lp:geometric(1 / mean) or lp:exponential(mean)
    end

    local function stay(lp)
      return p.move_interval > 0 and interval(lp, p.move_interval) or math.huge
    end

    -- A portable with no call waits for its next one, unless it moves first.
    local function idle(lp, to_call, to_move)
      if to_move < to_call then
        lp:send(lp.id, to_move, "move_out", to_call - to_move, 0)
      else
        lp:send(lp.id, to_call, "call", to_move - to_call)
      end
    end

    -- A portable takes a channel until its call ends, unless it moves first.
    local function talk(lp, cell, to_end, to_move)
      cell.busy = cell.busy + 1
      if to_move < to_end then
        lp:send(lp.id, to_move, "move_out", to_end - to_move, 1)
      else
        lp:send(lp.id, to_end, "complete", to_move - to_end)
      end
    end

    world:add("cell", mw.topology.torus(p.cols, p.rows), {
      state = mw.struct { busy = "int32" },
      init = function(lp)
        for _ = 1, p.portables do
          idle(lp, interval(lp, p.call_interval), stay(lp))
        end
      end,
      on = {
        call = function(lp, cell, to_move)
          local blocked = cell.busy == p.channels
          lp:observe("blocking", blocked and 1 or 0)
          if blocked then
            lp:count "channel_blocks"
            idle(lp, interval(lp, p.call_interval), to_move)
          else
            local duration = whole and lp:poisson(p.call_duration)
              or lp:exponential(p.call_duration)
            talk(lp, cell, duration, to_move)
          end
        end,
        complete = function(lp, cell, to_move)
          cell.busy = cell.busy - 1
          lp:count "completions"
          idle(lp, interval(lp, p.call_interval), to_move)
        end,
        -- `left` is the time to the end of the call if it holds a channel, else to the next call.
        move_out = function(lp, cell, left, channels)
          cell.busy = cell.busy - channels
          lp:count "moves"
          lp:send(lp:random_neighbor(), 0, "move_in", left, channels)
        end,
        move_in = function(lp, cell, left, channels)
          if channels == 0 then
            idle(lp, left, stay(lp))
          elseif cell.busy < p.channels then
            lp:count "handoffs"
            talk(lp, cell, left, stay(lp))
          else
            lp:count "handoff_blocks"
            idle(lp, interval(lp, p.call_interval), stay(lp))
          end
        end,
      },
      show = function(_, cell) return cell.busy end,
      finish = function(lp, cell)
        lp:count("calls_in_progress", cell.busy)
        -- A count that nothing has added to would be missing from the result.
        lp:count("channel_blocks", 0)
        lp:count("handoff_blocks", 0)
      end,
    })
  end,
}
