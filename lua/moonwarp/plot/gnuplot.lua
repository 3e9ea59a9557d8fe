-- Draws a chart with gnuplot. Users' text enters the script only as octal escapes in a string,
-- and never the shell command, so that it can neither end the string nor run anything.

local errors = require "moonwarp.util.errors"
local destinations = require "moonwarp.output.destinations"
local extent = require "moonwarp.plot.extent"
local number = require "moonwarp.util.number"
local utf8 = require "moonwarp.util.utf8"

local gnuplot = {}

-- Okabe and Ito's palette, which colour-blind readers can tell apart, with grey for yellow.
local COLOURS = { "0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "888888" }
local MARKERS = { 7, 5, 9, 13, 11, 6, 4, 8 }
local TICK_BYTES, CROWD = 45, 40
local NOT_FOUND = 127 -- the shell's status
local TERMINALS = {
  svg = 'svg size %d,%d dynamic noenhanced font "sans-serif,13" background "white"',
  png = 'pngcairo size %d,%d noenhanced font "sans,11"',
  text = "dumb size %d,%d nofeed noenhanced",
}

---@alias mw.ChartStyle "lines"|"points"|"linespoints"|"steps"|"bars"

---@class mw.Series
---@field name? string
---@field [integer] number[] x and y, and optionally the two ends of an error bar

---@class mw.Chart
---@field series mw.Series[]
---@field style mw.ChartStyle
---@field width integer
---@field height integer
---@field title? string
---@field xlabel string
---@field ylabel string
---@field xlog? boolean
---@field ylog? boolean
---@field ticks? { [1]: number, [2]: string }[] labels for positions on the x axis
---@field categories? boolean whether the ticks stand at 1, 2, ... for things without an order
---@field fit_to_points? boolean whether error bars may run off the chart
---@field level? { value: number, name: string } a horizontal line

--- After `\0` gnuplot reads up to three more digits, so an escape that starts so has all three.
---@param character string
---@return string
local function escape(character)
  local byte = character:byte()
  return (byte < 64 and "\\%04o" or "\\%03o"):format(byte)
end

---@param text string
---@return string
local function quote(text) return '"' .. utf8.printable(text):gsub("[^%w ]", escape) .. '"' end

--- To gnuplot a tick's label is a format, whose result it cuts off, even inside a character.
---@param text string
---@return string
local function quote_tick(text)
  return quote((utf8.shorten(utf8.repair(text), TICK_BYTES):gsub("%%", "%%%%")))
end

--- A range with a margin, which is never empty.
---@param low number
---@param high number
---@param log boolean?
---@param margin number a share of the range
---@return number low
---@return number high
local function padded(low, high, log, margin)
  if log then
    local factor = high > low * 1.000001 and (high / low) ^ margin or 2
    return low / factor, high * factor
  end
  local size = math.max(math.abs(low), math.abs(high))
  local pad = high - low > size * 1e-9 and (high - low) * margin or size > 0 and size / 10 or 1
  return low - pad, high + pad
end

--- Gnuplot labels only powers of ten, of which a short range may hold none.
---@param low number
---@param high number
---@return string
local function log_ticks(low, high)
  if high / low > 1000 then return "" end
  local ticks = {}
  local steps = high / low > 8 and { 1, 2, 5 } or { 1, 1.5, 2, 3, 4, 5, 6, 8 }
  for decade = math.floor(math.log10(low)), math.log10(high) do
    for _, step in ipairs(steps) do
      ticks[#ticks + 1] = ("%.17e"):format(step * 10 ^ decade)
    end
  end
  return "(" .. table.concat(ticks, ", ") .. ")"
end

---@param chart mw.Chart
---@param add fun(format: string, ...)
local function add_axes(chart, add)
  local left, right = extent(chart, 1, 1, chart.xlog)
  local bottom, top = extent(chart, 2, chart.fit_to_points and 2 or 4, chart.ylog)
  if left > right or bottom > top then errors.usage "there are no finite values to plot" end
  if chart.level then top = math.max(top, chart.level.value) end
  local bars, continuous = chart.style == "bars", chart.style == "lines" or chart.style == "steps"
  if chart.categories then
    left, right = 0.4, #chart.ticks + 0.6
  else
    left, right = padded(left, right, chart.xlog, continuous and 0 or 0.04)
  end
  local floor = bars and not chart.ylog and bottom >= 0 and top > 0 and 0
  if bars and not chart.ylog then
    bottom, top = math.min(bottom, 0), math.max(top, 0)
  end
  bottom, top = padded(bottom, top, chart.ylog, 0.05)
  add("set xrange [%.17e:%.17e]\nset yrange [%.17e:%.17e]", left, right, floor or bottom, top)
  if chart.xlog then add("set logscale x\nset xtics %s", log_ticks(left, right)) end
  if chart.ylog then add("set logscale y\nset ytics %s", log_ticks(bottom, top)) end
  add("set xlabel %s\nset ylabel %s", quote(chart.xlabel), quote(chart.ylabel))
  add 'set tics nomirror\nset format xy "%%.10g"\nset border 3'
  if not chart.ticks then return end
  local ticks, longest = {}, 0
  for i, tick in ipairs(chart.ticks) do
    ticks[i] = ("%s %.17e"):format(quote_tick(tick[2]), tick[1])
    longest = math.max(longest, #tick[2])
  end
  local crowded = longest * #ticks > 64
  add("set xtics (%s) %s", table.concat(ticks, ", "), crowded and "rotate by 35 right" or "")
end

--- Adds a series' data, and returns the clauses of `plot` that draw it.
---@param chart mw.Chart
---@param index integer
---@param text boolean whether the terminal has only characters
---@param add fun(format: string, ...)
---@return string
local function add_series(chart, index, text, add)
  local series, width, has_bars = chart.series[index], 0.8 / #chart.series, false
  local shift = chart.style == "bars" and (index - (#chart.series + 1) / 2) * width or 0
  add("$s%d << END", index)
  for _, point in ipairs(series) do
    local x, y, low, high = point[1] + shift, point[2], point[3], point[4]
    if number.is_finite(x) and number.is_finite(y) then
      has_bars = has_bars or low ~= nil
      if low and chart.ylog then low = math.max(low, y * 1e-9) end
      add("%.17g %.17g %.17g %.17g", x, y, low or y, high or y)
    else
      add "" -- a gap in the line
    end
  end
  add "END"

  local slot, style = (index - 1) % #COLOURS + 1, chart.style
  local colour = text and "" or (' linecolor rgb "#%s"'):format(COLOURS[slot])
  local look = style == "bars" and "boxes fill solid 0.75 noborder" or style
  if not text and style ~= "bars" then
    look = look .. " linewidth 1.6 dashtype " .. math.ceil(index / #COLOURS)
  end
  if not text and style:find "points" then
    look = ("%s pointtype %d pointsize %g"):format(
      look,
      MARKERS[slot],
      #series > CROWD and 0.4 or 0.7
    )
  end
  add("set boxwidth %.17e absolute", width * 0.92)
  local title = series.name and "title " .. quote((text and " " or "") .. series.name) or "notitle"
  local clause = ("$s%d using 1:2 with %s%s %s"):format(index, look, colour, title)
  if not has_bars then return clause end
  if style == "bars" then colour = ' linecolor rgb "#222222"' end
  if #series > CROWD then colour = colour:gsub("#", "#B0") end -- mostly transparent
  return ("%s, $s%d using 1:2:3:4 with yerrorbars pointtype -1%s notitle"):format(
    clause,
    index,
    colour
  )
end

---@param chart mw.Chart
---@param format "svg"|"png"|"text"
---@return string
local function script_of(chart, format)
  local lines, clauses = {}, {}
  local function add(text, ...) lines[#lines + 1] = text:format(...) end
  add("set encoding utf8\nset terminal " .. TERMINALS[format], chart.width, chart.height)
  if chart.title then add("set title %s", quote(chart.title)) end
  add_axes(chart, add)
  add(
    "set key %s Left reverse samplen 2\nset pointintervalbox 1e-6",
    format == "text" and "below" or "above left"
  )
  if format ~= "text" then add 'set grid ytics linetype 1 linecolor rgb "#E4E4E4"\nset tics out' end
  if format == "text" then
    -- This terminal cannot turn text, and a label beside the axis would take the chart's room.
    add("unset ylabel\nset tics scale 0\nset tmargin %d", chart.title and 4 or 2)
    add("set label %s at screen 0, graph 1 offset 1, 1", quote(chart.ylabel))
  end
  for index = 1, #chart.series do
    clauses[index] = add_series(chart, index, format == "text", add)
  end
  if chart.level then
    local clause = '%.17e with lines dashtype 2 linecolor rgb "#555555" title %s'
    clauses[#clauses + 1] = clause:format(chart.level.value, quote(chart.level.name))
  end
  add("plot %s\n", table.concat(clauses, ", "))
  return table.concat(lines, "\n")
end

--- Returns what gnuplot printed, with three digits of its status at the end, and its messages. The
--- picture comes through a pipe, since gnuplot passes over a failed write to a file.
---@param script string
---@param input string a scratch file
---@param log string another
---@return string output
---@return string messages
local function run(script, input, log)
  destinations.write(input, script)
  local line = "gnuplot -d %s </dev/null 2>%s; printf %%03d $?"
  local pipe = assert(io.popen(line:format(input, log)))
  local output = pipe:read "*a"
  pipe:close()
  return output, require("moonwarp.util.text").read(log) or ""
end

--- The picture's bytes. Raises if gnuplot is missing or fails.
---@param chart mw.Chart
---@param format "svg"|"png"|"text"
---@return string
function gnuplot.render(chart, format)
  local script = script_of(chart, format)
  local input, log = os.tmpname(), os.tmpname()
  local ok, output, messages = pcall(run, script, input, log)
  os.remove(input)
  os.remove(log)
  if not ok then error(output, 0) end
  local status = tonumber(output:sub(-3))
  if status == 0 then return output:sub(1, -4) end
  if status == NOT_FOUND then
    errors.fail "charts need gnuplot, which is not installed (on Debian: gnuplot-nox)"
  end
  errors.fail("gnuplot failed: %s", messages:match "([^\n]*%S)%s*$" or "no message")
end

return gnuplot
