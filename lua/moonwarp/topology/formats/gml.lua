-- GML (Himsolt, "GML: A portable Graph File Format"): keys and values, where a value is a number, a
-- string or a list of more of them in brackets.

local Declared = require "moonwarp.topology.declared"
local Scanner = require "moonwarp.topology.scanner"
local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"
local utf8 = require "moonwarp.util.utf8"

local gml = {}

local MOST_DEPTH = 100
local END, UNCLOSED, OPEN, CLOSE, QUOTE = 0, -1, ('[]"'):byte(1, -1)
local LIST = {} -- the value of a key whose list is about to be read

-- Characters outside ASCII are written as in HTML. These are the names of U+00C0 and on.
local LETTERS = [[Agrave Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave
  Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml
  Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml
  igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave uacute
  ucirc uuml yacute thorn yuml]]
local CODES, next_code = { quot = 34, amp = 38, apos = 39, lt = 60, gt = 62, nbsp = 160 }, 0xC0
for name in LETTERS:gmatch "%a+" do
  CODES[name], next_code = next_code, next_code + 1
end

---@param name string of an entity, such as "amp" or "#51"
---@return string?
local function character(name)
  local code = CODES[name]
    or tonumber(name:match "^#(%d+)$" or name:gsub("^#[xX]", "0x"):match "^0x%x+$" or "")
  return code and code > 0 and code <= 0x10FFFF and utf8.encode(code) or nil
end

--- Bytes that are not UTF-8 are Latin-1, the format's own character set.
---@param value string|number
---@return string|number
local function decoded(value)
  if type(value) ~= "string" then return value end
  return (utf8.repair(value):gsub("&(#?%w+);", character))
end

--- The next key of a list and its value, or nil at the list's end.
---@param scanner mw.Scanner
---@param depth integer the number of open lists
---@return string? key
---@return string|number|table? value
local function next_pair(scanner, depth)
  local byte = scanner:next_token()
  if byte == (depth > 0 and CLOSE or END) then return nil end
  if byte == END then reject(scanner.line, "a list is not closed; was the file cut short?") end
  if byte == UNCLOSED then reject(scanner.line, "a quote is not closed") end
  local key, letter = scanner:text(1), bit.bor(byte, 32)
  ---@cast key -?
  -- A key starts with a letter or an underscore.
  if (letter < 97 or letter > 122) and byte ~= 95 then
    reject(scanner.line, "expected a key, found %s", fields.excerpt(key))
  end
  byte = scanner:next_token()
  if byte == UNCLOSED then reject(scanner.line, "a quote is not closed") end
  if byte == END or byte == CLOSE then
    reject(scanner.line, "%s has no value", fields.excerpt(key))
  end
  if byte ~= OPEN then return key, byte ~= QUOTE and scanner:number(1) or scanner:text(1) end
  if depth == MOST_DEPTH then
    reject(scanner.line, "lists are nested beyond the limit of %d", MOST_DEPTH)
  end
  return key, LIST
end

--- Reads a list of that depth, and calls `visit` with each pair that is not a list itself. It also
--- gets those in a list under the key `inner`.
---@param scanner mw.Scanner
---@param depth integer
---@param visit fun(target: table, key: string, value: string|number, is_inner: boolean)|false|nil
---@param target table? for `visit` to fill
---@param inner string?
local function read_list(scanner, depth, visit, target, inner)
  while true do
    local key, value = next_pair(scanner, depth)
    if not key then return end
    if value == LIST then
      read_list(scanner, depth + 1, key == inner and visit, target)
    elseif visit then
      visit(target --[[@as table]], key, value --[[@as string|number]], inner == nil)
    end
  end
end

---@param value string|number
---@return number?
local function number_of(value)
  return type(value) == "number" and value or Scanner.parse_number(value --[[@as string]])
end

---@param node table
---@param key string
---@param value string|number
---@param is_graphics boolean
local function note_node(node, key, value, is_graphics)
  local axis = Declared.axis(key) or key == "pos" and (node.x and "y" or "x")
  if axis then
    node[axis] = node[axis] or number_of(value)
  elseif not is_graphics and (key == "id" or key == "label" or key == "name") then
    node[key] = decoded(value)
  end
end

---@param edge table a flat list of `size` keys and values, with `source` and `target`
---@param key string
---@param value string|number
local function note_edge(edge, key, value)
  if key == "source" or key == "target" then
    edge[key] = decoded(value)
  else
    edge[edge.size + 1], edge[edge.size + 2], edge.size = key, value, edge.size + 2
  end
end

---@param scanner mw.Scanner
---@param builder mw.Builder
local function read_graph(scanner, builder)
  local nodes, labels, names, edge = Declared.new(builder), {}, {}, {}
  while true do
    local key, value = next_pair(scanner, 1)
    local line = scanner.line
    if not key then return nodes:finish(labels, names) end
    if value ~= LIST then
      ---@cast value string|number
      if key == "directed" then builder.facts.directed = number_of(value) ~= 0 end
    elseif key == "node" then
      local node = {}
      read_list(scanner, 2, note_node, node, "graphics")
      local at = nodes:declare(node.id, line)
      labels[at + 1], names[at + 1] = node.label, node.name
      builder:place(at, node.x, node.y)
    elseif key == "edge" then
      edge.size, edge.source, edge.target = 0, nil, nil
      read_list(scanner, 2, note_edge, edge)
      nodes:add_edge(edge.source, edge.target, line)
      for i = 1, edge.size, 2 do
        builder:set(builder:column(edge[i]), number_of(edge[i + 1]))
      end
    else
      read_list(scanner, 2)
    end
  end
end

---@param content string
---@param builder mw.Builder
function gml.read(content, builder)
  local scanner, found = Scanner.new(content), false
  while true do
    local key, value = next_pair(scanner, 0)
    if not key then break end
    if value == LIST and key:lower() == "graph" then
      if found then reject(scanner.line, "a second graph starts here; a file may hold only one") end
      found = true
      read_graph(scanner, builder)
    elseif value == LIST then
      read_list(scanner, 1)
    end
  end
  if not found then reject(nil, "it has no 'graph [ ... ]'") end
end

return gml
