-- A report's sections as one page that needs no other file and runs no script.

local gnuplot = require "moonwarp.plot.gnuplot"
local layout = require "moonwarp.experiment.report.layout"
local utf8 = require "moonwarp.util.utf8"

local MOST_OPEN_ROWS, MOST_CHARTS = 40, 24

local HEAD = [[
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: #fff;
  max-width: 76rem; margin: 2rem auto; padding: 0 1.25rem; }
h1 { font-size: 1.7rem; margin: 0 0 .5rem; }
h2 { font-size: 1.2rem; margin: 2.2rem 0 .5rem; border-bottom: 1px solid #d8dde3; }
h1, h2, p { overflow-wrap: anywhere; }
p { margin: .2rem 0; }
.warning { border-left: 4px solid #d55e00; padding-left: 1rem; }
.body { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: flex-start;
  margin-top: .8rem; }
.table { overflow-x: auto; max-width: 100%%; }
details.table { flex-basis: 100%%; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .65rem; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid #8a939e; }
tbody tr:nth-child(even) { background: #f4f6f8; }
.right { text-align: right; white-space: nowrap; }
summary { cursor: pointer; color: #0072b2; }
figure { margin: 0; width: 36rem; max-width: 100%%; }
svg { display: block; width: 100%%; height: auto; }
</style>
</head>
<body>
]]

local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

---@param text string
---@return string
local function escape(text) return (utf8.printable(text):gsub('[&<>"]', ENTITIES)) end

---@param section mw.Section
---@return string
local function table_of(section)
  local columns = layout.columns(section)
  local function line(row, tag)
    local cells = {}
    for i, column in ipairs(columns) do
      local class = column.right and ' class="right"' or ""
      cells[i] = ("<%s%s>%s</%s>"):format(tag, class, escape(row[column.index]), tag)
    end
    return "<tr>" .. table.concat(cells) .. "</tr>"
  end
  local lines = {}
  for i, row in ipairs(section.rows) do
    lines[i] = line(row, "td")
  end
  local markup = "<table><thead>%s</thead><tbody>\n%s\n</tbody></table>"
  markup = markup:format(line(section.header, "th"), table.concat(lines, "\n"))
  if #lines <= MOST_OPEN_ROWS then return '<div class="table">' .. markup .. "</div>" end
  return ('<details class="table"><summary>Table of %d rows</summary>%s</details>'):format(
    #lines,
    markup
  )
end

--- Ids are made the chart's own, and gnuplot's tooltips, which name its internals, are removed.
--- Only tags are touched: gnuplot escapes `<` in text.
---@param chart mw.Chart
---@param serial integer
---@return string
local function figure_of(chart, serial)
  local svg = gnuplot.render(chart, "svg"):match "<svg.*</svg>"
  svg = svg:gsub("<title>.-</title>", ""):gsub("<desc>.-</desc>", ""):gsub("<[^>]*>", function(tag)
    local prefix = "%1c" .. serial .. "-"
    return (tag:gsub("( id=['\"])", prefix):gsub("(href=['\"]#)", prefix):gsub("(url%(#)", prefix))
  end)
  local label = escape(chart.ylabel .. " against " .. chart.xlabel)
  return ('<figure role="img" aria-label="%s">%s</figure>'):format(label, svg)
end

---@param sections mw.Section[] the first one's title is the page's
---@return string
return function(sections)
  local parts, serial = { HEAD:format(escape(sections[1].title)) }, 0
  local function add(text, ...) parts[#parts + 1] = text:format(...) end
  for i, section in ipairs(sections) do
    local level, charts = math.min(i, 2), section.charts or {}
    add("<section%s>", section.warning and ' class="warning"' or "")
    add("<h%d>%s</h%d>", level, escape(section.title), level)
    for _, note in ipairs(section.notes) do
      add("<p>%s</p>", escape(note))
    end
    if #charts > MOST_CHARTS then add("<p>The first %d of %d charts.</p>", MOST_CHARTS, #charts) end
    add '<div class="body">'
    for k = 1, math.min(#charts, MOST_CHARTS) do
      serial = serial + 1
      add("%s", figure_of(charts[k], serial))
    end
    if section.rows then add("%s", table_of(section)) end
    add "</div></section>"
  end
  add "</body>\n</html>\n"
  return table.concat(parts, "\n")
end
