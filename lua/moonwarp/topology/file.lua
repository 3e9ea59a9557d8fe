-- A topology read from an edge list.

local ffi = require "ffi"
local base = require "moonwarp.topology.base"
local arguments = require "moonwarp.topology.arguments"
local edge_list = require "moonwarp.topology.edge_list"
local errors = require "moonwarp.util.errors"
local text = require "moonwarp.util.text"

local File = base.class("from_file", require "moonwarp.topology.adjacency")

---@param path string
---@param options mw.EdgeListOptions?
---@return mw.Topology
function File.new(path, options)
  if type(path) ~= "string" then
    arguments.fail("from_file: the path must be a string, not %s", errors.show(path))
  end
  options = arguments.options("from_file", options, { "count", "directed", "header", "ids" })
  local count, header, ids = options.count, options.header, options.ids
  if count ~= nil then arguments.whole("from_file: count", count, 1, arguments.MAX_NODES) end
  arguments.choice("from_file: directed", options.directed, { true, false })
  arguments.choice("from_file: header", header, { true, false })
  arguments.choice("from_file: ids", ids, { 0, 1, "names" })
  local directed = options.directed == true
  local file = setmetatable({
    path = path,
    directed = directed,
    options = { count = count, directed = directed, header = header, ids = ids },
    key = ("from_file %s %s %s %s %s"):format(count, directed, header, ids, path),
  }, File)
  file.count = file:prepare().count
  return file
end

--- The labels are the first id, or else "names" and then each name, a line each.
---@return ffi.cdata* graph
---@return string labels
function File:build()
  local content, message = text.read(self.path)
  if not content then error(message, 0) end
  local list, problem, line = edge_list.parse(content, self.options)
  if not list then
    error(("%s%s: %s"):format(self.path, line and ", line " .. line or "", problem), 0)
  end
  if self.count and self.count ~= list.count then
    error(
      ("%s has changed: it had %d nodes, and now has %d"):format(self.path, self.count, list.count),
      0
    )
  end
  local labels = list.names and "names\n" .. table.concat(list.names, "\n")
    or tostring(list.first_id)
  return list.edges:graph(list.count, self.directed), labels
end

--- Unpacks the labels, once in each Lua state that asks for them.
local function labelled(file)
  local adjacency = file:prepare()
  if not adjacency.indices then
    local labels, names, indices = ffi.string(adjacency.labels), {}, {}
    for number, name in text.lines(labels) do
      if number > 1 then
        names[number - 1], indices[name] = name, number - 1
      end
    end
    adjacency.first_id, adjacency.names, adjacency.indices = tonumber(labels), names, indices
  end
  return adjacency
end

--- What the file calls a node: a string, or a number if the file numbers its nodes.
---@param index integer
---@return string|integer
function File:name(index)
  local adjacency = labelled(self)
  arguments.whole("index", index, 1, adjacency.count)
  return adjacency.names[index] or index - 1 + adjacency.first_id
end

--- The node that the file calls `name`, or nil.
---@param name string|integer
---@return integer?
function File:find(name)
  local adjacency = labelled(self)
  if not adjacency.first_id then
    return adjacency.indices[type(name) == "number" and ("%.17g"):format(name) or name]
  end
  local index = (tonumber(name) or -1) + 1 - adjacency.first_id
  return arguments.is_whole(index, 1, adjacency.count) and index or nil
end

return File
