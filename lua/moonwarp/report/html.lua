--- A report's sections as one page that needs no other file: a run's or a sweep's. Only a map
--- brings a script.
local chart = require "moonwarp.report.chart"
local errors = require "moonwarp.util.errors"
local layout = require "moonwarp.report.layout"
local markup = require "moonwarp.report.markup"
local text = require "moonwarp.util.text"

---@class mw.Section
---@field title string
---@field notes string[]
---@field header? string[]
---@field rows? string[][]
---@field charts? mw.PageChart[]
---@field most_charts? integer to draw; 24 by default
---@field warning? boolean
---@field page_only? boolean whether a sweep's text leaves it out
---@field facts? [string, string][] names and values, for the page
---@field command? string likewise
---@field map? table likewise; what map.js draws
---@field frames? string the map's, in base 64

local escape = markup.escape

local MOST_OPEN_ROWS, MOST_CHARTS = 40, 24

-- The policy lets the page load nothing, whatever it holds.
local HEAD = [[
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>%s</title>
<style>
%s</style>
</head>
<body>
]]

local MAP = [[
<figure class="map" data-frames="%s">
<div class="controls"><button type="button">Play</button>
<input type="range" min="0" aria-label="time"><output></output></div>
<canvas role="img" aria-label="%s"></canvas>
<div class="key"><ul class="legend"></ul><p class="pointed" aria-live="polite"></p></div>
<noscript>The map needs JavaScript.</noscript>
<script type="application/json">%s</script>
</figure>]]

local folder = debug.getinfo(1, "S").source:match "^@(.*/)"

--- A file that is installed beside this one.
local function asset(name)
  return text.read(folder .. name) or errors.fail("cannot read %s%s", folder, name)
end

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
  local html = "<table><thead>%s</thead><tbody>\n%s\n</tbody></table>"
  html = html:format(line(section.header, "th"), table.concat(lines, "\n"))
  if #lines <= MOST_OPEN_ROWS then return '<div class="table">' .. html .. "</div>" end
  return ('<details class="table"><summary>Table of %d rows</summary>%s</details>'):format(
    #lines,
    html
  )
end

---@param section mw.Section
---@param add fun(format: string, ...)
local function add_body(section, add)
  local charts, most = section.charts or {}, section.most_charts or MOST_CHARTS
  if section.facts then
    add '<dl class="facts">'
    for _, fact in ipairs(section.facts) do
      add("<div><dt>%s</dt><dd>%s</dd></div>", escape(fact[1]), escape(fact[2]))
    end
    add "</dl>"
  end
  if section.command then add("<pre>%s</pre>", escape(section.command)) end
  if section.map then add(MAP, section.frames, escape(section.title), markup.json(section.map)) end
  if #charts > most then add("<p>The first %d of %d charts.</p>", most, #charts) end
  if charts[1] then
    add '<div class="charts">'
    for i = 1, math.min(#charts, most) do
      add("%s", chart(charts[i]))
    end
    add "</div>"
  end
  if section.rows then add("%s", table_of(section)) end
end

---@param sections mw.Section[] the first one's title is the page's
---@return string
return function(sections)
  local parts, has_maps = { HEAD:format(escape(sections[1].title), asset "style.css") }, false
  local function add(format, ...) parts[#parts + 1] = format:format(...) end
  for i, section in ipairs(sections) do
    local level = math.min(i, 2)
    add("<section%s>", section.warning and ' class="warning"' or "")
    add("<h%d>%s</h%d>", level, escape(section.title), level)
    for _, note in ipairs(section.notes) do
      add("<p>%s</p>", escape(note))
    end
    add_body(section, add)
    add "</section>"
    has_maps = has_maps or section.map ~= nil
  end
  if has_maps then
    add('<script type="module">\n%s%s</script>', asset "graph_layout.js", asset "map.js")
  end
  add "</body>\n</html>\n"
  return table.concat(parts, "\n")
end
