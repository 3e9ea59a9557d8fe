-- `mw.plot`: a quick look at a series, at rows or at a CSV file, in the terminal or as a picture.

local errors = require "moonwarp.util.errors"
local destinations = require "moonwarp.output.destinations"
local gnuplot = require "moonwarp.plot.gnuplot"
local rules = require "moonwarp.util.rules"
local series = require "moonwarp.plot.series"

---@class mw.PlotOptions
---@field output? string a file ending in .svg, .png or .txt; without it, the terminal
---@field x? string the column along the x axis
---@field y? string|string[] the columns to draw
---@field by? string a column with one series for each of its values
---@field combine? "sum"|"mean" of the values that share an x
---@field style? mw.ChartStyle
---@field log? "x"|"y"|"xy"
---@field title? string
---@field xlabel? string
---@field ylabel? string
---@field width? integer in pixels, or in characters
---@field height? integer

local NAMES = rules.list("", rules.TEXT)
local OPTIONS = {
  output = rules.TEXT,
  x = rules.TEXT,
  y = rules.new(
    "a column's name or a list of them",
    function(value) return type(value) == "string" or NAMES.accepts(value) end
  ),
  by = rules.TEXT,
  combine = rules.one_of("sum", "mean"),
  style = rules.one_of("lines", "points", "linespoints", "steps", "bars"),
  log = rules.one_of("x", "y", "xy"),
  title = rules.TEXT,
  xlabel = rules.TEXT,
  ylabel = rules.TEXT,
  width = rules.whole_from(20),
  height = rules.whole_from(10),
}
local FORMATS = { svg = "svg", png = "png", txt = "text" }
local MOST_CATEGORIES = 60

--- Lines, unless x goes back or stands still, which would make a scribble.
---@param plotted mw.Plotted
---@return mw.ChartStyle
local function default_style(plotted)
  local longest = 0
  for _, points in ipairs(plotted.series) do
    longest = math.max(longest, #points)
    for i = 2, #points do
      if points[i][1] <= points[i - 1][1] then return "points" end
    end
  end
  return plotted.ticks and "bars" or longest == 1 and "points" or "lines"
end

--- Draws numbers, rows or a CSV file, as text or to an image file.
---@param data number[]|number[][]|table[]|table<string, number[]>|string
---@param options? mw.PlotOptions
local function plot(data, options)
  options = options or {}
  rules.check("mw.plot", options, OPTIONS)
  local format = FORMATS[(options.output or ".txt"):lower():match "%.(%w+)$"]
  if not format then errors.usage "mw.plot: output must end in .svg, .png or .txt" end
  local plotted, log = series.from(data, options), options.log or ""
  if plotted.ticks and (#plotted.ticks > MOST_CATEGORIES or log:find "x") then
    local message = "mw.plot: column %s holds text such as '%s', where numbers are needed"
    errors.usage(message, plotted.xlabel, plotted.ticks[1][2])
  end

  local picture = gnuplot.render({
    series = plotted.series,
    ticks = plotted.ticks,
    categories = plotted.ticks ~= nil,
    style = options.style or default_style(plotted),
    title = options.title,
    xlabel = options.xlabel or plotted.xlabel,
    ylabel = options.ylabel or plotted.ylabel,
    xlog = log:find "x" ~= nil,
    ylog = log:find "y" ~= nil,
    width = options.width or format == "text" and 79 or 800,
    height = options.height or format == "text" and 24 or 500,
  }, format)
  if format == "text" then picture = picture:gsub(" +\n", "\n"):match "^\n*(.*%S)" .. "\n" end
  destinations.write(options.output or "-", picture)
end

return plot
