--- `help(x)`. What it says of a function is the comment above its definition, so it cannot drift
--- from the code, and works for the user's own functions too.
local errors = require "moonwarp.util.errors"
local format = require "moonwarp.util.format"
local next = require("moonwarp.util.standard").next
local pretty = require "moonwarp.util.pretty"
local tables = require "moonwarp.util.tables"
local text = require "moonwarp.util.text"

local OVERVIEW = [[
Type Lua. The value of an expression is shown, and a `local` lasts. Tab completes, the arrow keys
and Ctrl-R search the history, Ctrl-C stops what is running, and Ctrl-D leaves.

  sim = mw.simulation("mm1", { seed = 7 })     or start with: moonwarp repl MODEL
  sim:step(3)   sim:run(100)   sim:state(1)   sim:pending()   sim:result()
  sim:back()    sim:rewind(50)

  help(sim)   help(sim.watch)   help(mw)   help "lp"   help "options"   help "mm1"
]]

--- Where the methods of the objects that only a model sees are defined.
local defined_in = {
  sim = { "moonwarp.simulation.methods", "sim" },
  lp = { "moonwarp.worker.lp", "LP" },
  world = { "moonwarp.worker.setup", "world" },
}

local function lines_of(path) return text.list_lines(path and text.read(path) or "") end

--- The comment that ends just above a line, without its annotations.
local function comment_above(lines, at)
  local comment = {}
  while lines[at - 1] and lines[at - 1]:find "^%s*%-%-" do
    at = at - 1
    local line = lines[at]:gsub("^%s*%-%-%-? ?", "")
    if not line:find "^@" then table.insert(comment, 1, line) end
  end
  return table.concat(comment, "\n")
end

