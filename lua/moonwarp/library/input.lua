--- Reads a model's input files, however an editor or a spreadsheet saved them.
local errors = require "moonwarp.util.errors"
local fields = require "moonwarp.util.fields"
local params = require "moonwarp.model.params"
local text = require "moonwarp.util.text"
local values = require "moonwarp.util.values"

local next = require("moonwarp.util.standard").next

local input = {}

local TYPES = { string = true, number = true, time = true }
-- Other ways to write a missing number, such as None, are as likely to be meant as text.
local MISSING_TEXT =
  { NA = true, ["N/A"] = true, ["#N/A"] = true, ["<NA>"] = true, NULL = true, ["\\N"] = true }

---@class mw.TextOptions
---@field encoding? "latin1" for the bytes that are not UTF-8

---@class mw.CsvOptions: mw.TextOptions
---@field header? string[] the columns' names, for a file that does not give them
---@field dates? "dmy"|"mdy"|"ymd" the order in a date such as 01/02/03
---@field comments? boolean

local function check_options(where, options, of_table)
  local rules = require "moonwarp.util.rules"
  local allowed = { encoding = rules.one_of "latin1" }
  if of_table then
    allowed.header = rules.list("a list of the columns' names", rules.TEXT)
    allowed.dates, allowed.comments = rules.one_of("dmy", "mdy", "ymd"), rules.BOOLEAN
  end
  rules.check(where, options, allowed)
end

local function read(where, path, encoding)
  if type(path) ~= "string" then
    error(where .. " needs a file's path, not " .. errors.show(path), 3)
  end
  local content, problem = text.read(path, encoding ~= nil)
  if not content then error(problem, 0) end
  return encoding and require("moonwarp.util.utf8").repair(content) or content
end

--- A file's contents as UTF-8 with `\n` line ends. Raises if it cannot be read as text.
---@param path string
---@param options? mw.TextOptions
---@return string
function input.read_text(path, options)
  -- A number here is what `gsub` returns after a path.
  if options == nil or type(options) == "number" then return (read("mw.read_text", path)) end
  check_options("mw.read_text", options)
  return (read("mw.read_text", path, options.encoding))
end

---@class mw.CsvColumn
---@field name string
---@field param mw.Param
---@field optional boolean

