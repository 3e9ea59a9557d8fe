--- Says what keeps the codec from saving a state or sending a value, and by which path it is
--- reached. The search is in a fixed order, so every worker names the same thing.
local errors = require "moonwarp.util.errors"
local object_keys = require("moonwarp.worker.constants").object_keys
local runtime = require "moonwarp.worker.runtime"

local next, type, getmetatable = runtime.next, type, debug.getmetatable
local numbers = runtime.constant_numbers

local obstacles = {}

-- This runs seldom, and compiling it would take longer than running it.
jit.off(true, true)

local plain = { ["nil"] = true, boolean = true, number = true, string = true }

local function search(root, name, seen, as_state)
  local queue, problems, pretty = {}, {}, require "moonwarp.util.pretty"
  local function visit(value, path)
    local kind, number = type(value), numbers[value]
    if plain[kind] or seen[value] or number and (kind ~= "table" or number < 0) then return end
    if kind == "table" then
      seen[value], queue[#queue + 1] = #path > 200 and "..." .. path:sub(-150) or path, value
    else
      local what = kind == "function" and "a function made after setup" or errors.show(value)
      problems[#problems + 1] = ("%s is %s, which cannot be %s"):format(
        path,
        what,
        as_state and "saved" or "sent"
      )
    end
  end
  visit(root, name)
  for _, t in ipairs(queue) do
    local path, meta = seen[t], getmetatable(t)
    if meta and not numbers[meta] then visit(meta, "the metatable of " .. path) end
    for _, key in ipairs(object_keys(t)) do
      visit(rawget(t, key), pretty.path(path, key))
    end
    for key, value in next, t do
      if not plain[type(key)] and not as_state then
        problems[#problems + 1] = path .. " has a key that is not a number, a string or a boolean"
      elseif not plain[type(key)] then
        visit(key, "a key of " .. path)
        visit(value, path .. "[" .. errors.show(key) .. "]")
      end
    end
    if problems[1] then break end
  end
  return problems[1]
end

--- Why a state, with its LP's processes, cannot be saved; nil if it can.
---@param state table
---@return string?
function obstacles.in_state(state)
  if runtime.processes then return runtime.processes.find_obstacle(state, search) end
  return search(state, "state", {}, true)
end

--- Why a value cannot be sent; nil if it can.
---@param value any
---@param name string what to call it
---@return string?
function obstacles.in_payload(value, name) return search(value, name, {}, false) end

return obstacles
