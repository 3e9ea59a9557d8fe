--- Saves functions that were made after setup, by putting a description in the place of each for as
--- long as the codec needs. A description is a plain table whose metatable is this module:
---
---   { owner = a function of setup's, path = "2/3 1/1", cells = { [upvalue's name] = cell } }
---   { module = "moonwarp.…", keys = { field, … } } for one of Moonwarp's own
---   { iterates = { key, … } } for the iterator that `pairs` has made for a set of keys
---
--- The path leads from the owner to the closure's code: the second of its three functions, and the
--- only one in that. A cell is `{ value }`, shared as the variable is, or else `{ owner, name }`
--- for an upvalue of setup's.
local bytecode = require "moonwarp.resumable.bytecode"
local codes = require "moonwarp.resumable.codes"
local order = require "moonwarp.worker.order"
local runtime = require "moonwarp.worker.runtime"
local user_code = require "moonwarp.util.user_code"
local util = require "jit.util"

local next, type, numbers = runtime.next, type, runtime.constant_numbers
local getmetatable, upvalueid = debug.getmetatable, debug.upvalueid

local Closure = {}

--- The functions that a reload has replaced or removed.
---@type table<function, true>
Closure.retired = {}

--- By prototype, an owner and a path; and by upvalue, its cell. Made when first needed.
local origins, lasting_cells

