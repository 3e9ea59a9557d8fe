-- The network files of Transportation Networks for Research: tags in angle brackets, and then a
-- line for each link.

local Builder = require "moonwarp.topology.builder"
local Scanner = require "moonwarp.topology.scanner"
local reject = require "moonwarp.topology.reject"

local tntp = {}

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
local function names_in(line)
  local names = {}
  for word in line:lower():gmatch "[^%s~]+" do
    names[#names + 1] = word
  end
  return names[1] == COLUMNS[1] and names[2] == COLUMNS[2] and names or nil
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
    return tags[tag] or default
  end
  local count, links, facts = size "NUMBER OF NODES", size "NUMBER OF LINKS", builder.facts
  builder:claim(lines["NUMBER OF NODES"], count, links)
  facts.directed, facts.zones, facts.first_through =
    true, size("NUMBER OF ZONES", count), math.max(size("FIRST THRU NODE", 1), 1)
  if facts.zones > count or facts.first_through > count + 1 then
    reject(nil, "it has more zones than nodes")
  end

  local names = COLUMNS
  while scanner:next_record(0) do
    if scanner:initial() == COMMENT or builder.edges.size == 0 and not scanner:number(1) then
      names = builder.edges.size == 0 and names_in(scanner:whole_line()) or names
    else
      builder:add(scanner:node(1, count), scanner:node(2, count), scanner.line)
      for i = 3, scanner.count do
        builder:set(builder:column(names[i] or tostring(i)), scanner:number(i))
      end
    end
  end
  Builder.check_listed(lines["NUMBER OF LINKS"], links, builder.edges.size)
end

return tntp
