--- The lines, points and bars of a page's chart, as SVG that is stretched over the chart's area.
--- Strokes keep their width, so a point is a stroke of no length.
local number = require "moonwarp.util.number"

jit.off(true, true) -- it runs too briefly to repay compiling

local drawing = { SIZE = 1000 }

local SIZE, CROWD, COLOURS = drawing.SIZE, 40, 8
local is_finite = number.is_finite

--- The classes that give a series its colour and its dashes.
---@param index integer
---@return string
function drawing.class_of(index)
  return ("c%d d%d"):format((index - 1) % COLOURS + 1, math.floor((index - 1) / COLOURS) % 4)
end

local function place(share) return math.floor(math.min(math.max(share, -1), 2) * SIZE + 0.5) end

local function path(class, steps)
  return steps[1] and ('<path class="%s" d="%s"/>'):format(class, table.concat(steps)) or ""
end

local function is_drawn(point) return is_finite(point[1]) and is_finite(point[2]) end

local function line_of(series, across, up)
  local steps, is_open = {}, false
  for _, point in ipairs(series) do
    if is_drawn(point) then
      steps[#steps + 1] = (is_open and " %d %d" or "M%d %dl0 0L%d %d"):format(
        across(point[1]),
        up(point[2]),
        across(point[1]),
        up(point[2])
      )
    end
    is_open = is_drawn(point)
  end
  return steps
end

--- `tops` has the height so far of each stack.
local function marks_of(chart, index, across, up, tops)
  local count = chart.stacked and 1 or #chart.series
  local width = (chart.bar_width or 0.8) / count
  local is_bars = chart.style == "bars"
  local shift = is_bars and count > 1 and (index - (count + 1) / 2) * width or 0
  local steps, errors = {}, {}
  for _, point in ipairs(chart.series[index]) do
    if is_drawn(point) then
      local x, y, base = point[1] + shift, point[2], tops[point[1]] or 0
      if is_bars then
        local left, right = across(x - width * 0.46), across(x + width * 0.46)
        steps[#steps + 1] = ("M%d %dV%dH%dV%dz"):format(
          left,
          up(base),
          up(base + y),
          right,
          up(base)
        )
        tops[point[1]] = chart.stacked and base + y or nil
      else
        steps[#steps + 1] = ("M%d %dh0"):format(across(x), up(y))
      end
      local low, high = point[3], point[4]
      if is_finite(low) and is_finite(high) then
        local bar, middle = "M%d %dV%dm-6 0h12M%d %dh12", across(x)
        errors[#errors + 1] = bar:format(middle, up(low), up(high), middle - 6, up(low))
      end
    end
  end
  return steps, errors
end

--- The inside of the SVG element.
---@param chart mw.PageChart
---@param x mw.Scale
---@param y mw.Scale
---@return string
function drawing.of(chart, x, y)
  local function across(value) return place(x:share(value)) end
  local function up(value) return SIZE - place(y:share(value)) end
  local parts, grid, tops = {}, {}, {}
  if chart.band then
    parts[1] = path("band", { ("M0 0H%dV%dH0z"):format(across(chart.band.value), SIZE) })
  end
  for i, tick in ipairs(y.ticks) do
    grid[i] = ("M0 %dH%d"):format(up(tick[1]), SIZE)
  end
  for _, tick in ipairs(chart.categories and {} or x.ticks) do
    grid[#grid + 1] = ("M%d 0V%d"):format(across(tick[1]), SIZE)
  end
  parts[#parts + 1] = path("grid", grid)
  for index, series in ipairs(chart.series) do
    local class, style = drawing.class_of(index), chart.style
    if style:find "^lines" then
      parts[#parts + 1] = path("line " .. class, line_of(series, across, up))
    end
    if style ~= "lines" then
      local steps, errors = marks_of(chart, index, across, up, tops)
      local crowded = #series > CROWD and " crowded " or " "
      parts[#parts + 1] = path((style == "bars" and "bar " or "point" .. crowded) .. class, steps)
      parts[#parts + 1] = path("error" .. crowded .. (style == "bars" and "" or class), errors)
    end
  end
  if chart.level then
    parts[#parts + 1] = path("mark d1", { ("M0 %dH%d"):format(up(chart.level.value), SIZE) })
  end
  for i, mark in ipairs(chart.marks or {}) do
    parts[#parts + 1] = path("mark d" .. i % 4, { ("M%d 0V%d"):format(across(mark.value), SIZE) })
  end
  return table.concat(parts)
end

return drawing
