-- Finds which format a network's file has, and reads it. Each format is a module in `formats/`
-- with `read(content, builder)`. If it takes any of an edge list's options, its `options` is the
-- set of their names.

local Builder = require "moonwarp.topology.builder"
local reject = require "moonwarp.topology.reject"
local text = require "moonwarp.util.text"

local formats = {}

local EDGE_LIST_OPTIONS = { "bipartite", "columns", "comments", "header", "ids" }
local HEAD_BYTES = 2 ^ 16

-- These say how they are encoded, or have text only in comments.
local MAY_BE_LEGACY =
  { mtx = true, metis = true, gml = true, graphml = true, dimacs = true, tntp = true }

---@class mw.NetworkReader
---@field read fun(content: string, builder: mw.Builder)
---@field options? table<string, boolean>
---@field shape? fun(content: string): string? of METIS
---@field is_matrix? fun(content: string, options: mw.FileOptions): boolean of a matrix

---@param format string
---@return mw.NetworkReader
local function reader(format)
  if format == "edges" then return require "moonwarp.topology.edge_list" end
  return require("moonwarp.topology.formats." .. format)
end

--- The text from the first line that is neither blank nor starts as `comment` does.
---@param head string
---@param comment string a pattern
---@return string
local function after_comments(head, comment)
  for start, line in head:gmatch "()([^\n]+)" do
    if line:find "%S" and not line:find(comment) then return head:sub(start) end
  end
  return ""
end

--- The format that the start of a file announces.
---@param head string in lower case
---@return string?
local function announced(head)
  if head:find "^%s*%%%%?matrixmarket" then return "mtx" end
  if head:find "^%s*<" and head:find "<[%w:]*graphml[%s/>]" then return "graphml" end
  if head:find "^%s*<%?xml" or head:find "^%s*<!doctype" or head:find "^%s*<html" then
    reject(nil, "it is XML or HTML, but not GraphML")
  end
  if head:find '^%s*[[{]%s*[[{]?%s*"[^"\n]*"%s*:' then
    reject(nil, "it is JSON, which is not read")
  end
  local body = after_comments(head, "^%s*[#%%~]")
  if body:find "^%s*<[%a ]+>" and head:find "<number of " then return "tntp" end
  if ("\n" .. body):find "\n[ \t]*%*vertices[ \t]+%d" or body:find "^%s*%*network" then
    return "pajek"
  end
  local first_key = body:match "^%s*(%a+)[%s[]"
  local is_gml = first_key == "creator"
    or first_key == "version"
    or first_key == "graph"
    or first_key == "comment"
  if is_gml and body:find "%f[%w]graph%s*%[" then return "gml" end
  if after_comments(head, "^c%f[%s%z]"):find "^p[ \t]+%a+[ \t]+%d+[ \t]+%d" then return "dimacs" end
  return nil
end

---@param format string
---@param content string
---@param path string
---@param options mw.FileOptions
---@return mw.Builder
---@return string format
local function read_as(format, content, path, options)
  local builder = Builder.new(options, { source = path, unit = "line" }, #content)
  local problem = not MAY_BE_LEGACY[format] and text.encoding_problem(content)
  if problem then reject(nil, "%s", problem) end
  for _, name in ipairs(EDGE_LIST_OPTIONS) do
    if options[name] ~= nil and not (reader(format).options or {})[name] then
      reject(nil, "it is read as %s, which does not take the option %s", format, name)
    end
  end
  reader(format).read(content, builder)
  if builder.count == 0 then reject(nil, "it lists no nodes") end
  return builder, format
end

--- Lists of each node's neighbours, as NetworkX and LGL have them, can pass for edge lists.
---@param head string
---@param ending string? of the file's name
---@return boolean|integer|nil
local function is_adjacency_list(head, ending)
  if ending == "adjlist" or ending == "lgl" or head:find "^#[^\n]*\n# GMT %a+ %a+ " then
    return true
  end
  local node, neighbor = head:match "^# (%S+)\n(%S+)"
  return node and head:find("\n# " .. neighbor .. "\n", 1, true)
end

--- Tables of numbers do not say what they are, so each is tried for its shape.
---@param content string
---@param path string
---@param options mw.FileOptions
---@return mw.Builder
---@return string format
local function read_unannounced(content, path, options)
  local ending = path:lower():gsub("%.gz$", ""):match "%.(%w+)$"
  if is_adjacency_list(content:sub(1, HEAD_BYTES), ending) then
    reject(
      nil,
      'it looks like lists of neighbours, which are not read; if not, set format = "edges"'
    )
  end
  local is_plain = true
  for _, name in ipairs(EDGE_LIST_OPTIONS) do
    is_plain = is_plain and options[name] == nil
  end
  local named_metis = ending == "graph" or ending == "metis"
  local shape = is_plain and reader("metis").shape(content)
  if shape and named_metis or shape == "ragged" then
    local ok, builder = pcall(read_as, "metis", content, path, options)
    if ok then return builder, "metis" end
    if named_metis and shape == "ragged" then error(builder, 0) end
  end
  local is_matrix = not options.columns and reader("matrix").is_matrix(content, options)
  return read_as(is_matrix and "matrix" or "edges", content, path, options)
end

---@param content string
---@param path string
---@param options mw.FileOptions
---@return mw.Builder
---@return string format
local function read(content, path, options)
  local format = options.format or announced(content:sub(1, HEAD_BYTES):lower())
  if format then return read_as(format, content, path, options) end
  return read_unannounced(content, path, options)
end

--- Calls `work` with a file's text, and names the file in what it rejects.
---@param path string
---@param work fun(content: string, ...): any, any
---@return any, any
local function with_text(path, work, ...)
  local content, message = text.read(path, true)
  if not content then error(message, 0) end
  local ok, result, second = pcall(work, content, ...)
  if ok then return result, second end
  if type(result) ~= "table" or not result.message then error(result, 0) end
  error(
    ("%s%s: %s"):format(path, result.line and ", line " .. result.line or "", result.message),
    0
  )
end

---@param path string
---@param options mw.FileOptions
---@return mw.Builder
---@return string format
function formats.read(path, options)
  local builder, format = with_text(path, read, path, options)
  if options.positions then
    with_text(options.positions, require "moonwarp.topology.positions", builder)
  end
  return builder, format
end

return formats
