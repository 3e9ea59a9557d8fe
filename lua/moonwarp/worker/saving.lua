--- A worker's side of snapshots. The kernel writes and reads its part, and this adds the LPs'
--- tables. A request that fails replies `{ problem = message }`.
local ffi = require "ffi"
local inputs = require "moonwarp.worker.saving.inputs"
local kernel = require "moonwarp_bindings.kernel"
local names = require "moonwarp.worker.saving.names"
local native = require "moonwarp_bindings.native"
local obstacles = require "moonwarp.worker.obstacles"
local outside = require "moonwarp.worker.saving.outside"
local runtime = require "moonwarp.worker.runtime"

local C = kernel.C
local context, codec, groups, states =
  runtime.context, runtime.codec, runtime.groups, runtime.states
local next = runtime.next

---@class mw.Parts where the parts of one snapshot are
---@field folder? string
---@field files? integer[] descriptors, which come before the folder
---@field token ffi.cdata*
---@field count integer
---@field most_bytes? integer
---@field is_own? boolean see `mw_parts`

---@class mw.StoredGroup
---@field kind string
---@field count integer
---@field layout string of its `mw.struct`; empty for a table
---@field fields table<string|number, true> those of its first state

local saving = {}

local parts_type, files_type = ffi.typeof "mw_parts", ffi.typeof "int32_t[?]"
local message = ffi.new("char[?]", C.MW_SNAPSHOT_ERROR)

local stored_names, gone = {}, {}

--- Call before each setup.
function saving.prepare()
  runtime.origins = runtime.origins or { parents = {}, keys = {}, roots = {} }
  inputs.start()
end

--- Call between setup and init.
---@param request { names: string[] }
function saving.adopt(request)
  stored_names, gone = request.names, names.adopt(request.names)
end

--- Call after init and after each reload. Returns the files that have been read.
---@return table<string, string>
function saving.remember()
  outside.remember()
  return inputs.list()
end

local function outline(group)
  local words, fields = {}, {}
  for i, field in ipairs(group.flat and group.spec.state.fields or {}) do
    words[i] = ("%s %s %d"):format(field.name, field.type.name, field.length or 0)
  end
  for field in next, not group.flat and group.spec.state or {} do
    if type(field) == "string" or type(field) == "number" then fields[field] = true end
  end
  local layout = group.flat and "struct " .. table.concat(words, ", ") or ""
  return { kind = group.kind, count = group.count, layout = layout, fields = fields }
end

---@param request { names?: boolean } whether to name the constants too
---@return { groups: mw.StoredGroup[], names?: string[] }
function saving.describe(request)
  local outlines = {}
  for i, group in ipairs(groups) do
    outlines[i] = outline(group)
  end
  return { groups = outlines, names = request.names and names.list() or nil }
end

--- The signals that have come to this worker's process.
---@return { terminate: boolean, save: boolean }
function saving.signals()
  local terminate, save = native.take_signals()
  return { terminate = terminate, save = save }
end

--- Returns what `work(mw_parts, ...)` does.
local function with_parts(given, work, ...)
  local files = given.files and files_type(given.count, given.files)
  local parts = parts_type(given.folder, files, given.token, given.count, given.most_bytes or 0)
  parts.is_own = given.is_own or false
  local reply = work(parts, ...)
  kernel.keep(given, files, parts)
  return reply
end

local function put_states(writer, changed)
  local function claim(number, refilled)
    if refilled and changed[number] then changed[number] = false end
  end
  local has_changes = next(changed) ~= nil
  while true do
    local id = C.mw_part_next_state(writer)
    if id == 0 then return end
    local bytes = codec.encode(true, states[id])
    if not bytes then error(("LP %d: %s"):format(id, obstacles.in_state(states[id])), 0) end
    if has_changes then names.each_in(bytes, claim) end
    C.mw_part_put_state(writer, bytes, #bytes)
  end
end

local function write(parts, only_lps)
  local changed, writer = only_lps and {} or outside.changes(), C.mw_part_write(context, parts)
  if writer == nil then return { problem = "out of memory" } end
  local ok, problem = pcall(put_states, writer, changed)
  local size = tonumber(C.mw_part_end_writing(writer, message))
  if not ok or size == 0 then return { problem = problem or ffi.string(message) } end
  for number, is_unsaved in next, changed do
    changed[number] = is_unsaved and outside.describe(number)
  end
  return { size = size, inputs = not only_lps and inputs.list(), changed = changed }
end

--- `changed` has each constant that has changed here: false if it is in the state of one of this
--- worker's LPs, and else what to call it.
---@param request { parts: mw.Parts, only_lps?: boolean }
---@return { size: integer, inputs: table<string, string>, changed: table }|{ problem: string }
function saving.save(request) return with_parts(request.parts, write, request.only_lps) end

local function refuse_gone(number)
  if not gone[number] then return end
  local problem = "LP %d holds or awaits a function or table that the model no longer has (%s)"
  error(problem:format(context.id, names.describe(stored_names, number)), 0)
end

local function get_states(reader, has_gone)
  while true do
    local item = C.mw_part_next(reader)
    if item == C.MW_PART_END then return end
    local bytes = ffi.string(context.bytes, context.size)
    if has_gone then names.each_in(bytes, refuse_gone) end
    if item == C.MW_PART_STATE then
      local state = codec.decode(bytes)
      if type(state) ~= "table" then error("it is damaged: a state is not a table", 0) end
      states[context.id] = state
      codec.locate(state)
    end
  end
end

--- Fits the states to the model as it is now, as a reload does.
local function adapt(stored_groups)
  local problem = runtime.processes and runtime.processes.adapt()
  if problem then error(problem, 0) end
  for i, group in ipairs(groups) do
    require("moonwarp.worker.reload").add_fields(stored_groups[i].fields, group)
  end
end

local function read(parts, stored_groups)
  local has_gone = next(gone) ~= nil and stored_groups ~= nil
  local reader = C.mw_part_read(context, parts, has_gone)
  if reader == nil then return { problem = "out of memory" } end
  local ok, problem = pcall(get_states, reader, has_gone)
  if not C.mw_part_end_reading(reader, message) and ok then
    return { problem = ffi.string(message) }
  end
  if ok and stored_groups then
    ok, problem = pcall(adapt, stored_groups)
  end
  return not ok and { problem = tostring(problem) } or nil
end

--- Replaces all that init made. After a problem the worker is of no use. `groups` is left out for a
--- snapshot that this very model wrote.
---@param request { parts: mw.Parts, groups?: mw.StoredGroup[] }
---@return { problem: string }?
function saving.load(request) return with_parts(request.parts, read, request.groups) end

return saving
