-- The nodes of a format that declares each by an id, which an edge may use before that. They are
-- numbered in the order of their declarations.

local fields = require "moonwarp.util.fields"
local reject = require "moonwarp.topology.reject"

---@class mw.DeclaredNodes
---@field builder mw.Builder
---@field ids (string|number)[] in order of declaration
---@field mentions table<string|number, integer> numbers from 0, in order of first mention
---@field nodes table<integer, integer> by mention, from 1
---@field early { id: string|number, line: integer }[] mentioned before they were declared
---@field size integer mentions
local Declared = {}
Declared.__index = Declared

local AXES =
  { x = "x", y = "y", lon = "x", lng = "x", long = "x", longitude = "x", lat = "y", latitude = "y" }

--- The axis that a node's attribute or a column of this name gives, if any.
---@param name string
---@return "x"|"y"|nil
function Declared.axis(name) return AXES[name:lower()] end

---@param builder mw.Builder
---@return mw.DeclaredNodes
function Declared.new(builder)
  return setmetatable(
    { builder = builder, ids = {}, mentions = {}, nodes = {}, early = {}, size = 0 },
    Declared
  )
end

--- A number to give the builder as an edge's end. `finish` replaces it with the node's.
---@param id string|number
---@param line integer? nil for a declaration
---@return integer
function Declared:mention(id, line)
  local mention = self.mentions[id]
  if mention then return mention end
  self.mentions[id], self.size = self.size, self.size + 1
  self.early[#self.early + 1] = line and { id = id, line = line }
  return self.size - 1
end

---@param id string|number|nil
---@param line integer
---@return integer node from 0
function Declared:declare(id, line)
  if not id then reject(line, "a node has no id") end
  local mention, node = self:mention(id), #self.ids
  if self.nodes[mention + 1] then
    reject(line, "two nodes have the id %s", fields.excerpt(tostring(id)))
  end
  self.nodes[mention + 1], self.ids[node + 1] = node, id
  return node
end

---@param source string|number|nil
---@param target string|number|nil
---@param line integer
function Declared:add_edge(source, target, line)
  if not (source and target) then reject(line, "an edge needs a source and a target") end
  self.builder:add(self:mention(source, line), self:mention(target, line), line)
end

--- Names the nodes by the first list of labels that tells them all apart, or else by their ids.
---@param ... (string|number)[]
function Declared:finish(...)
  local builder = self.builder
  for _, early in ipairs(self.early) do
    if not self.nodes[self.mentions[early.id] + 1] then
      reject(early.line, "no node has the id %s", fields.excerpt(tostring(early.id)))
    end
  end
  local ends = builder.edges.ends
  for i = 0, self.early[1] and 2 * builder.edges.size - 1 or -1 do
    ends[i] = self.nodes[ends[i] + 1]
  end
  builder:claim(nil, #self.ids)
  for _, labels in ipairs { ... } do
    if builder:label(labels) then return end
  end
  builder.names, builder.facts.first_id = self.ids, nil
end

return Declared
