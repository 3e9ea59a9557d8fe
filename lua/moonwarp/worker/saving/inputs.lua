--- Notes the files that a model reads, so that a resumed run can tell which have changed.
local hashes = require "moonwarp.protocol.hashes"

local inputs = {}

local read ---@type table<string, string> from when noting begins
local open = io.open

local function noting(reader, takes_mode)
  return function(...)
    local path, mode = ...
    local reads = not (takes_mode and type(mode) == "string" and mode:find "^[wa]")
    if reads and type(path) == "string" and not read[path] then
      read[path] = hashes.of_file(path, open)
    end
    return reader(...)
  end
end

--- Call before each setup. Each function keeps its place, so no constant's number changes.
function inputs.start()
  -- luacheck: push globals io loadfile dofile
  if not read then
    io.open, io.lines, io.input = noting(io.open, true), noting(io.lines), noting(io.input)
    loadfile, dofile = noting(loadfile), noting(dofile)
  end
  -- luacheck: pop
  read = {}
end

--- The hash of each file, as it was when it was first read.
---@return table<string, string>
function inputs.list() return read end

return inputs
