-- Finds from an edge list's first lines its separator, its header, the columns of the two ends and
-- whether nodes have numbers or names.

local edge_headings = require "moonwarp.topology.edge_headings"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"
local text = require "moonwarp.util.text"

local edge_layout = {}

edge_layout.COLUMNS_HINT = "set columns to the two ends, as in columns = { 2, 3 }"

---@class mw.LeadingRow one of a file's first lines
---@field [integer] string its fields
---@field number integer the line's
---@field line string
---@field literal boolean
---@field separator string
---@field dictionary string?

---@param field string?
---@return boolean
local function is_number(field) return fields.number(field) ~= nil end

---@param row string[]?
---@param from integer a column
---@param to integer a column
---@return boolean
local function is_numbered(row, from, to)
  return row ~= nil and is_number(row[from]) and is_number(row[to])
end

---@param before string
---@param tuple string
---@param after string
---@return string?
local function quote_tuple(before, tuple, after)
  if tuple:find "," and after:find "^[%s,;]?$" then
    return ('%s"%s"%s'):format(before, tuple, after)
  end
end

--- NetworkX writes a node that is a tuple as it is, and follows an edge with a dictionary.
---@param line string
---@return string line without the dictionary, and with tuples in quotes
---@return string? dictionary
local function without_python(line)
  local braces = line:find "%s{" or line:find '[,;]"?{%s*[\'"}]'
  local dictionary = braces
    and line
      :sub(braces + 1)
      :gsub('^"(.*)"%s*$', function(inside) return (inside:gsub('""', '"')) end)
  line = braces and line:sub(1, braces - 1) or line
  if line:find("(", 1, true) and #line < 1000 and not line:find '"' then
    -- Between cells, a bracket that follows a word is part of a name.
    local before = line:gsub("%b()", ""):find "[,;\t]" and "([,;\t]%s*)" or "(%s)"
    line = line:gsub("^(%s*)(%b())(.?)", quote_tuple):gsub(before .. "(%b())(.?)", quote_tuple)
  end
  return line, dictionary
end

