--- Compiles a function's twin, and gives it the original's file, lines and names, so that its
--- errors and tracebacks read the same.
local bytecode = require "moonwarp.resumable.bytecode"
local generate = require "moonwarp.resumable.generate"
local sites = require "moonwarp.resumable.sites"
local statements = require "moonwarp.resumable.statements"
local util = require "jit.util"

local next = require("moonwarp.util.standard").next

---@class mw.Lowered
---@field sites table<integer, mw.Site> by instruction
---@field code? mw.Code the twin's, unless the function makes no call
---@field links (string|integer)[] each of its upvalues: a helper's name, or the original's index

jit.off(true, true)

--- A start for generated names that no global of the function has.
local function free_prefix(code)
  local prefix = "_"
  for index = 1, util.funcinfo(code.proto).gcconsts do
    local constant = util.funck(code.proto, -index)
    local run = type(constant) == "string" and constant:match "^_+" or ""
    if #run >= #prefix then prefix = run .. "_" end
  end
  return prefix
end

--- The twin has the original's slots, after one for the frame. LuaJIT names any other slot after
--- the instruction that filled it, as it does in the original.
local function relabel(twin, code, origins)
  local starts, reached = {}, 0
  for pc, instruction in ipairs(twin) do
    local origin = origins[instruction.line]
    for passed = reached + 1, origin do
      starts[passed], reached = pc, passed
    end
    instruction.line = code[origin].line
  end
  twin.first_line, twin.line_count = code.first_line, code.line_count
  twin.variables = { { name = "(frame)", first = 0, last = #twin + 1 } }
  for i, variable in ipairs(code.variables) do
    twin.variables[i + 1] = {
      name = variable.name,
      first = variable.first == 0 and 0 or starts[variable.first] or #twin + 1,
      last = starts[variable.last] or #twin + 1,
    }
  end
end

--- Raises, with the reason, for a function that is beyond one of LuaJIT's limits.
---@param code mw.Code
---@return mw.Lowered
return function(code)
  local steps = statements.of(code)
  local found, captured = sites.find(code, steps)
  local lowered = { sites = found, links = {} }
  if not next(found) then return lowered end
  local source, origins = generate(code, steps, found, captured)
  local prefix = free_prefix(code)
  local chunk, problem = loadstring(source:gsub("%$", prefix), "=")
  if not chunk then
    ---@cast problem -?
    local limit = problem:match "local variables" or problem:match "upvalues"
    error(limit and "it has too many " .. limit or "it is too long or too complex", 0)
  end
  local twin = bytecode.read(chunk).children[1]
  relabel(twin, code, origins)
  twin.header = code.header
  for i, upvalue in ipairs(twin.upvalues) do
    local name = upvalue.name:sub(#prefix + 1)
    local index = tonumber(name:match "^u(%d+)$")
    lowered.links[i], upvalue.name =
      index or name, index and code.upvalues[index].name or "(" .. name .. ")"
  end
  lowered.code = twin
  return lowered
end
