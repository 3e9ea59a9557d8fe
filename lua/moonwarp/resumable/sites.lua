--- Finds the calls at which a function may be suspended, and what its frame must keep at each.
---
--- A site's place, such as "wait 2/3 lp,came,(1)", says that it is the second of the function's
--- three calls of something named `wait`, and names the values in the frame, in order:
---
---   came          a local; `came:1/2` is the outer of two with that name
---   &came         the cell in which closures share that local, or nil while none does
---   (for index)   what a loop keeps, as LuaJIT names it
---   (1)           the first value that the statement has computed and not yet used
---   ...           the extra arguments, as a list with `n`
local statements = require "moonwarp.resumable.statements"

---@class mw.Site
---@field name string of the function that it calls
---@field call string the start of `place`, before the names
---@field place string
---@field line integer
---@field names string[]
---@field variables string[] that hold those values in the generated source
---@field needed table<string, boolean> by name, whether the code that follows can read it

local sites = {}

jit.off(true, true)

--- For each step, the set of slots whose values may be read from there on.
local function liveness(steps, slots)
  local live, changed = {}, true
  for pc = 1, #steps + 1 do
    live[pc] = {}
  end
  local function add(set, slot)
    if not set[slot] then
      set[slot], changed = true, true
    end
  end
  while changed do
    changed = false
    for pc = #steps, 1, -1 do
      local step, set, written = steps[pc], live[pc], {}
      for _, slot in ipairs(step.reads) do
        add(set, slot)
      end
      for _, slot in ipairs(step.writes) do
        written[slot] = true
      end
      local after, skipped = not step.ends and live[step.jump or pc + 1], live[step.skip]
      for slot = 0, slots - 1 do
        if after and after[slot] and not written[slot] or skipped and skipped[slot] then
          add(set, slot)
        end
      end
    end
  end
  return live
end

--- The names of the locals that are in scope, by slot plus 1.
local function locals_at(code, pc)
  local names = {}
  for _, variable in ipairs(code.variables) do
    if variable.first <= pc and pc < variable.last then names[#names + 1] = variable.name end
  end
  return names
end

--- Numbers the names that occur more than once or, if `always`, all of them.
local function distinguish(names, format, always)
  local totals, seen, distinct = {}, {}, {}
  for _, name in ipairs(names) do
    totals[name] = (totals[name] or 0) + 1
  end
  for i, name in ipairs(names) do
    seen[name] = (seen[name] or 0) + 1
    distinct[i] = (always or totals[name] > 1) and format:format(name, seen[name], totals[name])
      or name
  end
  return distinct
end

local function fill(site, code, pc, live, captured)
  local locals, unnamed = distinguish(locals_at(code, pc), "%s:%d/%d"), 0
  local function keep(name, variable, needed)
    table.insert(site.names, name)
    table.insert(site.variables, variable)
    site.needed[name] = needed
  end
  for slot = 0, code[pc].a - 1 do
    local name = locals[slot + 1]
    local is_shared = captured[slot] and (name or #code.variables == 0)
    if not name and (live[slot] or is_shared) then
      unnamed = unnamed + 1
      name = "(" .. unnamed .. ")"
    end
    if name then keep(name, "$r" .. slot, live[slot] or false) end
    if is_shared then keep("&" .. name, "$c" .. slot, false) end
  end
  if code.is_vararg then keep("...", "$rest", true) end
  site.place = site.call .. " " .. table.concat(site.names, ",")
end

--- The site of each step that is a call, and the set of slots that closures capture.
---@param code mw.Code
---@param steps mw.Step[]
---@return table<integer, mw.Site>, table<integer, true>
function sites.find(code, steps)
  local function local_name(slot, pc) return locals_at(code, pc)[slot + 1] end
  local captured, calls, names = {}, {}, {}
  for pc, step in ipairs(steps) do
    for _, upvalue in ipairs(step.child and step.child.upvalues or {}) do
      if upvalue.slot then captured[upvalue.slot] = true end
    end
    if step.call then
      calls[#calls + 1], names[#calls + 1] = pc, statements.callee_name(code, steps, pc, local_name)
    end
  end
  local live, found = liveness(steps, code.slots), {}
  for i, call in ipairs(distinguish(names, "%s %d/%d", true)) do
    local pc = calls[i]
    local site = {
      name = names[i],
      call = call,
      line = code[pc].line,
      names = {},
      variables = {},
      needed = {},
    }
    fill(site, code, pc, steps[pc].ends and {} or live[pc + 1], captured)
    found[pc] = site
  end
  return found, captured
end

return sites
