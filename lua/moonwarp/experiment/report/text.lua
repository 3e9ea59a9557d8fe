-- A report's sections as plain text.

local layout = require "moonwarp.report.layout"
local tables = require "moonwarp.util.tables"
local utf8 = require "moonwarp.util.utf8"

local MOST_ROWS, SAMPLE_ROWS, LINE_WIDTH = 100, 10, 100

local plain = utf8.printable -- control characters would reach the terminal as commands

---@param lines string[]
---@param text string
local function add_wrapped(lines, text)
  local line
  for word in plain(text):gmatch "%S+" do
    if line and #line + #word >= LINE_WIDTH then
      lines[#lines + 1], line = line, nil
    end
    line = line and line .. " " .. word or word
  end
  lines[#lines + 1] = line
end

---@param lines string[]
---@param section mw.Section
local function add_table(lines, section)
  local rows = { tables.map(section.header, plain) }
  for i = 1, #section.rows > MOST_ROWS and SAMPLE_ROWS or #section.rows do
    rows[i + 1] = tables.map(section.rows[i], plain)
  end
  local columns = layout.columns(section)
  for _, column in ipairs(columns) do
    column.width = 0
    for _, row in ipairs(rows) do
      column.width = math.max(column.width, utf8.length(row[column.index]))
    end
  end
  for _, row in ipairs(rows) do
    local cells = tables.map(columns, function(column)
      local cell = row[column.index]
      local padding = (" "):rep(column.width - utf8.length(cell))
      return column.right and padding .. cell or cell .. padding
    end)
    lines[#lines + 1] = ("  " .. table.concat(cells, "  ")):match "^(.*%S)"
  end
  if #section.rows > MOST_ROWS then
    lines[#lines + 1] = ("  ... and %d more rows in the report's page"):format(
      #section.rows - SAMPLE_ROWS
    )
  end
end

---@param sections mw.Section[]
---@return string
return function(sections)
  local lines = {}
  for _, section in ipairs(sections) do
    if not section.page_only then
      lines[#lines + 1] = (#lines > 0 and "\n" or "") .. plain(section.title)
      lines[#lines + 1] = ("-"):rep(utf8.length(plain(section.title)))
      for _, note in ipairs(section.notes) do
        add_wrapped(lines, note)
      end
      if section.rows then add_table(lines, section) end
    end
  end
  return table.concat(lines, "\n") .. "\n"
end
