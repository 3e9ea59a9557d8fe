--- What a model and its parameters were when a run began, from their text and values and never
--- from bytecode, so that a later run can say what has changed.
local hashes = require "moonwarp.protocol.hashes"
local next = require("moonwarp.util.standard").next
local text = require "moonwarp.util.text"
local transfer = require "moonwarp.protocol.transfer"
local user_code = require "moonwarp.util.user_code"

---@class mw.Identity
---@field name string
---@field source string the hash of the model's file; empty if it has none
---@field values string the hash of all that `setup` takes to the workers
---@field params table<string, string> the hash of each value

local identity = {}

-- This runs once, so compiling it would take longer than it saves.
jit.off(true, true)

local TYPE_ORDER = { boolean = 1, number = 2, string = 3 }

local function key_order(a, b)
  if type(a) ~= type(b) then return TYPE_ORDER[type(a)] < TYPE_ORDER[type(b)] end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

--- Modules and their functions count by the files that the workers read.
local function module_members()
  local members = {}
  for name, module in pairs(package.loaded) do
    members[module] = true
    for _, value in next, type(module) == "table" and name ~= "_G" and module or {} do
      if type(value) == "function" then members[value] = true end
    end
  end
  return members
end

local function lines_of(source, known)
  if not known[source] then
    local path = source:match "^@(.*)"
    local is_file = path and require("moonwarp_bindings.posix").is_regular_file(path)
    known[source] = text.list_lines(is_file and text.read(path) or source)
  end
  return known[source]
end

local function add_function(f, add, known)
  local info = debug.getinfo(f, "S")
  if info.what == "C" or user_code.is_internal(info.source) then return end
  local lines = lines_of(info.source, known)
  for number = info.linedefined, info.lastlinedefined do
    add(lines[number])
  end
  for i = 1, user_code.user_upvalues(f) do
    add((select(2, debug.getupvalue(f, i))))
  end
  add(transfer.globals_of(f))
end

local function add_table(t, add)
  local keys = {}
  for key in next, t do
    if TYPE_ORDER[type(key)] then keys[#keys + 1] = key end
  end
  table.sort(keys, key_order)
  for _, key in ipairs(keys) do
    add(key)
    add(rawget(t, key))
  end
end

--- Covers tables, and the text, upvalues and globals of functions.
local function hash_of(root, skipped, known)
  local words, objects, places = require("string.buffer").new(), {}, {}
  local function add(value)
    local kind = type(value)
    if kind == "number" then
      words:putf("%.17g ", value)
    elseif kind == "string" or kind == "boolean" then
      words:putf("%q ", tostring(value)):put(kind:sub(1, 1))
    elseif (kind == "table" or kind == "function") and not skipped[value] then
      if not places[value] then
        objects[#objects + 1], places[value] = value, #objects + 1
      end
      words:putf("#%d ", places[value])
    else
      words:put(kind, " ")
    end
  end
  add(root)
  for _, object in ipairs(objects) do
    (type(object) == "table" and add_table or add_function)(object, add, known)
    words:put "; "
  end
  return hashes.of(words:tostring())
end

---@param model mw.Model
---@param params table<string, any>
---@return mw.Identity
function identity.of(model, params)
  local skipped, known, hashed = module_members(), {}, {}
  skipped[model.setup] = nil
  for name in pairs(model.params) do
    hashed[name] = hash_of(params[name], skipped, known)
  end
  return {
    name = model.name,
    source = model.path and hashes.of_file(model.path) or "",
    values = hash_of(model.setup, skipped, known),
    params = hashed,
  }
end

--- The stored files whose contents have changed. One that has only moved has not.
---@param stored table<string, string> hashes by path
---@param read table<string, string> likewise, of the files that this run has read
---@return string[]
function identity.changed_inputs(stored, read)
  local known, elsewhere, has_new, changed = {}, {}, false, {}
  for _, hash in pairs(stored) do
    known[hash] = true
  end
  for path, hash in pairs(read) do
    if not stored[path] then
      elsewhere[hash], has_new = true, has_new or not known[hash]
    end
  end
  for path, hash in pairs(stored) do
    -- A file that only handlers read has not been read yet. But a new one may be in its place.
    local is_same = read[path] == hash
      or not read[path] and (elsewhere[hash] or not has_new and hashes.of_file(path) == hash)
    if not is_same then changed[#changed + 1] = path end
  end
  table.sort(changed)
  return changed
end

return identity
