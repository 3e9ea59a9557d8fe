-- Conway's Life with an LP for each cell. As in Quaglia's benchmark, each cell applies the rules on
-- a random clock of its own and notifies its neighbours of a change. The synchronous mode is the
-- classic game.
local mw = require "moonwarp"
local rle = require "moonwarp_models.life.rle"
local rules = require "moonwarp_models.life.rules"

local known = { blinker = "3o!", glider = "bo$2bo$3o!", ["r-pentomino"] = "b2o$2o$bo!" }

---@return life.Pattern
local function read_pattern(name)
  local pattern, problem = rle.decode(known[name] or mw.read_text(name, { encoding = "latin1" }))
  return pattern or error(name .. ": " .. problem, 0)
end

--- The set of cells that the pattern covers. It goes in the middle, unless it says where on its own
--- grid it lies.
local function place(name, pattern, grid)
  local left = pattern.left or math.floor((grid.width - pattern.width) / 2)
  local top = pattern.top or math.floor((grid.height - pattern.height) / 2)
  if
    math.min(left, top) < 0
    or left + pattern.width > grid.width
    or top + pattern.height > grid.height
  then
    if pattern.grid then error(name .. " does not fit on the bounded grid of its rule", 0) end
    error(("%s needs at least cols=%d rows=%d"):format(name, pattern.width, pattern.height), 0)
  end
  local cells = {}
  for i, x in ipairs(pattern.x) do
    cells[grid:at(left + x, top + pattern.y[i])] = true
  end
  return cells
end

return mw.model {
  name = "life",
  help = "Conway's Life, on a random clock in each cell or in generations",
  params = {
    rows = mw.param { default = 100, min = 1, integer = true, help = "rows of the grid" },
    cols = mw.param { default = 100, min = 1, integer = true, help = "columns of the grid" },
    mode = mw.param {
      default = "clocks",
      choices = { "clocks", "synchronous" },
      help = "a cell's own clock ticks once a unit of time on average, or all tick together",
    },
    notice = mw.param { default = 0.01, min = 0, help = "with clocks, mean delay of a notice" },
    pattern = mw.param { default = "", help = "an RLE file, or blinker, glider or r-pentomino" },
    density = mw.param { default = 0.5, min = 0, max = 1, help = "share alive, with no pattern" },
  },
  presets = {
    ["10k"] = { params = { rows = 100, cols = 100 }, help = "the paper's smallest grid" },
    ["100k"] = { params = { rows = 250, cols = 400 }, help = "the paper's largest grid" },
    ["r-pentomino"] = {
      params = { rows = 560, cols = 560, mode = "synchronous", pattern = "r-pentomino" },
      end_time = 1103,
      help = "five cells, until they settle",
    },
  },
  end_time = 100,
  lookahead = function(p) return p.mode == "synchronous" and 0.5 or 0 end,

  setup = function(world, p)
    local file = p.pattern ~= "" and read_pattern(p.pattern) or {}
    local size = file.grid or { kind = "grid", width = p.cols, height = p.rows }
    local grid = mw.topology[size.kind](size.width, size.height, { neighbors = 8 })
    local pattern = file.x and place(p.pattern, file, grid)
    local rule = file.rule or rules.CONWAY
    local clocks = p.mode == "clocks"

    -- Generation n is computed at time n, and its changes are known half a unit later.
    local function become(lp, cell, alive)
      cell.alive = alive
      for i = 1, lp:degree() do
        local delay = clocks and lp:exponential(p.notice) or 0.5
        lp:send(lp:neighbor(i), delay, "notify", alive and 1 or -1)
      end
    end

    local born, survives = rule.born, rule.survives
    local function lives(cell) return (cell.alive and survives or born)[cell.around] == true end

    local function wake(lp, cell, delay)
      if cell.awake then return end
      cell.awake = true
      lp:send(lp.id, delay, "tick")
    end

    world:add("cell", grid, {
      -- `around` counts live neighbours, and `awake` says that a tick is on its way.
      state = mw.struct { alive = "bool", awake = "bool", around = "int32" },
      init = function(lp, cell)
        if pattern and pattern[lp.index] or not pattern and lp:random() < p.density then
          become(lp, cell, true)
        end
        if clocks or cell.alive then wake(lp, cell, clocks and lp:exponential(1) or 1) end
      end,
      on = {
        tick = function(lp, cell)
          local alive = lives(cell)
          if alive ~= cell.alive then
            lp:count(alive and "births" or "deaths")
            become(lp, cell, alive)
          end
          -- In generations, a cell that would stay as it is sleeps until a neighbour changes.
          cell.awake = false
          if clocks then
            wake(lp, cell, lp:exponential(1))
          elseif lives(cell) ~= alive then
            wake(lp, cell, 1)
          end
        end,
        notify = function(lp, cell, change)
          cell.around = cell.around + change
          wake(lp, cell, 0.5)
        end,
      },
      show = function(_, cell) return cell.alive and "alive" or nil end,
      finish = function(lp, cell)
        lp:count("alive", cell.alive and 1 or 0)
        if cell.alive then
          local x, y = grid:coordinates(lp.index)
          lp:emit("cells", { x = x, y = y })
        end
      end,
    })
  end,
}
