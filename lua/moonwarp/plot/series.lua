-- Turns the shapes of data that `mw.plot` takes into series of points.

local errors = require "moonwarp.util.errors"
local next = require("moonwarp.util.standard").next
local number = require "moonwarp.util.number"
local statistics = require "moonwarp.util.statistics"
local tables = require "moonwarp.util.tables"

local series = {}

local CONFIDENCE = 0.95

---@class mw.Plotted
---@field series mw.Series[]
---@field xlabel string
---@field ylabel string
---@field ticks? { [1]: number, [2]: string }[] if x is text

---@param value any
---@return string
local function label(value)
  return type(value) == "number" and number.format(value) or tostring(value)
end

---@param name string?
---@param list any numbers, or pairs of numbers
---@return mw.Series
local function from_list(name, list)
  local where = name and ("series '%s'"):format(name) or "the series"
  if not tables.is_list(list) then errors.usage("mw.plot: %s must be a list", where) end
  local points = { name = name }
  for i, item in ipairs(list) do
    local point = type(item) == "table" and { item[1], item[2] } or { i, item }
    if type(point[1]) ~= "number" or type(point[2]) ~= "number" then
      errors.usage("mw.plot: item %d of %s is neither a number nor a pair of numbers", i, where)
    end
    points[i] = point
  end
  return points
end

--- One point for each x, in the order of x.
---@param points mw.Series
---@param how "sum"|"mean"
---@return mw.Series
local function combined(points, how)
  local placed = tables.map(points, function(p) return p[1] == p[1] and p or nil end)
  local merged = tables.map(tables.group(placed, function(p) return p[1] end), function(group)
    local values, sum = tables.map(group, function(p) return p[2] end), 0
    for _, y in ipairs(values) do
      sum = sum + y
    end
    if how == "sum" then return { group[1][1], sum } end
    local summary = statistics.summary(values, CONFIDENCE)
    return { group[1][1], summary.mean, summary.low, summary.high }
  end)
  table.sort(merged, function(a, b) return a[1] < b[1] end)
  merged.name = points.name
  return merged
end

--- The columns to draw, and the one along the x axis.
---@param rows table[]
---@param columns string[]? in their order, where they have one
---@param options mw.PlotOptions
---@return string x
---@return string[] ys
local function choose_columns(rows, columns, options)
  local numeric = {}
  for i, row in ipairs(rows) do
    if type(row) ~= "table" then
      errors.usage("mw.plot: item %d is %s, not a row like the first", i, errors.show(row))
    end
    for column, value in pairs(row) do
      numeric[tostring(column)] = numeric[column] or type(value) == "number"
    end
  end
  local x = options.x or numeric.time ~= nil and "time" or columns and columns[1]
  columns = columns or tables.sorted_keys(numeric)
  local known = table.concat(columns, ", ")
  if not x then errors.usage("mw.plot: name the x column; the columns are %s", known) end
  local ys = type(options.y) == "string" and { options.y }
    or options.y
    or tables.map(columns, function(column)
      if column == x or column == options.by or column:lower() == "lp" then return nil end
      -- Text of digits and signs is a number in a form that we cannot read.
      if numeric[column] or tostring(rows[1][column]):find "^%A*%d%A*$" then return column end
    end)
  ---@cast ys string[]
  if #ys == 0 then errors.usage("mw.plot: no column has numbers to draw against %s", x) end
  for _, column in ipairs { x, options.by or x, unpack(ys) } do
    if numeric[column] == nil then
      errors.usage("mw.plot: there is no column '%s'; the columns are %s", tostring(column), known)
    end
  end
  return x, ys
end

--- Where each row stands on the x axis. Text gets the places 1, 2, ... as it first appears.
---@param rows table[]
---@param x string
---@param style mw.ChartStyle?
---@return fun(value: any): number
---@return { [1]: number, [2]: string }[]? ticks
local function x_axis(rows, x, style)
  local ticks, place, text, has_number = {}, {}, nil, false
  for _, row in ipairs(rows) do
    has_number = has_number or type(row[x]) == "number"
    text = text or row[x] ~= nil and type(row[x]) ~= "number" and label(row[x])
  end
  if text and has_number and style ~= "bars" then
    errors.usage("mw.plot: column %s holds '%s' among numbers; only bars can show that", x, text)
  end
  local function position(value)
    if not text then return value end
    local name = label(value)
    if not place[name] then
      place[name] = #ticks + 1
      ticks[#ticks + 1] = { place[name], name }
    end
    return place[name]
  end
  return position, text and ticks or nil
end

---@param rows table[]
---@param columns string[]?
---@param options mw.PlotOptions
---@return mw.Plotted
local function from_rows(rows, columns, options)
  local x, ys = choose_columns(rows, columns, options)
  local position, ticks = x_axis(rows, x, options.style)
  local plotted = { series = {}, xlabel = x, ylabel = #ys == 1 and ys[1] or "value", ticks = ticks }
  local function group_of(row)
    return options.by and options.by .. " = " .. label(row[options.by]) or ""
  end
  for _, group in ipairs(tables.group(rows, group_of)) do
    for _, y in ipairs(ys) do
      local points = tables.map(group, function(row)
        if row[x] == nil or row[y] == nil then return nil end
        if type(row[y]) ~= "number" then
          errors.usage("mw.plot: column %s holds '%s', which is not a number", y, tostring(row[y]))
        end
        return { position(row[x]), row[y] }
      end)
      local name = options.by and group_of(group[1])
      points.name = #ys > 1 and (name and y .. ", " .. name or y) or name
      table.insert(plotted.series, options.combine and combined(points, options.combine) or points)
    end
  end
  return plotted
end

---@param data any
---@param options mw.PlotOptions
---@return mw.Plotted
function series.from(data, options)
  if type(data) == "string" then
    local rows, columns = require "moonwarp.plot.read_csv"(data)
    return from_rows(rows, columns, options)
  end
  if type(data) ~= "table" or next(data) == nil then
    errors.usage "mw.plot needs a list of numbers, pairs or rows, named lists, or a CSV file's path"
  end
  if type(data[1]) == "table" and data[1][1] == nil then return from_rows(data, nil, options) end
  if options.x or options.y or options.by then
    errors.usage "mw.plot: x, y and by name columns, and only rows and CSV files have those"
  end

  local list = {}
  if data[1] ~= nil then
    list[1] = from_list(nil, data)
  elseif tables.is_list(data.x) and tables.is_list(data.y) then
    if #data.x ~= #data.y then
      errors.usage("mw.plot: x has %d values and y has %d", #data.x, #data.y)
    end
    list[1] = from_list(nil, tables.map(data.x, function(x, i) return { x, data.y[i] } end))
  else
    for name, values in pairs(data) do
      list[#list + 1] = from_list(label(name), values)
    end
    table.sort(list, function(a, b) return a.name < b.name end)
  end
  if options.combine then
    list = tables.map(list, function(points) return combined(points, options.combine) end)
  end
  return { series = list, xlabel = "x", ylabel = "y" }
end

return series
