-- Looks for signs that an edge list is not what it seems. A file that could well be something else
-- is rejected, one that probably is not gets a warning, and each message names the option to set.

local EdgeRows = require "moonwarp.topology.edge_rows"
local edge_headings = require "moonwarp.topology.edge_headings"
local edge_layout = require "moonwarp.topology.edge_layout"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

local edge_doubts = {}

local SAMPLE_ROWS = 20000
local COLUMNS_HINT = edge_layout.COLUMNS_HINT

---@class mw.ValueSet
---@field [integer] string|number in order of first appearance
---@field has table<string|number, boolean>

---@class mw.ColumnSurvey
---@field [integer] mw.ValueSet of the two ends, and of the third column
---@field size integer rows
---@field same integer[] for each end, the rows in which it equals the third column
---@field words integer rows whose third column is text
---@field wordy? { line: integer, text: string } the first of those
---@field has_dictionary? string whether one of those has NetworkX's attributes
---@field ragged? boolean whether the number of columns varies

--- The share of the values in either set that are in both (Jaccard's index).
---@param a mw.ValueSet
---@param b mw.ValueSet
---@return number
local function likeness(a, b)
  local both = 0
  for _, value in ipairs(a) do
    both = both + (b.has[value] and 1 or 0)
  end
  return both / math.max(#a + #b - both, 1)
end

--- Surveys up to `most` rows of the two ends and the column after them.
---@param content string
---@param layout mw.EdgeLayout
---@param most number
---@return mw.ColumnSurvey
local function survey(content, layout, most)
  local rows = EdgeRows.new(content, layout)
  local scanner = rows.scanner
  ---@type mw.ColumnSurvey
  local seen = { size = 0, same = { 0, 0 }, words = 0, { has = {} }, { has = {} }, { has = {} } }
  local function value_of(i)
    local column, set = layout.from + i - 1, seen[i]
    local value = scanner:number(column) or scanner:text(column)
    if value and not set.has[value] then
      set.has[value], set[#set + 1] = true, value
    end
    return value
  end
  while seen.size < most and rows:next() do
    local first, second, third = value_of(1), value_of(2), value_of(3)
    seen.size = seen.size + 1
    seen.same[1], seen.same[2] =
      seen.same[1] + (first == third and 1 or 0), seen.same[2] + (second == third and 1 or 0)
    if type(third) == "string" and not third:find "^[-+]?%d+,%d+$" then
      seen.words, seen.wordy =
        seen.words + 1, seen.wordy or { line = scanner.line, text = scanner:whole_line() }
      seen.has_dictionary = seen.has_dictionary or rows.dictionary
    end
    seen.ragged = seen.ragged or scanner.count ~= layout.columns
  end
  return seen
end

--- The two ends of edges are drawn from the same nodes, and are seldom equal. Returns the column
--- (1 or 2) that goes with the third in that way far better than with the other, if one does.
---@param seen mw.ColumnSurvey
---@param least number the likeness that it must have
---@return integer?
local function better_partner(seen, least)
  local usual = likeness(seen[1], seen[2])
  for column = 2, seen.words == seen.size and 1 or 2, -1 do
    local other = likeness(seen[column], seen[3])
    if
      seen.size > 2
      and other >= least
      and other > 3 * usual
      and seen.same[column] < seen.size / 10
    then
      return column
    end
  end
  return nil
end

---@param value string|number|nil
---@return boolean|integer|nil
local function is_date_or_time(value)
  return type(value) == "string"
    and (
      value:find "^%d+[-/.]%d+[-/.]%d+%f[^%d.]" and not value:find "^%d+%.%d+%.%d+%."
      or value:find "^%d%d?:%d%d[:.%d]*$"
    )
end

--- Checks that the first two columns are the ends, where nothing said so.
---@param content string
---@param layout mw.EdgeLayout
---@param builder mw.Builder
function edge_doubts.check_columns(content, layout, builder)
  if layout.settled or layout.columns <= layout.to or builder.facts.sides_from_first_id then
    return
  end
  local seen = survey(content, layout, SAMPLE_ROWS)
  local first, second = seen[1][1], seen[2][1]
  if is_date_or_time(first) and not seen[2].has[first] and likeness(seen[1], seen[2]) == 0 then
    reject(
      layout.start,
      "%s looks like a time, not a node; %s",
      fields.excerpt(first --[[@as string]]),
      COLUMNS_HINT
    )
  end
  local column = better_partner(seen, seen.size < SAMPLE_ROWS and 0.5 or 0.01)
  if column and seen.size == SAMPLE_ROWS then
    column = better_partner(survey(content, layout, math.huge), 0.5)
  end
  if column then
    local from, to = layout.from + column - 1, layout.to + 1
    local message = "columns %d and %d look more like the ends than %d and %d do; "
      .. "set columns = { %d, %d } or { %d, %d }"
    reject(nil, message, from, to, layout.from, layout.to, from, to, layout.from, layout.to)
  end
  if layout.numbered then return end
  if layout.separator == " " and not layout.headings and (seen.wordy or seen.ragged) then
    local row = seen.wordy
      or { line = layout.start, text = tostring(first) .. " " .. tostring(second) }
    local message = "%s may hold names with spaces; put those in quotes, or set columns = { 1, 2 }"
    if seen.wordy and (seen.ragged or seen.has_dictionary or seen.same[1] > seen.size / 2) then
      reject(row.line, message, fields.excerpt(row.text))
    end
    builder:warn("line %d: " .. message, row.line, fields.excerpt(row.text))
  elseif type(first) == "number" and type(second) == "string" and seen.words == seen.size then
    builder:warn(
      "the first column has numbers, and the next two have names; if it is no end, %s",
      COLUMNS_HINT
    )
  end
end

--- Whether the first edge, alone among several, touches no other: the mark of a header.
---@param edges mw.Edges
---@param count integer of nodes
---@return boolean
local function first_stands_apart(edges, count)
  local ends, degree, size = edges.ends, require("ffi").new("uint32_t[?]", count), 0
  for i = 0, 2 * edges.size - 1 do
    degree[ends[i]] = degree[ends[i]] + (ends[i] ~= ends[bit.bxor(i, 1)] and 1 or 0)
  end
  for edge = 0, edges.size - 1 do
    local from, to = ends[2 * edge], ends[2 * edge + 1]
    if from ~= to then
      if (degree[from] + degree[to] == 2) ~= (size == 0) then return false end
      size = size + 1
    end
  end
  return count > 2 and size > 1
end

--- Checks a list of named nodes, once it is read, for a header or comments that may be edges.
---@param rows mw.EdgeRows
---@param builder mw.Builder
function edge_doubts.check_names(rows, builder)
  local layout, names = rows.layout, builder.names
  ---@cast names string[]
  local may_be_header = layout.guessed
    and not builder.facts.first_side
    and not fields.number(names[1])
  if may_be_header and first_stands_apart(builder.edges, #names) then
    local message = "%s and %s are on no other line; set header = true or header = false"
    reject(layout.start, message, fields.excerpt(names[1]), fields.excerpt(names[2]))
  end
  if builder.options.comments ~= nil then return end
  local is_node = {}
  for _, name in ipairs(rows.skipped[1] and names or {}) do
    is_node[name] = true
  end
  for _, skipped in ipairs(rows.skipped) do
    local name, other = skipped.cells[1], skipped.cells[2]
    local is_struck_out = is_node[name:sub(2)] or edge_headings.is_header(skipped.cells)
    local is_in_table = layout.separator ~= " " and skipped.line > layout.start
    if
      is_node[name]
      or not is_struck_out and (is_in_table or is_node[other] or other:find "^[#%%]")
    then
      reject(
        skipped.line,
        "%s could start a comment or be a name; set comments = true or false",
        fields.excerpt(name)
      )
    end
  end
  if rows.cut then
    builder:warn(
      "line %d: what follows ' # ' is taken as a comment; see comments = false",
      rows.cut
    )
  end
end

return edge_doubts
