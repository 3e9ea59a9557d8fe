--- A chart as part of a page. Its text is HTML, which wraps and keeps its size at any width, and
--- only its lines and bars are SVG.
local Scale = require "moonwarp.report.scale"
local drawing = require "moonwarp.report.drawing"
local extent = require "moonwarp.plot.extent"
local markup = require "moonwarp.report.markup"
local tables = require "moonwarp.util.tables"
local utf8 = require "moonwarp.util.utf8"

jit.off(true, true) -- it runs too briefly to repay compiling

---@class mw.PageChart: mw.Chart its size is the page's affair, and it has no steps
---@field note? string under the chart
---@field from? number with `to`, the least range of x
---@field to? number
---@field band? { value: number, name: string } shades x up to the value
---@field marks? { value: number, name: string }[] vertical lines
---@field stacked? boolean whether the series' bars stand on each other
---@field whole_x? boolean whether x takes only whole numbers
---@field bar_width? number in units of x

local escape = markup.escape

-- Names of categories that need more room than this are numbered instead.
local CHARACTERS_ACROSS, MOST_LINES, MOST_NUMBERS = 38, 2, 12

local LOGARITHMIC = {
  x = "<p>The horizontal axis is logarithmic.</p>",
  y = "<p>The vertical axis is logarithmic.</p>",
  xy = "<p>Both axes are logarithmic.</p>",
}

--- Nothing if there is no point to draw.
local function scales_of(chart)
  local left, right = extent(chart, 1, 1, chart.xlog)
  local bottom, top = extent(chart, 2, chart.fit_to_points and 2 or 4, chart.ylog)
  if left > right or bottom > top then return nil end
  left, right = math.min(left, chart.from or left), math.max(right, chart.to or right)
  local x = chart.categories and Scale.new(0.5, #chart.ticks + 0.5, false, 0)
    or Scale.new(left, right, chart.xlog, (chart.style == "lines" or chart.bar_width) and 0 or 0.04)
  local level = chart.level and not (chart.ylog and chart.level.value <= 0) and chart.level.value
  bottom, top = math.min(bottom, level or bottom), math.max(top, level or top)
  -- A line that comes anywhere near zero is shown from there, so that noise looks like noise.
  local from_zero = chart.style == "bars" or chart.style == "lines" and bottom < top * 0.75
  local is_grounded = from_zero and not chart.ylog and bottom >= 0 and top > 0
  if is_grounded or chart.style == "bars" and not chart.ylog then
    bottom, top = math.min(bottom, 0), math.max(top, 0)
  end
  if bottom == 0 and top == 0 then
    top, is_grounded = 1, true
  end
  local y = Scale.new(bottom, top, chart.ylog, 0.06)
  y.low = is_grounded and 0 or y.low
  x.is_whole = chart.whole_x
  x:choose_ticks(true, not chart.categories and chart.ticks or nil)
  y:choose_ticks(false)
  return x, y
end

local function tick_labels(scale, side)
  return table.concat(tables.map(scale.ticks, function(tick)
    local label = '<span style="%s:%.1f%%">%s</span>'
    return label:format(side, math.abs(100 * scale:share(tick[1])), escape(tick[2]))
  end))
end

--- The labels under the bars, and the list that explains them if they are numbers.
local function category_labels(ticks)
  local room, fits = math.floor(CHARACTERS_ACROSS / #ticks) - 1, true
  for _, tick in ipairs(ticks) do
    local text = utf8.printable(tick[2])
    fits = fits and utf8.length(text) <= room * MOST_LINES
    for word in text:gmatch "%S+" do
      fits = fits and utf8.length(word) <= room
    end
  end
  local labels, items, stride = {}, {}, math.ceil(#ticks / MOST_NUMBERS)
  for i, tick in ipairs(ticks) do
    labels[i] = ("<span>%s</span>"):format(fits and escape(tick[2]) or i % stride == 0 and i or "")
    items[i] = ("<li><strong>%d</strong> <span>%s</span></li>"):format(i, escape(tick[2]))
  end
  local row = ('<div class="categories%s">%s</div>'):format(
    fits and "" or " numbered",
    table.concat(labels)
  )
  return row, fits and "" or '<ul class="legend">' .. table.concat(items) .. "</ul>"
end

local function legend_of(chart)
  local items = {}
  local function add(class, name)
    items[#items + 1] = name
      and ('<li><i class="%s"></i><span>%s</span></li>'):format(class, escape(name))
  end
  for index, series in ipairs(chart.series) do
    add(
      (chart.style == "bars" and "bar " or chart.style == "points" and "point " or "line ")
        .. drawing.class_of(index),
      series.name
    )
  end
  add("band", chart.band and chart.band.name)
  add("mark d1", chart.level and chart.level.name)
  for i, mark in ipairs(chart.marks or {}) do
    add("mark d" .. i % 4, mark.name)
  end
  return items[1] and '<ul class="legend">' .. table.concat(items) .. "</ul>" or ""
end

local function plot_of(chart, x, y)
  local longest = 2
  for _, tick in ipairs(y.ticks) do
    longest = math.max(longest, #tick[2])
  end
  local along, key = '<div class="across">' .. tick_labels(x, "left") .. "</div>", ""
  if chart.categories then
    along, key = category_labels(chart.ticks)
  end
  local svg =
    '<svg viewBox="0 0 %d %d" preserveAspectRatio="none" role="img" aria-label="%s">%s</svg>'
  local label = escape(chart.ylabel .. " against " .. chart.xlabel)
  return table.concat {
    '<div class="y-title">' .. escape(chart.ylabel) .. "</div>",
    ('<div class="plot" style="margin-left:%dch"><div class="area">'):format(longest + 1),
    svg:format(drawing.SIZE, drawing.SIZE, label, drawing.of(chart, x, y)),
    tick_labels(y, "bottom"),
    "</div>" .. along,
    '<div class="x-title">' .. escape(chart.xlabel) .. "</div></div>",
    key .. legend_of(chart),
    LOGARITHMIC[(chart.xlog and "x" or "") .. (chart.ylog and "y" or "")] or "",
  }
end

---@param chart mw.PageChart
---@return string
return function(chart)
  local x, y = scales_of(chart)
  return table.concat {
    '<figure class="chart">',
    chart.title and "<figcaption>" .. escape(chart.title) .. "</figcaption>" or "",
    x and plot_of(chart, x, y) or "<p>" .. escape(chart.ylabel) .. " has no finite values.</p>",
    chart.note and "<p>" .. escape(chart.note) .. "</p>" or "",
    "</figure>",
  }
end
