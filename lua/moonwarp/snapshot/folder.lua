--- A snapshot's folder, as the host sees it: the claim on it, and the manifest with its note.
local errors = require "moonwarp.util.errors"
local ffi = require "ffi"
local kernel = require "moonwarp_bindings.kernel"
local native = require "moonwarp_bindings.native"
local next = require("moonwarp.util.standard").next
local posix = require "moonwarp_bindings.posix"
local result = require "moonwarp.host.result"

local C = kernel.C

---@class mw.Clock
---@field time number
---@field reason string
---@field events integer

---@class mw.Note what a snapshot of a Lua model holds beside the kernel's data
---@field identity mw.Identity
---@field params table<string, any> those that are plain data
---@field end_time number
---@field changes integer made by hand so far, which numbers the sends from outside
---@field groups mw.StoredGroup[]
---@field events string[]
---@field names string[] of the constants
---@field inputs table<string, string>
---@field marks mw.Marks
---@field load? number[] see moonwarp.partition.load

---@class mw.Snapshot
---@field parts mw.Parts
---@field clock mw.Clock
---@field marks mw.Marks
---@field descriptors? mw.Descriptors keep the parts readable, whatever becomes of the folder
---@field path? string this and the rest only if it is on disk
---@field seed? integer
---@field warmup? number
---@field note? mw.Note
---@field allow_changes? boolean

local folder = {}

local codec = native.codec({}, {})
local manifest_type = ffi.typeof "mw_manifest"
local message = ffi.new("char[?]", C.MW_SNAPSHOT_ERROR)

local MOST_OPEN_PARTS = 256

-- What a note must look like. A table with `each` stands for any number of such values.
local TEXTS, LIST = { each = "string" }, { each = "string", is_list = true }
local MARK = { path = "string", size = "size", tail = "string", optional = true }
local STREAM_MARK = { path = "string", size = "size", tail = "string", columns = "table" }
local NOTE = {
  identity = { name = "string", source = "string", values = "string", params = TEXTS },
  params = "table",
  end_time = "number",
  changes = "size",
  groups = {
    each = { kind = "string", count = "size", layout = "string", fields = "table" },
    is_list = true,
  },
  events = LIST,
  names = LIST,
  inputs = TEXTS,
  load = { each = "number", is_list = true, optional = true },
  marks = {
    log = MARK,
    trace = MARK,
    streams = { each = STREAM_MARK, named = "^[%w_][%w_ .-]*$", optional = true },
  },
}

local function fits(value, form)
  if form == "size" then return type(value) == "number" and value >= 0 and value % 1 == 0 end
  if type(form) == "string" then return type(value) == form end
  if value == nil and form.optional then return true end
  if type(value) ~= "table" or getmetatable(value) ~= nil then return false end
  for key, item in next, form.each and value or {} do
    local is_key = type(key) == (form.is_list and "number" or "string")
    is_key = is_key and (not form.named or key:find(form.named))
    if not (is_key and fits(item, form.each)) then return false end
  end
  for key, inner in next, not form.each and form or {} do
    if key ~= "optional" and not fits(value[key], inner) then return false end
  end
  return not form.is_list or require("moonwarp.util.tables").is_list(value)
end

--- Whether a value can be in a note.
---@param value any
---@return boolean
function folder.can_store(value) return codec.encode(false, value) ~= nil end

--- Keeps other runs from saving in the folder, until what it returns is closed.
---@param path string
---@return mw.Descriptors
function folder.claim(path)
  local lock = C.mw_folder_claim(path, message)
  if lock < 0 then errors.usage("cannot save in %s: %s", path, ffi.string(message)) end
  C.mw_folder_tidy(path)
  return posix.own { lock }
end

--- Makes the parts the folder's snapshot, or raises.
---@param parts mw.Parts
---@param clock mw.Clock
---@param options mw.Options
---@param note mw.Note
function folder.commit(parts, clock, options, note)
  local bytes, reason = assert(codec.encode(false, note)), result.reason_number(clock.reason)
  local manifest = manifest_type(parts.token, parts.count, options.seed, options.warmup or 0)
  manifest.time, manifest.reason, manifest.events = clock.time, reason, clock.events
  manifest.note, manifest.note_size = bytes, #bytes
  if not C.mw_folder_commit(parts.folder, manifest, message) then error(ffi.string(message), 0) end
  kernel.keep(bytes)
end

--- Raises for a snapshot that cannot be used.
---@param path string
---@param format string
function folder.refuse(path, format, ...)
  errors.usage("cannot resume from %s: %s", path, format:format(...))
end

--- Nil if there are too many parts to hold open, or if one is missing, which its reader will say.
local function open_parts(parts)
  local files = {}
  for i = 1, parts.count <= MOST_OPEN_PARTS and parts.count or 0 do
    local file = C.mw_folder_open_part(parts.folder, parts.token, i - 1, false)
    if file < 0 then break end
    files[i] = file
  end
  local descriptors = posix.own(files)
  return #files == parts.count and descriptors or descriptors:close()
end

---@param path string
---@return mw.Snapshot
function folder.read(path)
  local manifest = manifest_type()
  if not C.mw_folder_read(path, manifest, message) then
    folder.refuse(path, "%s", ffi.string(message))
  end
  local bytes = ffi.string(manifest.note, manifest.note_size)
  C.mw_manifest_release(manifest)
  if bytes == "" then folder.refuse(path, "it is of a model in C") end
  local ok, note = pcall(codec.decode, bytes)
  if not (ok and fits(note, NOTE)) then folder.refuse(path, "manifest: it is damaged") end
  local parts = { folder = posix.real_path(path), token = manifest.token, count = manifest.parts }
  local events = tonumber(manifest.events)
  return {
    path = path,
    parts = parts,
    descriptors = open_parts(parts),
    clock = { time = manifest.time, reason = result.REASONS[manifest.reason], events = events },
    seed = tonumber(manifest.seed),
    warmup = manifest.warmup,
    note = note,
    marks = note.marks,
  }
end

return folder
