-- The network files of Transportation Networks for Research: tags in angle brackets, and then a
-- line for each link.

local Builder = require "moonwarp.topology.builder"
local Scanner = require "moonwarp.topology.scanner"
local reject = require "moonwarp.topology.reject"

local tntp = { options = { ids = true } }

local COMMENT, TAG = ("~<"):byte(1, -1)
local COLUMNS = {
  "init_node",
  "term_node",
  "capacity",
  "length",
  "free_flow_time",
  "b",
  "power",
  "speed",
  "toll",
  "link_type",
}

--- The tags' numbers and lines. Leaves the scanner at the end of the metadata.
---@param scanner mw.Scanner
---@return table<string, integer|string> values
---@return table<string, integer> lines
local function read_tags(scanner)
  local values, lines = {}, {}
  while scanner:next_record(COMMENT) do
    local tag, value = scanner:whole_line():match "^%s*<([^>]*)>%s*(%S*)"
    if scanner:initial() ~= TAG or not tag then
      scanner:expected "a tag, up to <END OF METADATA>"
    end
    tag = tag:upper()
    if tag == "END OF METADATA" then return values, lines end
    values[tag], lines[tag] = value:find "^%d+$" and tonumber(value) or value, scanner.line
  end
  reject(nil, "it ends before <END OF METADATA>")
end

--- The format fixes the columns' order, but newer files name theirs, and may add to them.
---@param line string
---@return string[]?
local function names_in(line)
  local names = {}
  for word in line:lower():gmatch "[^%s~]+" do
    names[#names + 1] = word
  end
  return names[1] == COLUMNS[1] and names[2] == COLUMNS[2] and names or nil
end

--- A function that reads a word as a node. A few networks give their nodes ids of their own.
---@param scanner mw.Scanner
---@param builder mw.Builder
---@return fun(i: integer): integer
local function node_reader(scanner, builder)
  local names, nodes, ids = {}, {}, builder.options.ids
  if ids == 0 then reject(nil, "TNTP numbers its nodes from 1, though ids = 0") end
  if ids == "names" then
    builder.names, builder.facts.first_id = names, nil
  end
  return function(i)
    local name = ids == "names" and scanner:text(i)
    if not name and (scanner:number(i) or 0) > builder.count then
      reject(
        scanner.line,
        'node %s is beyond the %d of the header; see ids = "names"',
        scanner:text(i),
        builder.count
      )
    end
    if not name then return scanner:node(i, builder.count) end
    if not nodes[name] then
      nodes[name], names[#names + 1] = #names, name
    end
    return nodes[name]
  end
end

---@param content string
---@param builder mw.Builder
function tntp.read(content, builder)
  local scanner = Scanner.new((content:gsub(";", " ")))
  local tags, lines = read_tags(scanner)
  if tags["TOTAL OD FLOW"] then
    reject(nil, "it is a table of trips; the network is in the _net file")
  end
  local function size(tag, default)
    if type(tags[tag] or default) ~= "number" then
      reject(lines[tag], "<%s> needs a whole number", tag)
    end
    return tags[tag] or default --[[@as integer]]
  end
  local count, links, facts = size "NUMBER OF NODES", size "NUMBER OF LINKS", builder.facts
  builder:claim(lines["NUMBER OF NODES"], count, links)
  facts.directed, facts.zones, facts.first_through =
    true, size("NUMBER OF ZONES", count), math.max(size("FIRST THRU NODE", 1), 1)
  if facts.zones > count or facts.first_through > count + 1 then
    reject(nil, "it has more zones than nodes")
  end

  local names, node = COLUMNS, node_reader(scanner, builder)
  while scanner:next_record(0) do
    if scanner:initial() == COMMENT or builder.edges.size == 0 and not scanner:number(1) then
      names = builder.edges.size == 0 and names_in(scanner:whole_line()) or names
    else
      builder:add(node(1), node(2), scanner.line)
      for i = 3, scanner.count do
        builder:set(builder:column(names[i] or tostring(i)), scanner:number(i))
      end
    end
  end
  Builder.check_listed(lines["NUMBER OF LINKS"], links, builder.edges.size)
  if builder.names then
    builder:claim(nil, #builder.names)
    facts.zones, facts.first_through = nil, nil -- zones are known only by their numbers
  end
end

return tntp