--- Joins the lines of a row in which a spreadsheet has quoted a cell of several lines.
---@param line string
---@param next_line fun(): string?
---@return string
function edge_layout.whole_row(line, next_line)
  if not line:find('"', 1, true) or not line:gsub('"[^"]*"', ""):find '[,;\t] *"' then
    return line
  end
  local lines, quotes = { line }, 1
  for more in next_line do
    lines[#lines + 1], quotes = more, quotes + select(2, more:gsub('"', ""))
    if quotes % 2 == 0 then break end
  end
  return table.concat(lines, "\n")
end

--- The fields of a line, as `fields.split` gives them.
---@param number integer the line's
---@param line string
---@param separator? string by default, the one that the line suggests
---@param width? number
---@param literal? boolean whether # is data
---@return string[] fields
---@return string? dictionary
---@return string separator
function edge_layout.split(number, line, separator, width, literal)
  local bare, dictionary = without_python(line)
  -- KONECT has both spaces and tabs between numbers.
  separator = separator
    or bare:find "^%d+ +%d+\t[%d%s.eE+-]*$" and " "
    or fields.separator(bare, literal)
  local row, problem = fields.split(bare, separator, width, literal)
  if not row then reject(number, "%s", problem) end
  return row, dictionary, separator
end

---@param first string[]?
---@param second string[]?
---@param may_be_numbered boolean
---@return boolean|integer|nil
local function is_header(first, second, may_be_numbered)
  local words = first and first[2] and not is_number(first[1]) and not is_number(first[2])
  if not words or not second then return edge_headings.is_header(first) end
  ---@cast first -?
  -- A word above a time, a date or a weight heads it, whatever the nodes are called.
  local heads_value = false ---@type boolean|integer|nil
  for column, field in ipairs(#first == #second and first[3] and first or {}) do
    local is_word = column > 2
      and field:find "^%a"
      and not fields.is_missing(field)
      and not tonumber(field)
    heads_value = heads_value
      or (is_word or edge_headings.is_value(field)) and second[column]:find "^%d[%d%p TZ]*$"
  end
  return edge_headings.is_header(first)
    or heads_value
    or may_be_numbered and is_numbered(second, 1, 2)
end

--- Whether the second row is a header, under a first that is neither one nor a numbered edge.
---@param rows mw.LeadingRow[]
---@param may_be_numbered boolean
---@return boolean?
local function is_title(rows, may_be_numbered)
  return is_header(rows[2], rows[3], may_be_numbered)
    and not edge_headings.is_header(rows[1])
    and not is_numbered(rows[1], 1, 2)
end

---@param number integer
---@param line string
---@param literal boolean
---@param width number?
---@return mw.LeadingRow
local function row_of(number, line, literal, width)
  local row, dictionary, separator = edge_layout.split(number, line, nil, width, literal)
  ---@cast row mw.LeadingRow
  row.number, row.line, row.literal, row.separator, row.dictionary =
    number, line, literal, separator, dictionary
  return row
end

---@param row mw.LeadingRow
---@param width number
---@return mw.LeadingRow
local function split_again(row, width) return row_of(row.number, row.line, row.literal, width) end

--- The first three lines that are not blank, each split as it suggests itself, and the comments
--- above them.
---@param content string
---@param literal boolean
---@return mw.LeadingRow[] rows
---@return string[] comments
local function first_rows(content, literal)
  local rows, comments, lines = {}, {}, text.lines(content)
  local function next_line() return (select(2, lines())) end
  for number, line in lines do
    if not fields.is_blank(line, literal) then
      rows[#rows + 1] = row_of(number, edge_layout.whole_row(line, next_line), literal)
    elseif not rows[1] and line:find "^%s*[#%%]" then
      comments[#comments + 1] = line
    end
    if #rows == 3 then break end
  end
  return rows, comments
end

--- R's `write.table` starts each row with its number in quotes, and gives that column no heading.
---@param header mw.LeadingRow
---@param first mw.LeadingRow
---@param second mw.LeadingRow?
---@return boolean|integer|nil
local function omits_row_names(header, first, second)
  return #first == #header + 1
    and first.line:find '^"1"'
    and (not second or second.line:find '^"2"')
end

--- The first end that the option `columns` gives by its heading, and not by its position.
---@param columns (string|integer)[]?
---@return string?
local function first_heading(columns)
  for _, column in ipairs(columns or {}) do
    if type(column) == "string" then return column end
  end
  return nil
end

--- The headings in the last comment above the edges, as SNAP and NumPy write them.
---@param comment string?
---@param edge string[]
---@param columns (string|integer)[]?
---@return string[]?
local function commented_headings(comment, edge, columns)
  local line = (comment or ""):gsub("^%s*[#%%]+", "")
  local row = fields.split(line, fields.separator(line)) or {}
  return #row == #edge and (first_heading(columns) or edge_headings.is_header(row)) and row or nil
end

---@param name string|integer
---@param headings string[]?
---@return integer
local function column_named(name, headings)
  if type(name) == "number" then return name end
  for _, spell in ipairs { tostring, fields.heading } do
    for column, heading in ipairs(headings or {}) do
      if spell(heading) == spell(name) then return column end
    end
  end
  local known = headings and ("the headings are '%s'"):format(table.concat(headings, "', '"))
    or "there is no header"
  reject(nil, "no column is headed %s; %s", fields.excerpt(name --[[@as string]]), known)
end

--- Rejects a header that puts a value, such as a time, where an end should be.
---@param layout mw.EdgeLayout
---@param line integer the header's
local function check_headings(layout, line)
  local headings, others = layout.headings, 0
  ---@cast headings -?
  for column = layout.from, #headings do
    others = others + (edge_headings.is_value(headings[column]) and 0 or 1)
  end
  for column = layout.from, layout.to do
    if others >= 2 and edge_headings.is_value(headings[column]) then
      reject(
        line,
        "%s does not look like an end of an edge; %s",
        fields.excerpt(headings[column]),
        edge_layout.COLUMNS_HINT
      )
    end
  end
end

--- Sets the layout's `from`, `to` and `settled`.
---@param layout mw.EdgeLayout
---@param header mw.LeadingRow|false|nil
---@param columns (string|integer)[]?
local function find_ends(layout, header, columns)
  local headings = layout.headings
  if columns then
    layout.from, layout.to, layout.settled =
      column_named(columns[1], headings), column_named(columns[2], headings), true
    if layout.from == layout.to then reject(nil, "columns names one column twice") end
    return
  end
  if header and header[1] == "" and header[3] then -- the first column only numbers the rows
    layout.from, layout.to = 2, 3
  end
  local from, to = edge_headings.find_ends(headings or {})
  if from then
    -- A comment does not reverse the edges.
    if header or from + to ~= 3 then
      ---@cast to -?
      layout.from, layout.to = from, to
    end
    layout.settled = true
  elseif header and headings and headings[3] then
    check_headings(layout, header.number)
  end
end

--- Rejects a file that has a title above its header.
---@param rows mw.LeadingRow[]
---@param comments string[]
---@param options mw.FileOptions
---@return boolean|integer|nil
local function has_header(rows, comments, options)
  local may_be_numbered, columns = options.ids ~= "names", options.columns
  if options.header ~= false and is_title(rows, may_be_numbered) then
    local message = "%s looks like a title above the header; start it with #, or set header = false"
    reject(rows[1].number, message, fields.excerpt(rows[1].line))
  end
  if options.header ~= nil or not rows[1] then return options.header end
  if first_heading(columns) then
    local name = fields.heading(first_heading(columns) --[[@as string]])
    local function has_name(line) return fields.heading(line):find(name, 1, true) end
    return has_name(rows[1].line) or not has_name(comments[#comments] or "")
  end
  ---@cast columns integer[]?
  return is_header(rows[1], rows[2], may_be_numbered)
    or columns
      and not is_number(rows[1][columns[1]])
      and is_numbered(rows[2], columns[1], columns[2])
end

---@class mw.EdgeLayout
---@field start integer the line of the first edge
---@field separator string
---@field columns integer the most that a line may have
---@field width integer? the same, if a header with one tab between columns lets cells be empty
---@field from integer a column
---@field to integer a column
---@field settled boolean? an option or the headings chose those
---@field headings string[]?
---@field comments string[] the lines above the edges
---@field literal boolean there are no comments
---@field numbered boolean
---@field guessed boolean the first line is an edge only because nothing says otherwise

---@param content string
---@param options mw.FileOptions
---@return mw.EdgeLayout
function edge_layout.find(content, options)
  local literal, may_be_numbered = options.comments == false, options.ids ~= "names"
  local rows, comments = first_rows(content, literal)
  local header, edge = has_header(rows, comments, options) and table.remove(rows, 1), rows[1]
  local layout = {
    start = math.huge,
    separator = " ",
    columns = 2,
    from = 1,
    to = 2,
    comments = comments,
    literal = literal,
    numbered = may_be_numbered,
  }
  if not edge then return layout end

  layout.start, layout.separator = edge.number, edge.separator
  if header and header.separator == "\t" and not header.line:find "%S *\t *\t%s*%S" then
    header = split_again(header, math.huge)
    local width = math.max(#header, #edge)
    layout.width, edge = width, split_again(edge, width)
    rows[2] = rows[2] and split_again(rows[2], width)
  end
  layout.columns = #edge
  if header and omits_row_names(header, edge, rows[2]) then table.insert(header, 1, "") end
  -- Headings between spaces may hold spaces themselves, and then do not line up with the columns.
  if header and (header.separator ~= " " or #header == #edge) then
    if header.separator ~= " " then layout.separator = header.separator end
    layout.headings, layout.columns = header, math.max(#edge, #header)
  elseif not header then
    layout.headings = commented_headings(comments[#comments], edge, options.columns)
  end
  find_ends(layout, header, options.columns)
  local shows_numbers = is_numbered(edge, layout.from, layout.to)
    or is_numbered(rows[2], layout.from, layout.to)
  layout.numbered = type(options.ids) == "number" or may_be_numbered and shows_numbers
  layout.guessed = options.header == nil and not header and not layout.numbered
  return layout
end

return edge_layout