---@param columns table<string, string|mw.Param>
---@return mw.CsvColumn[] in order of name
local function describe(columns)
  if type(columns) ~= "table" or next(columns) == nil then
    error("mw.read_csv needs a table of columns, such as { birds = 'number' }", 0)
  end
  local list = {}
  for name, kind in pairs(columns) do
    local base = type(kind) == "string" and kind:gsub("%?$", "")
    local param = TYPES[base] and { type = base } or kind
    if type(name) ~= "string" or param == kind and getmetatable(kind) ~= params then
      error("mw.read_csv: each column's name needs 'time', 'string', 'number' or an mw.param", 0)
    end
    list[#list + 1] =
      { name = name, param = param, optional = base and base ~= kind or param.default ~= nil }
  end
  table.sort(list, function(a, b) return a.name < b.name end)
  return list
end

--- Where the line has each column, and the names of the required ones that it lacks. A column that
--- it has twice is at `false`.
local function match_header(cells, columns)
  local places, missing = {}, {}
  for place, cell in ipairs(cells) do
    local heading = fields.heading(cell)
    places[heading] = places[heading] == nil and place
  end
  local found = {}
  for i, column in ipairs(columns) do
    found[i] = places[fields.heading(column.name)]
    if found[i] == nil and not column.optional then missing[#missing + 1] = column.name end
  end
  return found, missing
end

--- The place of each column in a row.
local function find_places(reader, columns, header)
  local fewest
  local function accept(cells, _, line)
    local places, missing = match_header(cells, columns)
    if missing[1] and (not fewest or #missing < #fewest) then fewest = missing end
    if missing[1] or not next(places) then return nil end
    for i, column in ipairs(columns) do
      if places[i] == false then reader:refuse(line, "two columns are headed '%s'", column.name) end
    end
    return places
  end
  if header then reader:set_header(header) end
  local places = header and accept(header, nil, reader.line)
    or not header and reader:find_header(accept, #columns == 1)
  if places then return places end
  local names = table.concat(fewest or { columns[1].name }, "', '")
  if header then error(("mw.read_csv: header lacks the column '%s'"):format(names), 0) end
  local hint = #(fewest or columns) == #columns and "; if the file has none, set header = { names }"
    or ""
  error(("%s: no header line has the column '%s'%s"):format(reader.path, names, hint), 0)
end

local booleans = { ["true"] = true, yes = true, ["1"] = true }
booleans["false"], booleans.no, booleans["0"] = false, false, false

--- Text is missing only where that is allowed, since NA is also a country's code.
local function is_missing(cell, column, record)
  if column.param.type ~= "string" and (column.param.type or column.optional) then
    return fields.is_missing(cell)
  end
  return column.optional and MISSING_TEXT[cell] and not record:find('"' .. cell .. '"', 1, true)
end

local function to_value(reader, cell, column, record, order)
  local param = column.param
  if cell == "" then return param.default, not column.optional and "is empty" or nil end
  for _, choice in ipairs(param.choices or {}) do
    if tostring(choice) == cell then return choice end
  end
  if is_missing(cell, column, record) then
    return param.default,
      not column.optional and fields.excerpt(cell) .. " is a missing value" or nil
  end
  local value, problem = cell, nil
  if param.type == "time" then
    value, problem = require("moonwarp.util.dates").parse(cell, order)
  elseif param.type == "number" then
    value, problem = fields.decimal(cell, reader.separator)
  elseif param.type == "boolean" and booleans[cell:lower()] ~= nil then
    value = booleans[cell:lower()]
  end
  if problem then return nil, fields.excerpt(cell) .. " " .. problem end
  return value, param.type ~= "time" and values.problem(param, value) or nil
end

--- Reads a column's dates in the order that one of them shows, as 25/03/2024 does.
local function settle_dates(reader, name, rows, lines)
  local shown_at, first = {}, nil
  for i, row in ipairs(rows) do
    local readings = row[name]
    if type(readings) == "table" then
      local only = not readings.mdy and "dmy" or not readings.dmy and "mdy"
      first = first or lines[i]
      if only then shown_at[only] = shown_at[only] or lines[i] end
    end
  end
  if shown_at.dmy and shown_at.mdy then
    reader:refuse(
      shown_at.mdy,
      "%s has the month first, but on line %d the day",
      name,
      shown_at.dmy
    )
  elseif first and not (shown_at.dmy or shown_at.mdy) then
    reader:refuse(
      first,
      '%s could have the day or the month first; set dates = "dmy" or "mdy"',
      name
    )
  end
  for _, row in ipairs(rows) do
    if type(row[name]) == "table" then row[name] = row[name][shown_at.dmy and "dmy" or "mdy"] end
  end
end

--- The rows of a CSV file, holding the columns asked for. Raises at the first value that does not
--- fit its column.
---@param path string
---@param columns table<string, string|mw.Param>
---@param options? mw.CsvOptions
---@return table<string, any>[] rows
---@return integer[] lines each row's line in the file
function input.read_csv(path, columns, options)
  if options ~= nil then check_options("mw.read_csv", options, true) end
  options = options or {}
  local wanted = describe(columns)
  local content = read("mw.read_csv", path, options.encoding)
  local reader = require("moonwarp.library.csv_reader").new(path, content, options.comments)
  local places = find_places(reader, wanted, options.header)
  local rows, lines = reader:rows(function(cells, record)
    local row = {}
    for i, column in ipairs(wanted) do
      local value, problem = to_value(reader, cells[places[i]] or "", column, record, options.dates)
      if problem then return nil, column.name .. " " .. problem end
      row[column.name] = value
    end
    return row
  end)
  for _, column in ipairs(wanted) do
    if column.param.type == "time" then settle_dates(reader, column.name, rows, lines) end
  end
  return rows, lines
end

return input
