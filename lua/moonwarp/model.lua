--- Defining a model, and finding one by path or bundled name.
local user_code = require "moonwarp.util.user_code"
local errors = require "moonwarp.util.errors"
local params = require "moonwarp.model.params"
local tables = require "moonwarp.util.tables"

---@class mw.Preset
---@field params? table<string, any>
---@field end_time? number
---@field help? string

---@class mw.ModelSpec
---@field name? string
---@field help? string one line on what the model is
---@field params? table<string, any> defaults, or descriptions from `mw.param`
---@field presets? table<string, mw.Preset>
---@field end_time? number|fun(params: table<string, any>): number
---@field lookahead? number|fun(params: table<string, any>): number the least delay between LPs
---@field until_end? boolean whether the clock goes on to the end time when events run out
---@field percentiles? number[] of every sample, in place of 50, 90, 95 and 99
---@field partition? fun(params: table<string, any>): string|function|nil the option's default
---@field setup fun(world: mw.World, params: table<string, any>)

---@class mw.Model: mw.ModelSpec
---@field params table<string, mw.Param>
---@field presets table<string, mw.Preset>
---@field path? string the file that it came from

local model = {}

local fields = {
  name = "string",
  help = "string",
  params = "table",
  presets = "table",
  end_time = "number",
  lookahead = "number",
  until_end = "boolean",
  percentiles = "table",
  partition = "function",
  setup = "function",
}
local preset_fields = { params = "table", end_time = "number", help = "string" }

local function check_time(what, spec, name)
  local time = spec[name]
  if type(time) == "number" and (time < 0 or time ~= time) then
    error(("%s: %s must be at least 0"):format(what, name), 3)
  end
end

--- Describes a model, whose `setup` adds its LPs.
---@param spec mw.ModelSpec
---@return mw.Model
function model.define(spec)
  local expected = tables.merge(fields)
  for _, name in ipairs { "end_time", "lookahead" } do
    if type(spec) == "table" and type(spec[name]) == "function" then expected[name] = "function" end
  end
  errors.check_fields("mw.model", spec, expected)
  if not spec.setup then error("mw.model needs a setup function", 2) end
  check_time("mw.model", spec, "end_time")
  check_time("mw.model", spec, "lookahead")
  local defined = setmetatable({
    name = spec.name or debug.getinfo(spec.setup, "S").source:match "([^/@]+)%.lua$" or "model",
    help = spec.help,
    params = {},
    presets = spec.presets or {},
    end_time = spec.end_time,
    lookahead = spec.lookahead,
    until_end = spec.until_end,
    percentiles = spec.percentiles,
    partition = spec.partition,
    setup = spec.setup,
  }, model)
  for name, value in pairs(spec.params or {}) do
    if type(name) ~= "string" then error("mw.model: every parameter needs a name", 2) end
    defined.params[name] = params.description(value)
  end
  for name, preset in pairs(defined.presets) do
    local what = "preset " .. errors.show(name)
    errors.check_fields(what, preset, preset_fields)
    check_time(what, preset, "end_time")
    local ok, problem = pcall(params.resolve, defined, { preset.params })
    if not ok then error(what .. ": " .. problem, 2) end
  end
  return defined
end

--- LuaJIT takes a no-break space, as pasted from a page, for a letter. A control character in its
--- place is a syntax error everywhere but in strings and comments.
local function refuse_no_break_space(path, source)
  local marked, count = source:gsub("\194\160", "\1")
  if count == 0 then return end
  local _, problem = loadstring(marked, "=", "t")
  local line = problem and problem:match "^:(%d+): .*char%(1%)'$"
  if line then errors.fail("%s:%s: a no-break space; type a plain one", path, line) end
end

--- The entry of `package.path` for the modules that lie beside a file.
---@param path string
---@return string
function model.beside(path) return (path:match "^.*/" or "./") .. "?.lua" end

--- The folder of a model's file, with its slash; for a model without one, that of its `setup`.
---@param defined mw.Model
---@return string
function model.folder(defined)
  local path = defined.path or debug.getinfo(defined.setup, "S").source:match "^@(.*)" or ""
  return path:match "^.*/" or "./"
end

--- The `package.path` of a model's workers.
---@param defined mw.Model
---@return string
function model.search_path(defined)
  return (defined.path and model.beside(defined.path) .. ";" or "") .. package.path
end

--- Compiles a user's Lua file. The globals that it assigns stay its own.
---@param path string
---@return function
function model.compile(path)
  local source, unreadable = require("moonwarp.util.text").read(path)
  if not source then errors.usage("%s", unreadable) end
  source = source:gsub("^#[^\n]*", "")
  refuse_no_break_space(path, source)
  local globals = setmetatable({}, { __index = _G })
  local chunk, problem = loadstring(source, "@" .. path, "t", globals)
  if not chunk then
    ---@cast problem -?
    errors.fail("%s%s", path, problem:match "^.-(:%d+: .*)" or (": " .. problem))
  end
  -- The file may require the modules that lie beside it.
  local beside = model.beside(path)
  if not (package.path .. ";"):find(";" .. beside .. ";", 1, true) then
    package.path = package.path .. ";" .. beside
  end
  return chunk
end

local function bundled_path(name)
  return name:match "^[%w_-]+$" and package.searchpath("moonwarp_models." .. name, package.path)
end

--- The names of the bundled models, in order.
---@return string[]
function model.bundled()
  local names = {}
  local folder = assert(bundled_path "phold", "the bundled models are missing"):match "^.*/"
  for _, file in ipairs(assert(require("moonwarp_bindings.native").list_folder(folder))) do
    names[#names + 1] = file:match "^(.+)%.lua$"
  end
  table.sort(names)
  return names
end

local function path_of(name)
  local path = bundled_path(name)
  if path then return path end
  if name:find "[./]" then return name end
  local file = io.open(name)
  if file then
    file:close()
    return name
  end
  local hint = errors.suggest(name, model.bundled())
  errors.usage("there is no file or bundled model '%s'%s", name, hint)
end

--- For each module that came from beside a model's file, that entry of the path.
local origins = {}

--- Runs a model's file. The modules beside it come before the working folder's, and before those
--- of the same name that another model has brought.
local function run_file(path)
  local chunk, beside = model.compile(path), model.beside(path)
  for name, origin in pairs(origins) do
    if origin ~= beside and package.searchpath(name, beside) then package.loaded[name] = nil end
  end
  local before = tables.merge(package.loaded)
  package.path = beside .. ";" .. package.path
  local ok, loaded = user_code.call(chunk)
  package.path = package.path:gsub(beside:gsub("%p", "%%%0") .. ";", "", 1)
  for name in pairs(package.loaded) do
    local is_new = before[name] == nil and type(name) == "string"
    if is_new and package.searchpath(name, beside) then origins[name] = beside end
  end
  if not ok then errors.fail("%s", loaded) end
  return loaded
end

--- Raises if there is no such model, or if its file fails.
---@param value mw.Model|string a model, a file's path or a bundled name
---@return mw.Model
function model.resolve(value)
  if getmetatable(value) == model then
    return value --[[@as mw.Model]]
  end
  if type(value) ~= "string" then
    errors.usage("expected a model from mw.model, a path or a name, not %s", errors.show(value))
  end
  local path = path_of(value)
  local loaded = run_file(path)
  if getmetatable(loaded) ~= model then
    errors.fail("%s must end with `return mw.model { ... }`", path)
  end
  loaded.path = path
  return loaded
end

return model