local function note_children(proto, owner, path, depth)
  local children = {}
  for index = 1, util.funcinfo(proto).gcconsts do
    local constant = util.funck(proto, -index)
    if type(constant) == "proto" then children[#children + 1] = constant end
  end
  for i, child in ipairs(children) do
    if not origins[child] or depth < origins[child].depth then
      origins[child] =
        { owner = owner, path = ("%s%d/%d"):format(path, i, #children), depth = depth }
      note_children(child, owner, origins[child].path .. " ", depth + 1)
    end
  end
end

local function survey()
  origins, lasting_cells = {}, {}
  for _, f in ipairs(runtime.constants) do
    local proto = type(f) == "function" and not Closure.retired[f] and bytecode.proto(f)
    if proto then
      note_children(proto, f, "", 1)
      for i = 1, debug.getinfo(f, "u").nups do
        local id = upvalueid(f, i)
        lasting_cells[id] = lasting_cells[id] or { owner = f, index = i }
      end
    end
  end
end

--- Call when the constants have changed.
function Closure.forget() origins = nil end

local function find_keys(t, f, depth)
  for key, value in next, t do
    local keys = rawequal(value, f) and {}
      or depth > 1
        and type(key) == "string"
        and type(value) == "table"
        and find_keys(value, f, depth - 1)
    if keys then return { key, unpack(keys) } end
  end
end

--- A statement such as `routes:next(a, store:get(lp))` holds its method while it waits.
local own = setmetatable({}, { __mode = "k" })
local function describe_own(f)
  for depth = 1, own[f] and 0 or 2 do
    for name, module in next, package.loaded do
      local is_own = type(module) == "table" and tostring(name):find "^moonwarp%."
      local keys = is_own and not own[f] and find_keys(module, f, depth)
      if keys then own[f] = { module = name, keys = keys } end
    end
  end
  return own[f] and { module = own[f].module, keys = own[f].keys }
end

local function upvalue_index(f, name)
  for i, upvalue in ipairs(codes.of(f).upvalues) do
    if upvalue.name == name then return i end
  end
end

--- The description of a function that is no constant, or nil if it can have none.
---@param f function
---@param cells table those of the descriptions so far
---@return table|false|nil
function Closure.describe(f, cells)
  if order.iterator_keys[f] then return { iterates = order.iterator_keys[f] } end
  if not origins then survey() end
  local origin = origins[codes.original(f) or false]
  if not origin then
    return user_code.is_internal(debug.getinfo(f, "S").source) and describe_own(f)
  end
  local description = { owner = origin.owner, path = origin.path, cells = {} }
  if getfenv(f) ~= getfenv(origin.owner) then description.globals = getfenv(f) end
  for i, upvalue in ipairs(codes.of(f).upvalues) do
    local id = upvalueid(f, i)
    local lasting = lasting_cells[id]
    cells[id] = cells[id]
      or lasting and {
        owner = lasting.owner,
        name = codes.of(lasting.owner).upvalues[lasting.index].name,
      }
      or { (select(2, debug.getupvalue(f, i))) }
    local index = upvalue_index(origin.owner, upvalue.name)
    local is_owners = index and upvalueid(origin.owner, index) == id
    description.cells[upvalue.name] = is_owners and { owner = origin.owner, name = upvalue.name }
      or cells[id]
  end
  return description
end

local function replace(t, substitute)
  local moved
  for key, value in next, t do
    if substitute[value] then rawset(t, key, substitute[value]) end
    if substitute[key] then
      moved = moved or {}
      moved[#moved + 1] = key
    end
  end
  for _, key in ipairs(moved or {}) do
    rawset(t, substitute[key], rawget(t, key))
    rawset(t, key, nil)
  end
end

--- Replaces each function under `root` by its description, if it has one, calls `use(packed)`, and
--- puts the functions back. Returns the result of `use`.
---@param root table
---@param use fun(packed: table): any
---@return any
function Closure.with_packed(root, use)
  local packed = setmetatable({ root = root, holders = {}, closures = {} }, Closure)
  local pending, seen, cells, descriptions, functions = { root }, { [root] = true }, {}, {}, {}
  local function visit(value)
    local kind = type(value)
    if kind == "function" and not numbers[value] and not seen[value] then
      seen[value] = true
      local description = Closure.describe(value, cells)
      if description then
        descriptions[value], functions[description] = setmetatable(description, Closure), value
        table.insert(packed.closures, description)
        visit(description)
      end
    elseif kind == "table" and not seen[value] and (numbers[value] or 0) >= 0 then
      seen[value], pending[#pending + 1] = true, value
    end
    return descriptions[value] ~= nil
  end
  for _, t in ipairs(pending) do
    local holds = false
    if not numbers[getmetatable(t)] then visit(getmetatable(t)) end
    for key, value in next, t do
      local in_key, in_value = visit(key), visit(value)
      holds = holds or in_key or in_value
    end
    if holds then table.insert(packed.holders, t) end
  end
  for _, t in ipairs(packed.holders) do
    replace(t, descriptions)
  end
  local ok, result = pcall(use, packed)
  for _, t in ipairs(packed.holders) do
    replace(t, functions)
  end
  if not ok then error(result, 0) end
  return result
end

local function refuse(owner, problem)
  local info = debug.getinfo(owner, "S")
  local message = "%sa function that was made in this one is still in use, and %s"
  error(message:format(user_code.place(info, info.linedefined), problem), 0)
end

--- The code at the end of a path, and the owner's upvalue that each of its own is, if any.
local function follow(owner, path)
  if Closure.retired[owner] then refuse(owner, "this one is gone") end
  local code, inherited = codes.of(owner), nil
  for i, count in path:gmatch "(%d+)/(%d+)" do
    if #code.children ~= tonumber(count) then refuse(owner, "functions have come or gone here") end
    code = code.children[tonumber(i)]
    local outer = inherited
    inherited = {}
    for at, upvalue in ipairs(code.upvalues) do
      inherited[at] = upvalue.outer
        and (not outer and upvalue.outer or outer and outer[upvalue.outer])
    end
  end
  return code, inherited
end

--- By which of the upvalues are setup's, and which are cells.
local lineages = {}

local function revive(description, variables)
  if description.iterates then return order.iterator_over(description.iterates) end
  if description.module then
    local value = require(description.module)
    for _, key in ipairs(description.keys) do
      value = value[key]
    end
    return value
  end
  local owner = description.owner
  local code, inherited = follow(owner, description.path)
  local sources, indices, kinds = {}, {}, ""
  for i, upvalue in ipairs(code.upvalues) do
    local cell = description.cells[upvalue.name]
    local source = cell and cell.owner or not cell and inherited[i] and owner
    ---@type integer|false|nil
    local index = source and upvalue_index(source, cell and cell.name or upvalue.name)
    if cell and not source then
      variables[cell] = variables[cell] or codes.cell()
      source, index = variables[cell], 1
    end
    if not index or Closure.retired[source] then
      refuse(owner, ("has no value for '%s'"):format(upvalue.name))
    end
    sources[i], indices[i], kinds = source, index, kinds .. (numbers[source] and "s" or "c")
  end
  lineages[kinds] = lineages[kinds] or {}
  local f = codes.instantiate(code, description.globals or getfenv(owner), lineages[kinds])
  for i, source in ipairs(sources) do
    debug.upvaluejoin(f, i, source, indices[i])
  end
  return f
end

--- The root of a copy of what `with_packed` made, with its functions. Raises if a reload has
--- changed one of them too much.
---@param packed table
---@return table
function Closure.unpack(packed)
  local functions, variables = {}, {}
  for _, description in ipairs(packed.closures) do
    functions[description] = revive(description, variables)
  end
  for _, t in ipairs(packed.holders) do
    replace(t, functions)
  end
  for cell, variable in next, variables do
    variable(true, cell[1])
  end
  return packed.root
end

return Closure
