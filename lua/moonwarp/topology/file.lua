-- A topology read from a file. The readers load only when one is read.

local base = require "moonwarp.topology.base"
local Listed = require "moonwarp.topology.listed"
local arguments = require "moonwarp.topology.arguments"
local errors = require "moonwarp.util.errors"

local File = base.class("from_file", Listed)

---@class mw.FileOptions
---@field bipartite? boolean
---@field columns? (string|integer)[] the two ends
---@field comments? boolean
---@field count? integer the number of nodes, if the last have no edges
---@field directed? boolean
---@field format? string
---@field header? boolean
---@field ids? 0|1|"names"
---@field positions? string a file
---@field repeats? "first"|"last"|"min"|"max"|"sum"

local OPTIONS = {
  "bipartite",
  "columns",
  "comments",
  "count",
  "directed",
  "format",
  "header",
  "ids",
  "positions",
  "repeats",
}
local LARGE = 2e6 -- edges
local FORMATS = { "edges", "matrix", "mtx", "metis", "pajek", "gml", "graphml", "dimacs", "tntp" }

---@param value any
---@return boolean
local function is_column(value)
  return type(value) == "string" or arguments.is_whole(value, 1, 2 ^ 30)
end

---@param path any
---@param options table
local function check(path, options)
  if type(path) ~= "string" then
    arguments.fail("from_file: the path must be a string, not %s", errors.show(path))
  end
  Listed.check_options("from_file", options)
  for _, name in ipairs { "bipartite", "comments", "header" } do
    arguments.choice("from_file: " .. name, options[name], { true, false })
  end
  arguments.choice("from_file: format", options.format, FORMATS)
  if options.positions ~= nil and type(options.positions) ~= "string" then
    arguments.fail("from_file: positions must be a path, not %s", errors.show(options.positions))
  end
  local ends = options.columns
  if ends == nil then return end
  if type(ends) ~= "table" or #ends ~= 2 or not (is_column(ends[1]) and is_column(ends[2])) then
    arguments.fail 'from_file: columns must be two headings or positions, as in { "from", "to" }'
  end
end

---@param path string
---@param options mw.FileOptions?
---@return mw.ListedTopology
function File.new(path, options)
  options = arguments.options("from_file", options, OPTIONS)
  check(path, options)
  local kept, key = {}, ("from_file %q"):format(path)
  for _, name in ipairs(OPTIONS) do
    local value = options[name]
    if type(value) == "table" then
      kept[name], key =
        { value[1], value[2] },
        ("%s %s %q %s %q"):format(key, type(value[1]), value[1], type(value[2]), value[2])
    else
      kept[name], key = value, ("%s %q"):format(key, tostring(value))
    end
  end
  return Listed.load(setmetatable({ path = path, options = kept, key = key }, File))
end

---@return ffi.cdata* graph
---@return string labels
function File:build()
  local builder, format = require("moonwarp.topology.formats").read(self.path, self.options)
  if self.count and self.count ~= builder.count then
    local message = "%s has changed: it had %d nodes, and now has %d"
    error(message:format(self.path, self.count, builder.count), 0)
  end
  -- A topology that a script has made already was warned about then.
  for _, warning in ipairs(self.count and {} or builder.warnings) do
    io.stderr:write(("moonwarp: %s: %s\n"):format(self.path, warning))
  end
  if builder.edges.size > LARGE then collectgarbage() end -- frees the file's text
  return builder:finish(format)
end

return File