--- The fields of those parameters whose classes are described in the same file.
local function parameter_fields(lines, at)
  local rows = {}
  while lines[at - 1] and lines[at - 1]:find "^%s*%-%-" do
    at = at - 1
    local class, inside = lines[at]:match "@param %S+ (mw%.%w+)", false
    for _, line in ipairs(class and lines or {}) do
      local name, rest = line:match "^%-%-%-@field (%S+) (.*)"
      if inside and name then rows[#rows + 1] = { name, rest } end
      inside = line:match "^%-%-%-@class ([%w.]+)" == class or inside and name ~= nil
    end
  end
  return format.columns(rows, "    ")
end

local function first_sentence(comment)
  return (comment:gsub("\n", " "):match "^.-%f[.:][.:]%f[%s%z]" or comment):gsub(":$", ".")
end

--- Each as { signature, comment }, in the order of the source.
local function methods_of(object)
  local module, receiver = unpack(defined_in[object])
  local lines, methods = lines_of(package.searchpath(module, package.path)), {}
  for at, line in ipairs(lines) do
    local signature = line:match("^function " .. receiver .. "(:[%w_]+%b())")
    methods[#methods + 1] = signature and { object .. signature, comment_above(lines, at) }
  end
  return methods
end

local function summarise(entries)
  return format.columns(
    tables.map(entries, function(entry) return { entry[1], (first_sentence(entry[2])) } end),
    "  "
  )
end

local function entry_of(f, name)
  local info = debug.getinfo(f, "Su")
  local lines, parameters = lines_of(info.source:match "^@(.*)"), {}
  for i = 1, info.nparams do
    parameters[i] = debug.getlocal(f, i)
  end
  parameters[#parameters + 1] = info.isvararg and "..." or nil
  local written = (lines[info.linedefined] or ""):match "function ([%w_.:]+)%("
  if written and written:find ":" then table.remove(parameters, 1) end
  local signature = ("%s(%s)"):format(name or written or "function", table.concat(parameters, ", "))
  if info.what == "C" then return { signature, "Built into Lua." } end
  return {
    signature,
    comment_above(lines, info.linedefined),
    parameter_fields(lines, info.linedefined),
  }
end

local function describe_entry(entry)
  local comment = entry[2] ~= "" and "  " .. entry[2]:gsub("\n", "\n  ") .. "\n" or ""
  return entry[1] .. "\n" .. comment .. (entry[3] or "")
end

local function describe_function(f)
  for name, value in pairs(require "moonwarp") do
    if value == f then return describe_entry(entry_of(f, "mw." .. name)) end
  end
  return describe_entry(entry_of(f))
end

local function describe_table(t, prefix)
  local entries = {}
  for name, value in next, t do
    if type(name) == "string" then
      entries[#entries + 1] = type(value) == "function" and entry_of(value, prefix .. name)
        or { prefix .. name, type(value) == "table" and "a table" or pretty.line(value) }
    end
  end
  table.sort(entries, function(a, b) return a[1] < b[1] end)
  return entries[1] and summarise(entries) or "a table without named fields\n"
end

local function describe_model(model)
  local rows = tables.map(
    tables.sorted_keys(model.params),
    function(name)
      return {
        name .. " = " .. pretty.line(model.params[name].default),
        model.params[name].help or "",
      }
    end
  )
  return ("%s%s\n%s"):format(
    model.name,
    model.help and ": " .. model.help or "",
    format.columns(rows, "  ")
  )
end

local topics = {}

function topics.sim() return summarise(methods_of "sim") .. "help(sim.NAME) tells more.\n" end

function topics.world() return summarise(methods_of "world") end

function topics.lp()
  local draws = {}
  for _, line in ipairs(lines_of(package.searchpath(defined_in.lp[1], package.path))) do
    local name, parameters = line:match "^%-%-%-@field (%w+) fun%(self: [%w.]+, (.-)%)"
    draws[#draws + 1] = name and ("  lp:%s(%s)\n"):format(name, (parameters:gsub(": %w+", "")))
  end
  return "  lp.id, lp.index, lp.now\n" .. summarise(methods_of "lp") .. table.concat(draws)
end

function topics.options()
  return format.columns(
    tables.map(
      require("moonwarp.simulation.options").list,
      function(option) return { option.name, option.help } end
    ),
    "  "
  )
end

function topics.mw() return describe_table(require "moonwarp", "mw.") end

local function describe_topic(name)
  if topics[name] then return topics[name]() end
  local mw, known = require "moonwarp", tables.sorted_keys(topics)
  if type(mw[name:gsub("^mw%.", "")]) == "function" then
    return describe_function(mw[name:gsub("^mw%.", "")])
  end
  local wanted_object, wanted = name:match "^(%a*)[.:](.*)"
  for _, object in ipairs { "sim", "lp", "world" } do
    for _, entry in ipairs((wanted_object or object) == object and methods_of(object) or {}) do
      known[#known + 1] = entry[1]:match ":([%w_]+)"
      if known[#known] == (wanted or name) then return describe_entry(entry) end
    end
  end
  local model = require "moonwarp.model"
  for _, bundled in ipairs(model.bundled()) do
    if bundled == name then return describe_model(model.resolve(name)) end
    known[#known + 1] = bundled
  end
  errors.usage("there is no help on '%s'%s", name, errors.suggest(wanted or name, known))
end

local function describe(value)
  if value == nil then return OVERVIEW end
  if type(value) == "string" then return describe_topic(value) end
  if type(value) == "function" then return describe_function(value) end
  if type(value) ~= "table" then return ("%s is a %s\n"):format(pretty.line(value), type(value)) end
  if value == require "moonwarp" then return topics.mw() end
  if require("moonwarp.simulation.methods").is(value) then return topics.sim() end
  if getmetatable(value) == require "moonwarp.model" then return describe_model(value) end
  return describe_table(value, "")
end

-- A table, so that typing `help` alone shows the overview too.
return setmetatable({}, {
  __call = function(_, value) io.stdout:write(describe(value)) end,
  __tostring = function() return OVERVIEW:sub(1, -2) end,
})
