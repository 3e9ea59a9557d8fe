--- How far a run's files had got when a snapshot was taken, and taking them back to there.
local File = require "moonwarp.output.file"
local Stream = require "moonwarp.output.stream"
local csv = require "moonwarp.util.csv"
local destinations = require "moonwarp.output.destinations"
local hashes = require "moonwarp.protocol.hashes"
local posix = require "moonwarp_bindings.posix"

---@class mw.Mark
---@field path string
---@field size integer
---@field tail string the hash of its last bytes
---@field columns? (string|number)[] of a stream

---@class mw.Marks what the run did not write to a regular file is left out
---@field log? mw.Mark
---@field trace? mw.Mark
---@field streams? table<string, mw.Mark>

local marks = {}

local TAIL, BLOCK = 4096, 2 ^ 16

--- The hash of the bytes just before `size`, by default the end; and that size.
local function tail_of(path, size)
  local file = posix.is_regular_file(path) and io.open(path, "rb")
  if not file then return nil end
  size = size or file:seek "end"
  local count = math.min(size, TAIL)
  local bytes = file:seek("set", size - count) and file:read(count) or ""
  file:close()
  return #bytes == count and hashes.of(bytes) or nil, size
end

local function mark_of(path, durable)
  local tail, size = tail_of(path)
  if tail and durable then File.check(path, posix.sync(path)) end
  return tail and { path = posix.real_path(path), size = size, tail = tail }
end

--- The files must have been flushed.
---@param options mw.Options
---@param output mw.Output
---@param durable boolean whether to wait until they are on the disk
---@return mw.Marks
function marks.take(options, output, durable)
  local taken = {
    log = type(options.log) == "string" and mark_of(options.log, durable) or nil,
    trace = options.trace and mark_of(options.trace, durable),
    streams = options.output and {},
  }
  for name, stream in pairs(output.streams) do
    local mark = mark_of(stream.path, durable)
    if mark then mark.columns = table.move(stream.columns, 1, #stream.columns, 1, {}) end
    taken.streams[name], stream.durable = mark, stream.durable or durable
  end
  return taken
end

--- Copies a stream as it was before it gained columns, which left a comma each on every row.
local function copy_narrowed(mark, from, draft)
  local heading, added, left = csv.line(mark.columns), nil, mark.size
  Stream.each_row(from, function(row)
    if not added then
      if row:sub(1, #heading) ~= heading:sub(1, -2) .. "," then return true end
      added, row = select(2, row:sub(#heading):gsub('"[^"]*"', ""):gsub(",", "")), heading
    else
      row = row:sub(1, -added - 2) .. "\n"
    end
    draft:write(row)
    left = left - #row
    return left <= 0
  end)
end

local function copy_start(mark, from, draft)
  local file, left = File.check(from, io.open(from, "rb")), mark.size
  while left > 0 do
    draft:write(file:read(math.min(left, BLOCK)) or "")
    left = left - BLOCK
  end
  file:close()
end

--- A function that makes `path` what the mark describes, or with false only tidies up. Nil if
--- neither that file nor the marked one still starts so. Nothing is changed until it is called.
local function prepare(mark, path)
  for _, from in ipairs { path, mark.path } do
    local is_whole = tail_of(from, mark.size) == mark.tail
    if is_whole and from == path then
      return function(go) return go and File.check(path, posix.truncate(path, mark.size)) end
    elseif is_whole or mark.columns and posix.is_regular_file(from) then
      local draft, copy = File.new(path .. ".new"):start(), is_whole and copy_start or copy_narrowed
      copy(mark, from, draft)
      draft:finish()
      local tail, size = tail_of(draft.path)
      if tail == mark.tail and size == mark.size then
        return function(go)
          if not go then return os.remove(draft.path) end
          File.check(path, posix.sync(draft.path))
          File.check(path, os.rename(draft.path, path))
        end
      end
      os.remove(draft.path)
    end
  end
end

--- Takes the run's files back to their marks, and has the run go on at their ends. `lacks(path,
--- mark)` is called for one whose earlier part cannot be had, with no mark if there never was one.
--- It may raise, and nothing has then been changed; else that file starts empty.
---@param taken mw.Marks
---@param instance { options: mw.Options, output: mw.Output, trace?: mw.File }
---@param trace_heading string
---@param lacks fun(path: string, mark?: mw.Mark)
function marks.restore(taken, instance, trace_heading, lacks)
  local options, output, steps = instance.options, instance.output, {}
  local function plan(path, mark, go_on, start)
    local is_special = destinations.is_special(path)
    local make = mark and not is_special and prepare(mark, path)
    if not make and not is_special then lacks(path, mark) end
    steps[#steps + 1] = { make = make, finish = make and go_on or start }
  end
  local function plan_file(file, mark, heading)
    plan(file.path, mark, function() file:go_on() end, function() file:start(heading) end)
  end
  local ok, problem = pcall(function()
    if type(options.log) == "string" then plan_file(output.file, taken.log) end
    if instance.trace then plan_file(instance.trace, taken.trace, trace_heading) end
    if options.output and not taken.streams then lacks(options.output) end
    for name, mark in pairs(options.output and taken.streams or {}) do
      plan(output:path_of(name), mark, function() output:go_on(name, mark.columns) end)
    end
  end)
  for _, step in ipairs(steps) do
    if step.make then step.make(ok) end
    if ok and step.finish then step.finish() end
  end
  if not ok then error(problem, 0) end
end

return marks
